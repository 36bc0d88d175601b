// Creating articles, against Payload and Directus.

import { setTimeout as pause } from "node:timers/promises";
import { article, expectedArticle } from "../data/articles.mjs";
import { ask, graphql } from "../harness/http.mjs";
import { race } from "../harness/rounds.mjs";
import { CLIENTS, wrk } from "../harness/wrk.mjs";
import { startDirectus } from "../servers/directus.mjs";
import { startPayload } from "../servers/payload.mjs";
import { sql } from "../servers/postgres.mjs";
import { copyOf, loadedSite } from "../servers/quoin-site.mjs";
import { lineUp, startQuoin } from "../servers/quoin.mjs";
import { ARTICLES } from "./reads.mjs";

const INPUTS = 5000;
const POLL_MS = 20;
const INDEXING_MS = 300_000;

/** @type {import("./index.mjs").Row} */
export const create = {
  id: "create",
  goals: [{ work: "Create", metric: "rate", unit: "/s", atLeast: 5 }],
  async contenders() {
    const servers = await lineUp(
      quoin,
      () => peer(startPayload),
      () => peer(startDirectus),
    );
    return servers.map(creating);
  },
  measure: (racers) => race(racers, sample),
};

async function quoin(database) {
  const server = await startQuoin(await copyOf(await loadedSite("searchable", ARTICLES, database)));
  const count = async () => (await ask(server.url, graphql("{ nodeArticles(first: 1) { totalCount } }"))).totalCount;
  const finish = async () => {
    const deadline = performance.now() + INDEXING_MS;
    while (performance.now() < deadline) {
      const [index] = await ask(server.url, graphql("{ searchIndexes { state items pending error } }"));
      if (index.error) throw new Error(`${server.name} cannot index: ${index.error}`);
      if (index.state === "READY" && index.pending === 0) return index.items;
      await pause(POLL_MS);
    }
    throw new Error(`the index of ${server.name} has not caught up in ${INDEXING_MS / 1000} seconds`);
  };
  await finish();
  return { ...server, count, finish };
}

async function peer(start) {
  const server = await start(ARTICLES);
  return { ...server, count: async () => Number(await sql(server.databaseName, "SELECT count(*) FROM articles;")) };
}

function creating(server) {
  const { url, dialect } = server;
  const numberOf = (index) => ARTICLES + 1 + index;
  const requests = Array.from({ length: INPUTS }, (_, index) => dialect.create(article(numberOf(index))));
  const answer = async (index) => {
    const { id } = await ask(url, requests[index]);
    return dialect.shown(await ask(url, dialect.byId(id)));
  };
  return { ...server, requests, answer, expected: (index) => expectedArticle(numberOf(index)) };
}

// Quoin indexes in the background, so its round lasts until all that it created is searchable.
async function sample(racer, isWarmUp) {
  const before = await racer.count();
  const { requests, seconds, p50, p99 } = await wrk(racer, isWarmUp);
  const began = performance.now();
  const indexed = await racer.finish?.();
  const indexingSeconds = (performance.now() - began) / 1000;
  if (indexed < before + requests) throw new Error(`${racer.name} indexed ${indexed - before} of ${requests} articles`);
  const created = (await restingCount(racer)) - before;
  // The requests that were under way when wrk stopped may have been written too.
  if (created < requests || created > requests + CLIENTS) {
    throw new Error(`${racer.name} answered ${requests} requests, but created ${created} articles`);
  }
  return { rate: requests / (seconds + indexingSeconds), p50, p99, indexingSeconds };
}

async function restingCount(racer) {
  for (let last; ; await pause(500)) {
    const count = await racer.count();
    if (count === last) return count;
    last = count;
  }
}
