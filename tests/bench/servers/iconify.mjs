// Iconify's own API server, and the icon set that it and Quoin serve.

import fs from "node:fs";
import path from "node:path";
import { send } from "../harness/http.mjs";
import { startServer } from "../harness/processes.mjs";
import { install } from "./npm.mjs";

/** The set's prefix. */
export const PREFIX = "mdi";

/** @returns {Promise<string>} The set, as IconifyJSON. */
export async function iconSet() {
  const { cwd } = await installed();
  return fs.readFileSync(path.join(cwd, "icons", `${PREFIX}.json`), "utf8");
}

/** @returns {Promise<import("./quoin.mjs").Server>} */
export async function startIconify() {
  const { cwd, env } = await installed();
  const describe = (port) => ({
    command: ["node", "node_modules/@iconify/api/lib/index.js"],
    cwd,
    env: { ...env, ICONIFY_SOURCE: "none", ALLOW_UPDATE: "false", HOST: "127.0.0.1", PORT: port },
    pollMs: 100,
  });
  const server = await startServer("@iconify/api", describe, (url) => send(url, { path: `/${PREFIX}/home.svg` }));
  return { ...server, isReference: true };
}

function installed() {
  const build = ({ cwd }) =>
    fs.promises.cp(`${cwd}/node_modules/@iconify-json/${PREFIX}/icons.json`, `${cwd}/icons/${PREFIX}.json`);
  return install("iconify", { "@iconify/api": "3.2.0", [`@iconify-json/${PREFIX}`]: "1.2.3" }, { build });
}
