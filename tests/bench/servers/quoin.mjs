// Quoin's server, and how to ask it for articles.

import { PAGE, shown } from "../data/articles.mjs";
import { ask, graphql } from "../harness/http.mjs";
import { options } from "../harness/options.mjs";
import { startServer } from "../harness/processes.mjs";
import { binary } from "./cargo.mjs";
import { idOf, inputOf } from "./quoin-site.mjs";

/**
 * @typedef {import("../harness/http.mjs").Request} Request
 *
 * @typedef {object} Dialect How one server's schema spells the work. A peer has what its rows need.
 * @property {(id: number | string) => Request} byId Takes an article's number, or an id that `create` gave.
 * @property {() => Request} [newest]
 * @property {(article: import("../data/articles.mjs").Article) => Request} [create]
 * @property {(node: any) => import("../data/articles.mjs").Shown} shown
 *
 * @typedef {import("../harness/processes.mjs").Server & import("../harness/rounds.mjs").Contender} Server
 * @typedef {Server & { dialect: Dialect }} ContentServer
 */

/** Variables that turn the response cache off. */
export const NO_RESPONSE_CACHE = { QUOIN_RESPONSE_CACHE_MB: "0" };
/** Variables that turn the entity cache off too. */
export const NO_CACHES = { ...NO_RESPONSE_CACHE, QUOIN_ENTITY_CACHE_MB: "0" };
/** What is read of an article. */
export const FIELDS = "id title body publishedOn { time } writer { title } tags { name }";
/** The arguments of a list of the newest articles. */
export const NEWEST = `first: ${PAGE}, sort: [{ field: PUBLISHED_ON, direction: DESC }]`;

/** @type {Dialect} */
const dialect = {
  byId: (id) =>
    graphql(`query($id: ID!) { nodeArticle(id: $id) { ${FIELDS} } }`, {
      id: typeof id === "number" ? idOf("article", id) : id,
    }),
  newest: () => graphql(`{ nodeArticles(${NEWEST}) { nodes { ${FIELDS} } } }`),
  create: (article) =>
    graphql("mutation($input: NodeArticleInput!) { createNodeArticle(input: $input) { id } }", {
      input: inputOf(article),
    }),
  shown: (node) =>
    shown(
      node,
      node.publishedOn.time,
      node.writer.title,
      node.tags.map((tag) => tag.name),
    ),
};

/**
 * @param {string} database
 * @returns {string} What Quoin is called on it.
 */
export function nameOn(database) {
  return `Quoin on ${{ postgres: "PostgreSQL", sqlite: "SQLite" }[database]}`;
}

/**
 * @param {import("./quoin-site.mjs").Site} site
 * @param {{ env?: Record<string, string>, name?: string, probe?: (url: string) => Promise<unknown> }} settings
 * @returns {Promise<ContentServer>}
 */
export async function startQuoin(
  site,
  { env, name = nameOn(site.database), probe = (url) => ask(url, dialect.byId(1)) } = {},
) {
  const quoin = await binary("quoin");
  const describe = (port) => ({
    command: [quoin, "serve", "--listen", `127.0.0.1:${port}`],
    env: { ...site.env, ...env },
  });
  return { ...(await startServer(name, describe, probe)), database: site.database, dialect };
}

/**
 * Starts Quoin on each database of this run, and then the peers if it has any.
 * @template T
 * @param {(database: "postgres" | "sqlite") => Promise<T>} quoin
 * @param {(() => Promise<T>)[]} peers
 * @returns {Promise<T[]>}
 */
export async function lineUp(quoin, ...peers) {
  const contenders = [];
  for (const database of options.databases) contenders.push(await quoin(database));
  for (const peer of options.hasPeers ? peers : []) contenders.push(await peer());
  return contenders;
}
