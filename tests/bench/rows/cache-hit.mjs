// One cached answer, against a handler that only sends its bytes.

import { expectedArticle } from "../data/articles.mjs";
import { ask, send } from "../harness/http.mjs";
import { race } from "../harness/rounds.mjs";
import { startBareHandler } from "../servers/baseline.mjs";
import { loadedSite } from "../servers/quoin-site.mjs";
import { lineUp, startQuoin } from "../servers/quoin.mjs";
import { ARTICLES } from "./reads.mjs";

/** @type {import("./index.mjs").Row} */
export const cacheHit = {
  id: "cache-hit",
  goals: [{ work: "Response-cache hit", metric: "rate", unit: "/s", atLeast: 0.7 }],
  contenders,
  measure: race,
};

async function contenders() {
  let model;
  const quoin = async (database) => {
    const server = await startQuoin(await loadedSite("plain", ARTICLES, database));
    model ??= server;
    return server;
  };
  // Waiting for Quoin to start has asked for this article already, so the response is a hit.
  const servers = await lineUp(quoin, async () => startBareHandler(await send(model.url, model.dialect.byId(1))));
  const request = model.dialect.byId(1);
  return servers.map((server) => ({
    ...server,
    requests: [request],
    answer: async () => model.dialect.shown(await ask(server.url, request)),
    expected: () => expectedArticle(1),
  }));
}
