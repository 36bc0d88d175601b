// Reading one article and a list, against PostGraphile.

import { expectedArticle, newestFirst, PAGE, shuffled } from "../data/articles.mjs";
import { ask } from "../harness/http.mjs";
import { scaled } from "../harness/options.mjs";
import { race } from "../harness/rounds.mjs";
import { startPostgraphile } from "../servers/postgraphile.mjs";
import { loadedSite } from "../servers/quoin-site.mjs";
import { lineUp, NO_CACHES, NO_RESPONSE_CACHE, startQuoin } from "../servers/quoin.mjs";

/**
 * @typedef {import("../servers/quoin.mjs").ContentServer} ContentServer
 * @typedef {import("../harness/rounds.mjs").Racer} Racer
 */

/** How many articles a site has, unless a row says otherwise. */
export const ARTICLES = scaled(10_000);

/** @type {import("./index.mjs").Row[]} */
export const reads = [
  row("by-id", byId, NO_RESPONSE_CACHE, { work: "By id", atLeast: 5, needsLowerP99: true }),
  row("list", newest, NO_RESPONSE_CACHE, { work: "List of 20", atLeast: 5, needsLowerP99: true }),
  row("by-id-uncached", byId, NO_CACHES, { work: "By id, entity cache off", atLeast: 1 }),
  row("list-uncached", newest, NO_CACHES, { work: "List of 20, entity cache off", atLeast: 1 }),
];

/**
 * @param {Record<string, string>} [env] Quoin's variables.
 * @returns {Promise<ContentServer[]>} Quoin and PostGraphile, with the same articles.
 */
export function startReaders(env) {
  const quoin = async (database) => startQuoin(await loadedSite("plain", ARTICLES, database), { env });
  return lineUp(quoin, () => startPostgraphile(ARTICLES));
}

/**
 * Asks for articles by id, in random order.
 * @param {ContentServer} server
 * @param {number} count How many it has.
 * @returns {Racer}
 */
export function byId(server, count) {
  const numbers = shuffled(count);
  const requests = numbers.map(server.dialect.byId);
  const answer = async (index) => server.dialect.shown(await ask(server.url, requests[index]));
  return { ...server, requests, answer, expected: (index) => expectedArticle(numbers[index]) };
}

/**
 * Asks for the newest articles.
 * @param {ContentServer} server
 * @param {number} count How many it has.
 * @returns {Racer}
 */
export function newest(server, count) {
  const numbers = newestFirst(count);
  return lists(server, [server.dialect.newest()], () => numbers);
}

/**
 * Asks for pages of lists.
 * @param {ContentServer} server
 * @param {import("../harness/http.mjs").Request[]} requests
 * @param {(index: number) => number[]} numbers The articles with which that request's list should start.
 * @returns {Racer}
 */
export function lists(server, requests, numbers) {
  const answer = async (index) => (await ask(server.url, requests[index])).nodes.map(server.dialect.shown);
  return { ...server, requests, answer, expected: (index) => numbers(index).slice(0, PAGE).map(expectedArticle) };
}

function row(id, work, env, goal) {
  const contenders = async () => (await startReaders(env)).map((server) => work(server, ARTICLES));
  return { id, goals: [{ ...goal, metric: "rate", unit: "/s" }], contenders, measure: race };
}
