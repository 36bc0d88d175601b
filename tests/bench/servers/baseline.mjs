// The two floors of baseline.rs: actix alone, and resvg alone.

import fs from "node:fs";
import path from "node:path";
import readline from "node:readline";
import { cacheFolder } from "../harness/cache.mjs";
import { send } from "../harness/http.mjs";
import { launch, startServer } from "../harness/processes.mjs";
import { binary } from "./cargo.mjs";

/**
 * Starts a handler that answers every POST with this response.
 * @param {{ headers: object, body: Buffer }} response
 * @returns {Promise<import("./quoin.mjs").Server>}
 */
export async function startBareHandler({ headers, body }) {
  const [baseline, file] = [await binary("baseline"), path.join(cacheFolder("requests"), "response")];
  fs.writeFileSync(file, body);
  const lines = Object.entries(headers).filter(([name]) => !["date", "content-length"].includes(name));
  const describe = (port) => ({
    command: [baseline, "serve", `127.0.0.1:${port}`, file, ...lines.map((line) => line.join(":"))],
  });
  const server = await startServer("Bare actix", describe, (url) => send(url, { path: "/graphql", body: "{}" }));
  return { ...server, isReference: true };
}

/**
 * Starts a process that draws these documents as PNG whenever it is asked to.
 * @param {string[]} documents SVG, each on one line.
 * @returns {Promise<{ name: string, pid: number, isReference: true, drawAll: () => Promise<number> }>} `drawAll` gives
 *   the bytes of all the images.
 */
export async function startResvg(documents) {
  const file = path.join(cacheFolder("requests"), "documents");
  fs.writeFileSync(file, documents.join("\n"));
  const child = launch([await binary("baseline"), "draw", file], { stdio: ["pipe", "pipe", "inherit"] });
  const lines = readline.createInterface(child.process.stdout)[Symbol.asyncIterator]();
  // If it has ended, there is no line to read, and that is reported.
  child.process.stdin.on("error", () => {});
  const drawAll = async () => {
    child.process.stdin.write("\n");
    const { value, done } = await lines.next();
    if (done) throw new Error(`the baseline ended with ${await child.ended}`);
    return Number(value);
  };
  return { name: "resvg alone", pid: child.pid, isReference: true, drawAll };
}
