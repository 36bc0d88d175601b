// Puts a server under load.

import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { cacheFolder } from "./cache.mjs";
import { options } from "./options.mjs";
import { run } from "./processes.mjs";

/**
 * @typedef {object} Target
 * @property {string} name
 * @property {string} url
 * @property {import("./http.mjs").Request[]} requests Sent in turn. They all have the headers of the first.
 * @property {number} [clients]
 * @property {number} [seconds] The length of a round, if not that of the run.
 */

/** How many connections wrk keeps busy, unless the target says otherwise. */
export const CLIENTS = 16;
const SCRIPT = fileURLToPath(new URL("wrk.lua", import.meta.url));
const answered = new WeakMap();

/**
 * Runs wrk once, going on from the request at which it last stopped. Throws if any request failed.
 * @param {Target} target
 * @param {boolean} inspects Whether to look for GraphQL errors in every response.
 * @returns {Promise<{ requests: number, seconds: number, rate: number, p50: number, p99: number }>} Latencies are in ms.
 */
export async function wrk(target, inspects) {
  const skipped = answered.get(target) ?? 0;
  const output = await run([...command(target), String(skipped), ...(inspects ? ["inspect"] : [])]);
  const { requests, microseconds, failures, p50, p99 } = JSON.parse(/^Summary: (.*)/m.exec(output)[1]);
  if (failures > 0 || requests === 0 || /^Fault: /m.test(output)) {
    throw new Error(`${target.name} failed under load\n${output}`);
  }
  answered.set(target, skipped + requests);
  const seconds = microseconds / 1e6;
  return { requests, seconds, rate: requests / seconds, p50: p50 / 1000, p99: p99 / 1000 };
}

/**
 * @param {Target} target
 * @returns {string} A round, for a shell.
 */
export function wrkCommand(target) {
  const quoted = (word) => (/^[\w./:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);
  return command(target).map(quoted).join(" ");
}

function command({ name, url, requests, clients = CLIENTS, seconds = options.seconds }) {
  const file = path.join(cacheFolder("requests"), `${name.toLowerCase().replace(/\W+/g, "-")}.tsv`);
  fs.writeFileSync(file, requests.map((request) => `${request.path}\t${request.body ?? ""}\n`).join(""));
  const headers = Object.entries(requests[0].headers ?? {}).flatMap((header) => ["-H", header.join(": ")]);
  return ["wrk", "-t1", `-c${clients}`, `-d${seconds}s`, "--timeout", "30s", ...headers, "-s", SCRIPT, url, "--", file];
}
