// How much slower a read is among a million articles than among ten thousand, with the caches off.

import { article, newestFirst, PAGE, tags, tagsOf } from "../data/articles.mjs";
import { distinct, seeded } from "../data/random.mjs";
import { ask, graphql } from "../harness/http.mjs";
import { options, scaled } from "../harness/options.mjs";
import { race } from "../harness/rounds.mjs";
import { CLIENTS } from "../harness/wrk.mjs";
import { idOf, loadedSite } from "../servers/quoin-site.mjs";
import { FIELDS, nameOn, NEWEST, NO_CACHES, startQuoin } from "../servers/quoin.mjs";
import { ARTICLES, byId, lists, newest } from "./reads.mjs";

const MANY = scaled(1_000_000);
const CURSORS = 200;

/** @type {import("./index.mjs").Row[]} */
export const growth = [
  row("million-by-id", "by id", byId),
  row("million-first-page", "first page", newest),
  row("million-deep-cursor", "deep cursor", deepPages),
  row("million-tag", "a tag's newest", tagged),
];

function row(id, work, requestsFor) {
  const contenders = async () => {
    const racers = [];
    for (const database of options.databases) {
      for (const [count, isReference] of [
        [MANY, false],
        [ARTICLES, true],
      ]) {
        const name = `${nameOn(database)}, ${count.toLocaleString("en")}`;
        const server = await startQuoin(await loadedSite("plain", count, database), { env: NO_CACHES, name });
        const racer = await requestsFor(server, count);
        await askEachOnce(racer);
        // With one client, no request waits for another.
        racers.push({
          ...racer,
          isReference,
          clients: 1,
          seconds: Math.ceil(options.seconds / 5),
        });
      }
    }
    return racers;
  };
  const goal = { work: `${MANY.toLocaleString("en")} articles: ${work}`, metric: "p50", unit: " ms", atMost: 2 };
  return { id, goals: [goal], contenders, measure: race };
}

// A round of warm-up reads all of a small database into the system's page cache, but little of a large one.
async function askEachOnce({ url, requests }) {
  const waiting = requests.values();
  const client = async () => {
    for (const request of waiting) await ask(url, request);
  };
  await Promise.all(Array.from({ length: CLIENTS }, client));
}

// Pages in the older half of the list. A filter on the date finds their cursors without walking there.
async function deepPages(server, count) {
  const [numbers, half] = [newestFirst(count), Math.floor(count / 2)];
  const depths = distinct(CURSORS, half - PAGE, seeded("depths")).map((depth) => half + depth);
  const requests = [];
  for (const depth of depths) {
    const filter = `{ publishedOn: { eq: "${article(numbers[depth]).date}" } }`;
    const { pageInfo } = await ask(
      server.url,
      graphql(`{ nodeArticles(${NEWEST}, filter: ${filter}) { pageInfo { endCursor } } }`),
    );
    const query = `query($after: Cursor) { nodeArticles(${NEWEST}, after: $after) { nodes { ${FIELDS} } } }`;
    requests.push(graphql(query, { after: pageInfo.endCursor }));
  }
  return lists(server, requests, (index) => numbers.slice(depths[index] + 1));
}

function tagged(server, count) {
  const query = `query($tag: ID) { nodeArticles(${NEWEST}, filter: { tags: { some: { id: { eq: $tag } } } }) { nodes { ${FIELDS} } } }`;
  const requests = tags.map((_, index) => graphql(query, { tag: idOf("tag", index + 1) }));
  const numbers = newestFirst(count);
  return lists(server, requests, (index) => {
    const found = [];
    for (const number of numbers) {
      if (tagsOf(number).includes(index + 1) && found.push(number) === PAGE) break;
    }
    return found;
  });
}
