// PostGraphile, with its Amber preset and no permissions.

import { PAGE, recipe, shown } from "../data/articles.mjs";
import { loaded } from "../harness/cache.mjs";
import { ask, graphql } from "../harness/http.mjs";
import { startServer } from "../harness/processes.mjs";
import { install } from "./npm.mjs";
import { copyArticles, createDatabase, databaseUrl, sql } from "./postgres.mjs";

const TABLES = `
  CREATE TABLE authors (id serial PRIMARY KEY, name text NOT NULL);
  CREATE TABLE tags (id serial PRIMARY KEY, name text NOT NULL);
  CREATE TABLE articles (
    id serial PRIMARY KEY, title text NOT NULL, body text, published_on timestamptz, author_id int REFERENCES authors
  );
  CREATE TABLE article_tags (article_id int REFERENCES articles, tag_id int REFERENCES tags, PRIMARY KEY (article_id, tag_id));
  CREATE INDEX ON articles (published_on DESC, id);
  CREATE INDEX ON articles (author_id);
  CREATE INDEX ON article_tags (tag_id);`;

const CONFIGURATION = `
  import { makePgService } from "postgraphile/adaptors/pg";
  import { PostGraphileAmberPreset } from "postgraphile/presets/amber";

  export default {
    extends: [PostGraphileAmberPreset],
    pgServices: [makePgService({ connectionString: process.env.DATABASE_URL, schemas: ["public"], pubsub: false })],
    grafserv: { host: "127.0.0.1", port: Number(process.env.PORT), graphiql: false, watch: false },
  };`;

const FIELDS =
  "rowId title body publishedOn authorByAuthorId { name } articleTagsByArticleId { nodes { tagByTagId { name } } }";

/** @type {import("./quoin.mjs").Dialect} */
const dialect = {
  byId: (id) => graphql(`query($id: Int!) { articleByRowId(rowId: $id) { ${FIELDS} } }`, { id }),
  newest: () => graphql(`{ allArticles(first: ${PAGE}, orderBy: PUBLISHED_ON_DESC) { nodes { ${FIELDS} } } }`),
  shown(node) {
    const tags = node.articleTagsByArticleId.nodes.map((link) => link.tagByTagId.name);
    return shown(node, node.publishedOn, node.authorByAuthorId.name, tags);
  },
};

/**
 * @param {number} count How many articles it has.
 * @returns {Promise<import("./quoin.mjs").ContentServer>}
 */
export async function startPostgraphile(count) {
  const files = { "graphile.config.mjs": CONFIGURATION };
  const { cwd, env } = await install("postgraphile", { postgraphile: "5.1.5" }, { files });
  const database = `postgraphile-${count}`;
  await loaded(database, [recipe, TABLES], async () => {
    await createDatabase(database);
    await sql(database, TABLES);
    await copyArticles(database, count, { author: "author_id", links: "article_tags (article_id, tag_id)" });
  });
  const DATABASE_URL = await databaseUrl(database);
  const describe = (port) => ({
    command: ["node", "node_modules/.bin/postgraphile"],
    cwd,
    env: { ...env, GRAPHILE_ENV: "production", DATABASE_URL, PORT: port },
  });
  const server = await startServer("PostGraphile", describe, (url) => ask(url, dialect.byId(1)));
  return { ...server, isReference: true, dialect };
}
