// Starts child processes, and sees to it that none outlives the run.

import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { setTimeout as pause } from "node:timers/promises";
import { cacheFolder } from "./cache.mjs";

/**
 * @typedef {object} Child
 * @property {number} pid
 * @property {import("node:child_process").ChildProcess} process
 * @property {Promise<number | string>} ended Its exit status, or what ended it.
 * @property {() => Promise<void>} stop
 *
 * @typedef {import("node:child_process").SpawnOptions & { stopSignal?: string, outlivesRow?: boolean }} Settings
 * @typedef {Child & { name: string, url: string, startMs: number }} Server
 */

const QUIET = { DO_NOT_TRACK: "1", NEXT_TELEMETRY_DISABLED: "1", NO_UPDATE_NOTIFIER: "1" };
const STOP_MS = 60_000;
const running = new Set();
let isEnding = false;

/**
 * Starts a command in a process group of its own.
 * @param {string[]} command
 * @param {Settings} settings `env` adds to this process's variables.
 * @returns {Child}
 */
export function launch([program, ...args], { env, stopSignal = "SIGTERM", outlivesRow, ...settings } = {}) {
  if (isEnding) throw new Error("interrupted");
  const spawned = spawn(program, args, { ...settings, env: { ...process.env, ...QUIET, ...env }, detached: true });
  const ended = new Promise((resolve) => {
    spawned.on("error", (error) => resolve(error.message));
    spawned.on("exit", (status, signal) => resolve(status ?? signal));
  }).finally(() => running.delete(child));
  const signal = (name) => spawned.pid && running.has(child) && process.kill(-spawned.pid, name);
  const stop = async () => {
    signal(stopSignal);
    const impatience = setTimeout(() => signal("SIGKILL"), STOP_MS);
    await ended;
    clearTimeout(impatience);
  };
  const child = { pid: spawned.pid, process: spawned, ended, stop, outlivesRow };
  running.add(child);
  return child;
}

/**
 * Runs a command to its end, and throws if it fails.
 * @param {string[]} command
 * @param {Settings & { input?: Iterable<string>, watch?: (child: Child) => void }} settings
 * @returns {Promise<string>} What it printed.
 */
export async function run(command, { input = [], watch, ...settings } = {}) {
  const child = launch(command, settings);
  watch?.(child);
  const { stdin, stdout, stderr } = child.process;
  // A command that stops reading says why in its status.
  const fed = pipeline(Readable.from(input), stdin).catch(() => {});
  const [status, output, errors] = await Promise.all([child.ended, text(stdout), stderr ? text(stderr) : "", fed]);
  if (status === 0) return output;
  throw new Error(`${path.basename(command[0])} ended with ${status}\n${(output + errors).slice(-2000)}`);
}

/**
 * Starts a server on a free port, and waits until it answers.
 * @param {string} name
 * @param {(port: number) => Settings & { command: string[], pollMs?: number }} describe
 * @param {(url: string) => Promise<unknown>} probe Throws while the server is not ready.
 * @returns {Promise<Server>}
 */
export async function startServer(name, describe, probe) {
  const port = await freePort();
  const { command, pollMs = 2, ...settings } = describe(port);
  const url = `http://127.0.0.1:${port}`;
  const log = path.join(cacheFolder("logs"), `${name.toLowerCase().replace(/\W+/g, "-")}.log`);
  const output = fs.openSync(log, "w");
  const began = performance.now();
  const child = launch(command, { ...settings, stdio: ["ignore", output, output] });
  fs.closeSync(output);
  let refusal;
  while (running.has(child) && performance.now() - began < 600_000) {
    try {
      await probe(url);
      return { ...child, name, url, startMs: performance.now() - began };
    } catch (error) {
      refusal = error;
      if (error.isFinal) break;
      await pause(pollMs);
    }
  }
  const cause = running.has(child) ? refusal.message : `it ended with ${await child.ended}`;
  throw new Error(`${name} did not start: ${cause}\n${fs.readFileSync(log, "utf8").slice(-2000)}`);
}

/** @returns {Promise<number>} */
export async function freePort() {
  const listener = net.createServer().listen(0, "127.0.0.1");
  await once(listener, "listening");
  const { port } = listener.address();
  await once(listener.close(), "close");
  return port;
}

/** Stops what a row has started. */
export async function stopServers() {
  await Promise.all([...running].filter((child) => !child.outlivesRow).map((child) => child.stop()));
}

/** Stops the database too, and lets nothing more start. */
export async function stopEverything() {
  isEnding = true;
  await stopServers();
  await Promise.all([...running].map((child) => child.stop()));
}
