// Installs peers from npm, and the Node that runs them.

import path from "node:path";
import { cacheFolder, once, writeFiles } from "../harness/cache.mjs";
import { note } from "../harness/options.mjs";
import { run } from "../harness/processes.mjs";

const NODE = { name: `node-linux-${process.arch}`, version: "22.24.0" };

/**
 * @typedef {object} Installed
 * @property {string} cwd The peer's folder.
 * @property {Record<string, string>} env Production mode, with the peers' Node first on the path.
 */

/**
 * Installs packages in a folder of their own, without running their scripts.
 * @param {string} name
 * @param {Record<string, string>} dependencies
 * @param {{ files?: Record<string, string>, build?: (installed: Installed) => Promise<unknown> }} project
 * @returns {Promise<Installed>}
 */
export async function install(name, dependencies, project = {}) {
  const { cwd } = await installWith({}, "node", { [NODE.name]: NODE.version }, {});
  const home = path.join(cwd, "node_modules", NODE.name);
  const env = { PATH: `${home}/bin:${process.env.PATH}`, npm_config_nodedir: home, NODE_ENV: "production" };
  return installWith(env, name, dependencies, project);
}

async function installWith(env, name, dependencies, { files, build }) {
  const installed = { cwd: cacheFolder(`peers/${name}`), env };
  await once(path.join(installed.cwd, ".installed"), [NODE, dependencies, files], async () => {
    note(`  installing ${name}`);
    writeFiles(installed.cwd, {
      "package.json": JSON.stringify({ private: true, type: "module", dependencies }),
      ...files,
    });
    await run(["npm", "install", "--ignore-scripts", "--no-audit", "--no-fund", "--no-update-notifier"], installed);
    await build?.(installed);
  });
  return installed;
}
