// Quoin's sites, and the import of their content.

import fs from "node:fs";
import { pipeline } from "node:stream/promises";
import { articles, authors, recipe, tags } from "../data/articles.mjs";
import { dataPath, emptied, loaded, once, writeFiles } from "../harness/cache.mjs";
import { run } from "../harness/processes.mjs";
import { binary } from "./cargo.mjs";
import { createDatabase, databaseUrl, settle } from "./postgres.mjs";

/** @typedef {{ name: string, database: "postgres" | "sqlite", env: Record<string, string> }} Site */

const PLAIN = {
  "quoin.yml": "name: Benchmark\nlanguages: [en]\n",
  "types/node.author.yml": "label: Author\n",
  "types/taxonomy_term.tags.yml": "label: Tag\n",
  "types/node.article.yml": `label: Article
fields:
  body: string_long
  published_on: datetime
  writer: { type: entity_reference, target: node, bundles: [author] }
  tags: { type: entity_reference, target: taxonomy_term, bundles: [tags], cardinality: unlimited }
`,
};

const SEARCHABLE = {
  ...PLAIN,
  "roles/anonymous.yml": "permissions: [view node, view taxonomy_term, create node.article, view search indexes]\n",
  "indexes/articles.yml": `sources: [node.article]
fields:
  title: { type: text, boost: 3 }
  body: { type: text }
  tags: { type: string, path: tags.entity.name, facet: true }
`,
};

const KINDS = { plain: PLAIN, searchable: SEARCHABLE };

/**
 * @param {"tag" | "author" | "article"} kind
 * @param {number} number
 * @returns {string} Its UUID.
 */
export function idOf(kind, number) {
  return `00000000-0000-4000-8000-000${["tag", "author", "article"].indexOf(kind)}${String(number).padStart(8, "0")}`;
}

/**
 * A site with articles, which is kept between runs and must not be written to.
 * @param {"plain" | "searchable"} kind
 * @param {number} count
 * @param {Site["database"]} database
 * @returns {Promise<Site>}
 */
export async function loadedSite(kind, count, database) {
  const name = `quoin-${kind}-${count}-${database}`;
  await loaded(name, [recipe, KINDS[kind]], async () => {
    await importFile(await siteWithoutArticles(name, kind, database), "node.article", await articlesFile(count));
    if (database === "postgres") await settle(name);
  });
  return siteNamed(name, database);
}

/**
 * @param {Site} site
 * @returns {Promise<Site>} A copy, which lasts until the next is made.
 */
export async function copyOf({ name, database }) {
  const copy = `quoin-copy-${database}`;
  fs.cpSync(dataPath(name), emptied(dataPath(copy)), { recursive: true });
  if (database === "postgres") await createDatabase(copy, name);
  return siteNamed(copy, database);
}

/**
 * @param {string} name
 * @param {Record<string, string>} files
 * @param {Site["database"]} database
 * @returns {Promise<Site>} A new site without content.
 */
export async function emptySite(name, files, database) {
  writeFiles(emptied(dataPath(name)), files);
  if (database === "postgres") await createDatabase(name);
  return siteNamed(name, database);
}

/**
 * @param {string} name
 * @param {"plain" | "searchable"} kind
 * @param {Site["database"]} database
 * @returns {Promise<Site>} A new site with the authors and the tags.
 */
export async function siteWithoutArticles(name, kind, database) {
  const site = await emptySite(name, KINDS[kind], database);
  const lines = (values) => values.map((value) => `${JSON.stringify(value)}\n`);
  const terms = tags.map((name, index) => ({ id: idOf("tag", index + 1), name }));
  const nodes = authors.map((title, index) => ({ id: idOf("author", index + 1), title }));
  await importFile(site, "taxonomy_term.tags", "-", { input: lines(terms) });
  await importFile(site, "node.author", "-", { input: lines(nodes) });
  return site;
}

/**
 * @param {Site} site
 * @param {string} type
 * @param {string} file
 * @param {Parameters<typeof run>[1]} [settings]
 * @returns {Promise<{ created: number }>}
 */
export async function importFile({ env }, type, file, settings) {
  return JSON.parse(
    await run([await binary("quoin"), "import", "content", file, "--type", type, "--json"], { ...settings, env }),
  );
}

/**
 * @param {number} count
 * @returns {Promise<string>} The path of that many articles as JSON Lines.
 */
export async function articlesFile(count) {
  function* lines() {
    for (const made of articles(count)) {
      const { publishedOn, ...input } = inputOf(made);
      yield `${JSON.stringify({ id: idOf("article", made.number), ...input, published_on: publishedOn })}\n`;
    }
  }
  const file = dataPath(`articles-${count}.jsonl`);
  await once(`${file}.made`, [recipe, String(lines), String(inputOf), String(idOf)], () =>
    pipeline(lines, fs.createWriteStream(file)),
  );
  return file;
}

/**
 * @param {import("../data/articles.mjs").Article} article
 * @returns {object} The input of the mutation that creates it.
 */
export function inputOf({ title, body, date, author, tags }) {
  return { title, body, publishedOn: date, writer: idOf("author", author), tags: tags.map((tag) => idOf("tag", tag)) };
}

// Every place is named, so that no variable of the caller's can lead to a real site.
async function siteNamed(name, database) {
  const folder = dataPath(name);
  const url = database === "postgres" ? await databaseUrl(name) : `sqlite:${folder}/quoin.sqlite`;
  return { name, database, env: { QUOIN_SITE: folder, QUOIN_DATA_DIR: `${folder}/.quoin`, QUOIN_DATABASE_URL: url } };
}
