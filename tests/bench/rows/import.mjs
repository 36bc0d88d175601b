// How the time and memory of an import grow with its size.

import { options, scaled } from "../harness/options.mjs";
import { alternate } from "../harness/rounds.mjs";
import { peakMb } from "../harness/usage.mjs";
import { settle } from "../servers/postgres.mjs";
import { articlesFile, importFile, siteWithoutArticles } from "../servers/quoin-site.mjs";
import { nameOn } from "../servers/quoin.mjs";

const [FEW, MANY] = [scaled(10_000), scaled(100_000)];
const WORK = `Import of ${MANY.toLocaleString("en")}`;
const POLL_MS = 10;

/** @type {import("./index.mjs").Row} */
export const bulkImport = {
  id: "import",
  goals: [
    { work: `${WORK}: time`, metric: "seconds", unit: " s", atMost: 12 },
    { work: `${WORK}: memory`, metric: "mb", unit: " MB", atMost: 2 },
  ],
  contenders: async () =>
    options.databases.flatMap((database) =>
      [
        [MANY, false],
        [FEW, true],
      ].map(([count, isReference]) => {
        return { name: `${nameOn(database)}, ${count.toLocaleString("en")}`, database, count, isReference };
      }),
    ),
  // Each import is a new process on a new database, so there is nothing to warm.
  measure: (contenders) => alternate(contenders, sample, { warmsUp: false }),
};

async function sample({ name, database, count }) {
  const file = await articlesFile(count);
  const site = await siteWithoutArticles(`quoin-import-${database}`, "searchable", database);
  let mb = 0;
  const watch = (child) => {
    const polling = setInterval(() => (mb = peakMb(child.pid) ?? mb), POLL_MS);
    child.ended.then(() => clearInterval(polling));
  };
  const began = performance.now();
  const { created } = await importFile(site, "node.article", file, { watch });
  const seconds = (performance.now() - began) / 1000;
  if (created !== count) throw new Error(`${name} imported ${created} articles`);
  // Otherwise the next import would pay for this one's vacuum.
  if (database === "postgres") await settle(site.name);
  return { seconds, mb };
}
