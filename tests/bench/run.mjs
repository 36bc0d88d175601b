#!/usr/bin/env node
// Measures Quoin against its peers. docs/performance.md gives the method.

import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { note, options, usage } from "./harness/options.mjs";
import { stopEverything, stopServers } from "./harness/processes.mjs";
import { wrkCommand } from "./harness/wrk.mjs";
import { chart } from "./report/chart.mjs";
import { table } from "./report/table.mjs";
import { judge } from "./report/verdict.mjs";
import { rows } from "./rows/index.mjs";

let isInterrupted = false;
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
  process.on(signal, async () => {
    isInterrupted = true;
    await stopEverything();
    process.exit(128 + os.constants.signals[signal]);
  });
}

try {
  if (options.help) console.log(`${usage}\nRows: ${rows.map((row) => row.id).join(", ")}`);
  else if (options.serve) await serve(named(options.serve)[0]);
  else await measure([...new Set(options.only.flatMap(named))]);
} catch (error) {
  note(error.message);
  process.exitCode = 1;
} finally {
  await stopEverything();
}

function named(name) {
  const found = rows.filter(({ id }) => (name.endsWith("*") ? id.startsWith(name.slice(0, -1)) : id === name));
  if (found.length === 0) throw new Error(`there is no row "${name}"; --help lists them`);
  return found;
}

async function measure(chosen) {
  const { rounds, seconds, scale } = options;
  const machine = `${os.availableParallelism()} cores of ${os.cpus()[0].model}, ${Math.round(os.totalmem() / 2 ** 30)} GB`;
  const run = { date: new Date().toISOString(), machine, rounds, seconds, scale, rows: [] };
  const verdicts = [];
  for (const row of chosen) {
    note(`\n${row.id}`);
    const outcome = await attempt(row);
    if (isInterrupted) return;
    run.rows.push({ id: row.id, ...outcome });
    verdicts.push(...row.goals.map((goal) => judge(goal, outcome)));
    write(options.json, JSON.stringify({ ...run, verdicts }, null, 2));
  }
  console.log(`\n${table(verdicts)}\n`);
  console.log(`Medians of ${rounds} × ${seconds} s on ${machine}${scale === 1 ? "" : `, with ${scale} of the data`}.`);
  if (options.chart) write(options.chart, chart(verdicts));
  note(`Every round is in ${options.json}`);
}

async function attempt(row) {
  try {
    return { figures: await row.measure(await row.contenders()) };
  } catch (error) {
    note(`  failed: ${error.message}`);
    process.exitCode = 1;
    return { figures: [], error: error.message };
  } finally {
    await stopServers();
  }
}

async function serve(row) {
  const servers = (await row.contenders()).filter((contender) => contender.url);
  if (servers.length === 0) throw new Error(`the row "${row.id}" keeps no server running`);
  for (const server of servers) console.log(`\n${server.name}, process ${server.pid}:\n${wrkCommand(server)}`);
  note("\nCtrl-C stops it.");
  await Promise.race(servers.map((server) => server.ended));
}

function write(file, text) {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, `${text}\n`);
}
