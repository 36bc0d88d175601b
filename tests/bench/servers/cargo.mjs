// Finds the Rust binaries, and builds those that were not given.

import { fileURLToPath } from "node:url";
import { options } from "../harness/options.mjs";
import { run } from "../harness/processes.mjs";

const CHECKOUT = fileURLToPath(new URL("../../..", import.meta.url));
const TARGETS = { quoin: "--bin", baseline: "--example" };
const built = {};

/**
 * @param {"quoin" | "baseline"} name
 * @returns {Promise<string>} Its path.
 */
export async function binary(name) {
  return options[name] ?? (built[name] ??= build(name));
}

async function build(name) {
  const command = ["cargo", "build", "--release", "--message-format=json-render-diagnostics", TARGETS[name], name];
  const messages = await run(command, { cwd: CHECKOUT, stdio: ["pipe", "pipe", "inherit"] });
  return messages
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line))
    .findLast((message) => message.executable).executable;
}
