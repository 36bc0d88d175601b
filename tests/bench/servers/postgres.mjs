// The one PostgreSQL server that Quoin and the peers share. It starts when it is first needed.

import fs from "node:fs";
import path from "node:path";
import { articles, authors, tags, tagsOf } from "../data/articles.mjs";
import { dataPath, emptied, once, postgresUser } from "../harness/cache.mjs";
import { run, startServer } from "../harness/processes.mjs";

const DEBIAN = "/usr/lib/postgresql";
let started;

/**
 * @param {string} database
 * @returns {Promise<string>}
 */
export async function databaseUrl(database) {
  started ??= start();
  return addressOf((await started).url, database);
}

/**
 * @param {string} database
 * @param {string | Iterable<string>} script
 * @returns {Promise<string>} The rows that it selects.
 */
export async function sql(database, script) {
  return psql(await databaseUrl(database), script);
}

/**
 * Makes a database, in place of any that has the name.
 * @param {string} database
 * @param {string} template The database to copy.
 * @returns {Promise<string>} Its URL.
 */
export async function createDatabase(database, template = "template0") {
  await sql(
    "postgres",
    `DROP DATABASE IF EXISTS "${database}" (FORCE); CREATE DATABASE "${database}" TEMPLATE "${template}";`,
  );
  return databaseUrl(database);
}

/**
 * Does now the upkeep that a load leaves, which would otherwise fall into somebody's round.
 * @param {string} database
 */
export async function settle(database) {
  await sql(database, "VACUUM ANALYZE; CHECKPOINT;");
}

/**
 * Fills a peer's tables `authors`, `tags` and `articles`, and the one that links articles to tags.
 * @param {string} database
 * @param {number} count
 * @param {{ author: string, links: string, link?: (position: number) => unknown[] }} layout The author's column; the
 *   table of links with its columns, which start with the article's and the tag's; the values of any further ones.
 */
export async function copyArticles(database, count, { author, links, link = () => [] }) {
  function* script() {
    for (const [table, names] of Object.entries({ authors, tags })) {
      yield `COPY ${table} (name) FROM STDIN;\n${names.join("\n")}\n\\.\n`;
    }
    yield `COPY articles (title, body, published_on, ${author}) FROM STDIN;\n`;
    for (const made of articles(count)) yield `${made.title}\t${made.body}\t${made.date}\t${made.author}\n`;
    yield `\\.\nCOPY ${links} FROM STDIN;\n`;
    for (let number = 1; number <= count; number++) {
      yield* tagsOf(number).map((tag, index) => `${[number, tag, ...link(index + 1)].join("\t")}\n`);
    }
    yield "\\.\n";
  }
  await sql(database, script());
  await settle(database);
}

async function start() {
  const [folder, user] = [dataPath("postgres"), { cwd: "/", ...postgresUser() }];
  await once(dataPath("postgres.made"), "", async () => {
    emptied(folder);
    if (user.uid) fs.chownSync(folder, user.uid, user.gid);
    await run([tool("initdb"), "-D", folder, "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale"], user);
  });
  const settings = ["fsync=on", "synchronous_commit=on", "unix_socket_directories="].flatMap((setting) => [
    "-c",
    setting,
  ]);
  const describe = (port) => ({
    command: [tool("postgres"), "-D", folder, "-h", "127.0.0.1", "-p", String(port), ...settings],
    stopSignal: "SIGINT",
    outlivesRow: true,
    pollMs: 100,
    ...user,
  });
  return startServer("PostgreSQL", describe, (url) => psql(addressOf(url, "postgres"), "SELECT 1;"));
}

function addressOf(url, database) {
  return `postgres://postgres@${new URL(url).host}/${database}`;
}

function psql(url, input) {
  return run([tool("psql"), "--no-psqlrc", "--quiet", "--tuples-only", "--set", "ON_ERROR_STOP=1", url], { input });
}

// Debian keeps the server's programs off the path.
function tool(name) {
  const versions = fs.existsSync(DEBIAN) ? fs.readdirSync(DEBIAN).sort((a, b) => b - a) : [];
  return versions.map((version) => path.join(DEBIAN, version, "bin", name)).find(fs.existsSync) ?? name;
}
