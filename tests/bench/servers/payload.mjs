// Payload, as a Next app with one GraphQL route, and without versions or drafts.

import { recipe, shown } from "../data/articles.mjs";
import { loaded } from "../harness/cache.mjs";
import { ask, graphql } from "../harness/http.mjs";
import { run, startServer } from "../harness/processes.mjs";
import { install } from "./npm.mjs";
import { copyArticles, createDatabase } from "./postgres.mjs";

const PACKAGES = {
  payload: "3.90.2",
  "@payloadcms/db-postgres": "3.90.2",
  "@payloadcms/graphql": "3.90.2",
  "@payloadcms/next": "3.90.2",
  graphql: "16.15.0",
  next: "15.4.11",
  react: "19.3.1",
  "react-dom": "19.3.1",
};

const FILES = {
  "payload.config.js": `
    import { postgresAdapter } from "@payloadcms/db-postgres";
    import { buildConfig } from "payload";

    const access = { read: () => true, create: () => true };
    const named = (slug) => ({ slug, access, fields: [{ name: "name", type: "text", required: true }] });
    const fields = [
      { name: "title", type: "text", required: true },
      { name: "body", type: "textarea" },
      { name: "publishedOn", type: "date", index: true },
      { name: "author", type: "relationship", relationTo: "authors" },
      { name: "tags", type: "relationship", relationTo: "tags", hasMany: true },
    ];

    export default buildConfig({
      secret: "only-for-a-benchmark",
      telemetry: false,
      typescript: { autoGenerate: false },
      admin: { importMap: { autoGenerate: false } },
      db: postgresAdapter({ pool: { connectionString: process.env.DATABASE_URL } }),
      collections: [named("authors"), named("tags"), { slug: "articles", access, fields }],
    });`,
  "next.config.js": `
    import { withPayload } from "@payloadcms/next/withPayload";

    export default withPayload({});`,
  "app/api/graphql/route.js": `
    import { GRAPHQL_POST } from "@payloadcms/next/routes";
    import config from "../../../payload.config.js";

    export const POST = GRAPHQL_POST(config);`,
  "make-tables.js": `
    import { getPayload } from "payload";
    import config from "./payload.config.js";

    await getPayload({ config });
    process.exit();`,
};

const NEXT = ["node", "node_modules/.bin/next"];
const ROUTE = "/api/graphql";

/** @type {import("./quoin.mjs").Dialect} */
const dialect = {
  byId: (id) =>
    graphql(
      "query($id: Int!) { Article(id: $id) { id title body publishedOn author { name } tags { name } } }",
      { id },
      ROUTE,
    ),
  create({ title, body, date, author, tags }) {
    const data = { title, body, publishedOn: date, author, tags };
    return graphql("mutation($data: mutationArticleInput!) { createArticle(data: $data) { id } }", { data }, ROUTE);
  },
  shown: (node) =>
    shown(
      node,
      node.publishedOn,
      node.author.name,
      node.tags.map((tag) => tag.name),
    ),
};

/**
 * @param {number} count How many articles it starts with.
 * @returns {Promise<import("./quoin.mjs").ContentServer & { databaseName: string }>} It runs on a copy of them.
 */
export async function startPayload(count) {
  const { cwd, env } = await install("payload", PACKAGES, {
    files: FILES,
    build: (installed) => run([...NEXT, "build"], installed),
  });
  const [original, databaseName] = [`payload-${count}`, "payload-copy"];
  await loaded(original, [recipe, PACKAGES, FILES], async () => {
    // In development, Payload makes its tables without a migration.
    await run(["node", "make-tables.js"], {
      cwd,
      env: { ...env, NODE_ENV: "development", DATABASE_URL: await createDatabase(original) },
    });
    const links = 'articles_rels (parent_id, tags_id, "order", path)';
    await copyArticles(original, count, { author: "author_id", links, link: (position) => [position, "tags"] });
  });
  const DATABASE_URL = await createDatabase(databaseName, original);
  const describe = (port) => ({
    command: [...NEXT, "start", "--hostname", "127.0.0.1", "--port", String(port)],
    cwd,
    env: { ...env, DATABASE_URL },
    pollMs: 100,
  });
  const server = await startServer("Payload", describe, (url) => ask(url, dialect.byId(1)));
  return { ...server, isReference: true, dialect, databaseName };
}
