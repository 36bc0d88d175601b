// Searching with a facet, against Typesense.

import { article, articles, tags } from "../data/articles.mjs";
import { distinct, seeded } from "../data/random.mjs";
import { vocabulary } from "../data/words.mjs";
import { ask, graphql } from "../harness/http.mjs";
import { scaled } from "../harness/options.mjs";
import { CHECKED, race } from "../harness/rounds.mjs";
import { loadedSite } from "../servers/quoin-site.mjs";
import { lineUp, NO_RESPONSE_CACHE, startQuoin } from "../servers/quoin.mjs";
import { startTypesense } from "../servers/typesense.mjs";

/**
 * @typedef {import("../harness/http.mjs").Request} Request
 * @typedef {{ total: number, titles: string[], counts: { value: string, count: number }[] }} Found
 * @typedef {{ search: (words: string, hits: number) => Request, found: (request: Request) => Promise<Found> }} Searching
 * @typedef {import("../servers/quoin.mjs").Server & Searching} SearchServer
 */

const DOCUMENTS = scaled(100_000);
const QUERIES = 5000;
const HITS = 10;
const STOP_WORDS = new Set(vocabulary.slice(0, 100));
const QUERY = `query($words: String!, $hits: Int) {
  search(index: "articles", query: $words, first: $hits, facets: ["tags"]) {
    total hits { entity { id label } } facets { values { value count } }
  }
}`.replace(/\s+/g, " ");

/** @type {import("./index.mjs").Row} */
export const search = {
  id: "search",
  goals: [{ work: "Search with a facet", metric: "rate", unit: "/s", atLeast: 2 }],
  async contenders() {
    const servers = await lineUp(quoin, () => startTypesense(DOCUMENTS));
    const queries = makeQueries();
    const matches = scan(queries.slice(0, CHECKED));
    return servers.map((server) => searching(server, queries, matches));
  },
  measure: race,
};

async function quoin(database) {
  const server = await startQuoin(await loadedSite("searchable", DOCUMENTS, database), { env: NO_RESPONSE_CACHE });
  const found = async (request) => {
    const { total, hits, facets } = await ask(server.url, request);
    return { total, titles: hits.map((hit) => hit.entity.label), counts: facets[0].values };
  };
  return { ...server, search: (words, hits) => graphql(QUERY, { words, hits }), found };
}

// The engines rank differently, so any of the matches may be a hit.
function searching(server, queries, matches) {
  const requests = queries.map((words) => server.search(words.join(" "), HITS));
  const answer = async (index) => {
    const { total, titles, counts } = await server.found(requests[index]);
    const hits = titles.filter((title) => matches[index].some((match) => match.title === title)).length;
    return { total, hits, counts: tags.map((tag) => counts.find(({ value }) => value === tag)?.count ?? 0) };
  };
  const expected = (index) => ({
    total: matches[index].length,
    hits: Math.min(HITS, matches[index].length),
    counts: tags.map((_, tag) => matches[index].filter((match) => match.tags.includes(tag + 1)).length),
  });
  return { ...server, requests, answer, expected };
}

// One, two or three words of one article, so that each query finds something.
function makeQueries() {
  const random = seeded("queries");
  return Array.from({ length: QUERIES }, (_, index) => {
    const words = [...wordsOf(article(random(DOCUMENTS) + 1))].filter((word) => !STOP_WORDS.has(word));
    return distinct([1, 2, 1, 2, 3][index % 5], words.length, random).map((position) => words[position]);
  });
}

function scan(queries) {
  const matches = queries.map(() => []);
  for (const made of articles(DOCUMENTS)) {
    const words = wordsOf(made);
    for (const [index, query] of queries.entries()) {
      if (query.every((word) => words.has(word))) matches[index].push({ title: made.title, tags: made.tags });
    }
  }
  return matches;
}

function wordsOf({ title, body }) {
  return new Set(`${title} ${body}`.split(" "));
}
