// The folders outside the checkout, and work that is kept from one run to the next.

import { execFileSync, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { note, options } from "./options.mjs";

const reloaded = new Set();

/**
 * A folder of the cache, which is made if need be.
 * @param {string} name
 * @returns {string}
 */
export function cacheFolder(name) {
  const folder = path.join(options.cache, name);
  fs.mkdirSync(folder, { recursive: true });
  return folder;
}

/**
 * Who runs PostgreSQL, which refuses root.
 * @returns {{ uid?: number, gid?: number }}
 */
export function postgresUser() {
  if (process.getuid() !== 0) return {};
  const id = (flag) => Number(execFileSync("id", [flag, "postgres"], { encoding: "utf8" }));
  return { uid: id("-u"), gid: id("-g") };
}

/**
 * A path among the loaded data. That is in `data`, which is a link to /var/tmp if PostgreSQL cannot enter the cache.
 * @param {string} name
 * @returns {string}
 */
export function dataPath(name) {
  const data = path.join(cacheFolder("."), "data");
  if (!fs.existsSync(data)) {
    fs.rmSync(data, { force: true });
    if (spawnSync("test", ["-x", options.cache], { cwd: "/", ...postgresUser() }).status === 0) fs.mkdirSync(data);
    else fs.symlinkSync(fs.mkdtempSync("/var/tmp/quoin-bench-"), data);
    fs.chmodSync(data, 0o755);
  }
  return path.join(fs.realpathSync(data), name);
}

/**
 * Does the work, unless an earlier run finished it with the same inputs.
 * @param {string} stamp The file that records it.
 * @param {unknown} inputs
 * @param {() => Promise<unknown>} work
 */
export async function once(stamp, inputs, work) {
  const key = createHash("sha256").update(JSON.stringify(inputs)).digest("hex");
  if (fs.existsSync(stamp) && fs.readFileSync(stamp, "utf8") === key) return;
  fs.rmSync(stamp, { force: true });
  await work();
  fs.writeFileSync(stamp, key);
}

/**
 * Loads data into an empty folder, unless it is loaded already and `--fresh` was not given.
 * @param {string} name
 * @param {unknown} inputs
 * @param {(folder: string) => Promise<unknown>} load
 * @returns {Promise<string>} The folder.
 */
export async function loaded(name, inputs, load) {
  const [folder, stamp] = [dataPath(name), dataPath(`${name}.loaded`)];
  if (options.fresh && !reloaded.has(name)) fs.rmSync(stamp, { force: true });
  reloaded.add(name);
  await once(stamp, inputs, () => {
    note(`  loading ${name}`);
    return load(emptied(folder));
  });
  return folder;
}

/**
 * @param {string} folder
 * @returns {string} The same folder, which now exists and is empty.
 */
export function emptied(folder) {
  fs.rmSync(folder, { recursive: true, force: true });
  fs.mkdirSync(folder, { recursive: true });
  return folder;
}

/**
 * @param {string} folder
 * @param {Record<string, string>} files Their texts, by their paths in the folder.
 */
export function writeFiles(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), text);
  }
}
