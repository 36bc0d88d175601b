// Directus, which by default keeps a revision of each item.

import { recipe, shown } from "../data/articles.mjs";
import { loaded } from "../harness/cache.mjs";
import { graphql, json, send } from "../harness/http.mjs";
import { run, startServer } from "../harness/processes.mjs";
import { install } from "./npm.mjs";
import { copyArticles, createDatabase } from "./postgres.mjs";

const PACKAGES = { directus: "11.17.4" };
// The package's own command would look for updates.
const DIRECTUS = ["node", "node_modules/@directus/api/dist/cli/run.js"];
const SETTINGS = {
  HOST: "127.0.0.1",
  DB_CLIENT: "pg",
  SECRET: "only-for-a-benchmark-and-long-enough",
  ADMIN_EMAIL: "admin@example.com",
  ADMIN_PASSWORD: "only-for-a-benchmark",
  ADMIN_TOKEN: "only-for-a-benchmark",
  TELEMETRY: "false",
  SERVE_APP: "false",
  LOG_LEVEL: "warn",
  // It would refuse requests when the cores are busy.
  PRESSURE_LIMITER_ENABLED: "false",
};

const ID = { field: "id", type: "integer", schema: { is_primary_key: true, has_auto_increment: true } };
const indexed = (field, type) => ({ field, type, schema: { is_indexed: true } });
const COLLECTIONS = {
  authors: [{ field: "name", type: "string" }],
  tags: [{ field: "name", type: "string" }],
  articles: [
    { field: "title", type: "string" },
    { field: "body", type: "text" },
    indexed("published_on", "timestamp"),
    indexed("author", "integer"),
    { field: "tags", type: "alias", meta: { special: ["m2m"] } },
  ],
  articles_tags: [indexed("article", "integer"), indexed("tag", "integer")],
};
const RELATIONS = [
  { collection: "articles", field: "author", related_collection: "authors" },
  {
    collection: "articles_tags",
    field: "article",
    related_collection: "articles",
    meta: { one_field: "tags", junction_field: "tag" },
  },
  { collection: "articles_tags", field: "tag", related_collection: "tags", meta: { junction_field: "article" } },
];

/** @type {import("./quoin.mjs").Dialect} */
const dialect = {
  byId: (id) =>
    graphql(
      "query($id: ID!) { articles_by_id(id: $id) { id title body published_on author { name } tags { tag { name } } } }",
      { id },
    ),
  create({ title, body, date, author, tags }) {
    const data = { title, body, published_on: date, author, tags: tags.map((tag) => ({ tag })) };
    return graphql("mutation($data: create_articles_input!) { create_articles_item(data: $data) { id } }", { data });
  },
  shown: (node) =>
    shown(
      node,
      node.published_on,
      node.author.name,
      node.tags.map((link) => link.tag.name),
    ),
};

/**
 * @param {number} count How many articles it starts with.
 * @returns {Promise<import("./quoin.mjs").ContentServer & { databaseName: string }>} It runs on a copy of them.
 */
export async function startDirectus(count) {
  const { cwd, env } = await install("directus", PACKAGES, {
    build: (installed) => run(["npm", "rebuild", "isolated-vm"], installed),
  });
  const settings = (url, PORT) => ({ cwd, env: { ...env, ...SETTINGS, DB_CONNECTION_STRING: url, PORT } });
  const start = (url) => {
    const describe = (port) => ({ command: [...DIRECTUS, "start"], pollMs: 100, ...settings(url, port) });
    return startServer("Directus", describe, (address) => send(address, { path: "/server/ping" }));
  };
  const [original, databaseName] = [`directus-${count}`, "directus-copy"];
  await loaded(original, [recipe, PACKAGES, COLLECTIONS, RELATIONS], async () => {
    const url = await createDatabase(original);
    await run([...DIRECTUS, "bootstrap"], settings(url));
    const server = await start(url);
    await makeModel(server.url);
    await server.stop();
    await copyArticles(original, count, { author: "author", links: "articles_tags (article, tag)" });
  });
  return { ...(await start(await createDatabase(databaseName, original))), isReference: true, dialect, databaseName };
}

async function makeModel(url) {
  const headers = { Authorization: `Bearer ${SETTINGS.ADMIN_TOKEN}` };
  const post = (path, value) => send(url, { path, headers, body: JSON.stringify(value) });
  for (const [collection, fields] of Object.entries(COLLECTIONS)) {
    await post("/collections", { collection, schema: {}, meta: {}, fields: [ID, ...fields] });
  }
  for (const relation of RELATIONS) await post("/relations", relation);
  const { data: policies } = await json(url, { path: "/policies", headers });
  const visitors = policies.find((policy) => !policy.admin_access).id;
  const permit = (action, collection) => post("/permissions", { policy: visitors, collection, action, fields: ["*"] });
  for (const collection of Object.keys(COLLECTIONS)) await permit("read", collection);
  for (const collection of ["articles", "articles_tags"]) await permit("create", collection);
}
