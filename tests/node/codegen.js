// Generates types from the schema at the URL in the first argument into the folder in the second, and has TypeScript
// check them together with code that uses them.

import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";

const [schema, folder] = process.argv.slice(2);

function write(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

// The packages are those of the working folder, which need not be this one.
function run(tool, ...parameters) {
  execFileSync(join(process.cwd(), "node_modules/.bin", tool), parameters, { stdio: "inherit" });
}

const documents = write(
  "operations.graphql",
  `query Articles { nodeArticles(first: 5, filter: { rating: { gte: 4 } }) { nodes { title tags { name } } } }
  mutation Create($input: NodeArticleInput!) { createNodeArticle(input: $input) { id } }
  subscription Changes { entityChanged { operation entity { __typename ... on NodeArticle { rating } } } }`,
);
const generates = { [join(folder, "types.ts")]: { plugins: ["typescript", "typescript-operations"] } };
run("graphql-codegen", "--config", write("codegen.json", JSON.stringify({ schema, documents, generates })));

const usage = write(
  "usage.ts",
  `import { ArticlesQuery, ChangesSubscription, CreateMutationVariables, EntityOperation } from "./types";

  export const titles = (data: ArticlesQuery) => data.nodeArticles?.nodes.map((node) => node.title);
  export const good: CreateMutationVariables = { input: { title: "Soup", rating: 4 } };
  // @ts-expect-error A rating is a number.
  export const bad: CreateMutationVariables = { input: { rating: "four" } };
  export function rating({ entityChanged: { operation, entity } }: ChangesSubscription): number | null | undefined {
    return operation === EntityOperation.Update && entity?.__typename === "NodeArticle" ? entity.rating : null;
  }`,
);
const compilerOptions = { strict: true, noEmit: true, types: [], lib: ["es2022"] };
run("tsc", "--project", write("tsconfig.json", JSON.stringify({ compilerOptions, files: [usage] })));
