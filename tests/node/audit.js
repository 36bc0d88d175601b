// Runs the graphql-http audit against the URL in the first argument, and prints its results as JSON.

import { createRequire } from "node:module";
import { join } from "node:path";
import process from "node:process";

// The packages are those of the working folder, which need not be this one.
const { auditServer } = createRequire(join(process.cwd(), "package.json"))("graphql-http");

const results = await auditServer({ url: process.argv[2] });
process.stdout.write(JSON.stringify(results.map(({ name, status, reason }) => ({ name, status, reason }))));
