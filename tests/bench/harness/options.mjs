// The command line.

import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { parseArgs } from "node:util";

/** What `--help` prints. */
export const usage = `Usage: node tests/bench/run.mjs [OPTIONS]

  --only ROW,ROW     The rows to measure. "million-*" is all that start so.
  --rounds N         Timed rounds for each contender [3]
  --seconds N        The length of a round [10]
  --scale FRACTION   Shrinks the data, to try things out [1]
  --quick            Short for --scale 0.01 --rounds 1 --seconds 1
  --no-peers         Measures only Quoin
  --database NAME    Runs Quoin only on postgres or on sqlite [both]
  --serve ROW        Starts Quoin as that row does, prints the wrk command, and waits
  --fresh            Loads the data of the chosen rows again
  --quoin PATH       The binary [built with cargo build --release]
  --baseline PATH    The example "baseline" [built likewise]
  --cache FOLDER     Holds the peers, the data and the logs [$QUOIN_BENCH_CACHE, or ~/.cache/quoin-bench]
  --json FILE        Where every round's figures go [results.json in the cache]
  --chart FILE       Also draws the ratios as SVG
`;

/** The options of this run. */
export const options = parseOrExit();

/**
 * Reports progress, apart from the results.
 * @param {string} text
 */
export function note(text) {
  console.error(text);
}

/**
 * A number of things, at the scale of this run.
 * @param {number} count
 * @returns {number}
 */
export function scaled(count) {
  return Math.max(100, Math.round(count * options.scale));
}

function parseOrExit() {
  try {
    return parse();
  } catch (error) {
    note(`${error.message}\n\n${usage}`);
    process.exit(2);
  }
}

function parse() {
  const ofType = (type, names) => Object.fromEntries(names.split(" ").map((name) => [name, { type }]));
  const { values } = parseArgs({
    options: {
      ...ofType("string", "only rounds seconds scale database serve quoin baseline cache json chart"),
      ...ofType("boolean", "quick no-peers fresh help"),
    },
  });
  const number = (name, fallback, isAllowed, expected) => {
    const value = Number(values[name] ?? fallback);
    if (value > 0 && isAllowed(value)) return value;
    throw new Error(`--${name} must be ${expected}, but is "${values[name]}"`);
  };
  const file = (name) => {
    if (values[name] && !fs.existsSync(values[name])) throw new Error(`--${name}: there is no file "${values[name]}"`);
    return values[name] && path.resolve(values[name]);
  };
  const databases = ["postgres", "sqlite"].filter((name) => name === (values.database ?? name));
  if (databases.length === 0) throw new Error(`--database must be postgres or sqlite, but is "${values.database}"`);
  const caches = process.env.XDG_CACHE_HOME ?? path.join(os.homedir(), ".cache");
  const cache = path.resolve(values.cache ?? process.env.QUOIN_BENCH_CACHE ?? path.join(caches, "quoin-bench"));
  return {
    help: values.help,
    only: (values.only ?? "*").split(","),
    rounds: number("rounds", values.quick ? 1 : 3, Number.isInteger, "a whole number above 0"),
    seconds: number("seconds", values.quick ? 1 : 10, Number.isInteger, "a whole number above 0"),
    scale: number("scale", values.quick ? 0.01 : 1, (scale) => scale <= 1, "above 0 and at most 1"),
    hasPeers: !values["no-peers"] && !values.serve,
    databases: values.serve ? databases.slice(0, 1) : databases,
    serve: values.serve,
    fresh: values.fresh,
    quoin: file("quoin"),
    baseline: file("baseline"),
    cache,
    json: values.json ?? path.join(cache, "results.json"),
    chart: values.chart,
  };
}
