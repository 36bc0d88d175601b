// The time to start and the memory under load, against PostGraphile. Quoin has its default settings.

import { options } from "../harness/options.mjs";
import { alternate, check, race } from "../harness/rounds.mjs";
import { peakMb } from "../harness/usage.mjs";
import { wrk } from "../harness/wrk.mjs";
import { startPostgraphile } from "../servers/postgraphile.mjs";
import { loadedSite } from "../servers/quoin-site.mjs";
import { lineUp, nameOn, startQuoin } from "../servers/quoin.mjs";
import { ARTICLES, byId, newest, startReaders } from "./reads.mjs";

/** @type {import("./index.mjs").Row} */
export const start = {
  id: "start",
  goals: [{ work: "Start to first answer", metric: "ms", unit: " ms", atMost: 0.5 }],
  contenders: () =>
    lineUp(
      async (database) => {
        const site = await loadedSite("plain", ARTICLES, database);
        return { name: nameOn(database), database, begin: () => startQuoin(site) };
      },
      async () => ({ name: "PostGraphile", isReference: true, begin: () => startPostgraphile(ARTICLES) }),
    ),
  measure: (contenders) =>
    alternate(contenders, async ({ begin }) => {
      const server = await begin();
      await check(byId(server, ARTICLES));
      await server.stop();
      return { ms: server.startMs };
    }),
};

/** @type {import("./index.mjs").Row} */
export const memory = {
  id: "memory",
  goals: [{ work: "Memory under load", metric: "mb", unit: " MB", atMost: 0.5 }],
  contenders: async () => (await startReaders()).map(mixed),
  measure: (racers) =>
    race(racers, async (racer, isWarmUp) => {
      await wrk(racer, isWarmUp);
      return { mb: peakMb(racer.pid) };
    }),
};

// A list after every ten articles.
function mixed(server) {
  const [single, list] = [byId(server, ARTICLES), newest(server, ARTICLES)];
  const steps = single.requests.flatMap((_, index) =>
    index % 10 === 9
      ? [
          [single, index],
          [list, 0],
        ]
      : [[single, index]],
  );
  const taking = (part) => (step) => steps[step][0][part](steps[step][1]);
  return {
    ...server,
    seconds: Math.ceil(options.seconds / 2),
    requests: steps.map(([racer, index]) => racer.requests[index]),
    answer: taking("answer"),
    expected: taking("expected"),
  };
}
