// Subscribes with graphql-ws at the URL in the first argument, creates an article with the token in the second, and
// prints the event as JSON.

import { createRequire } from "node:module";
import { join } from "node:path";
import process from "node:process";

// The packages are those of the working folder, which need not be this one.
const require = createRequire(join(process.cwd(), "package.json"));
const [url, token] = process.argv.slice(2);

const client = require("graphql-ws").createClient({
  url: url.replace(/^http/, "ws"),
  webSocketImpl: require("ws"),
  connectionParams: { Authorization: `Bearer ${token}` },
  retryAttempts: 0,
});
setTimeout(() => {
  throw new Error("no event came");
}, 30_000).unref();

const events = client.iterate({
  query: `subscription { entityChanged(types: ["node.article"]) { operation entity { ... on NodeArticle { title } } } }`,
});
await client.iterate({ query: `mutation { createNodeArticle(input: { title: "Soup" }) { id } }` }).next();
process.stdout.write(JSON.stringify((await events.next()).value));
await client.dispose();
