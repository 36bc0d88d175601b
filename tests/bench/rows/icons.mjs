// Icons as SVG and as Iconify JSON, against Iconify's own server.

import { distinct, seeded } from "../data/random.mjs";
import { json, send } from "../harness/http.mjs";
import { options } from "../harness/options.mjs";
import { race } from "../harness/rounds.mjs";
import { iconSet, PREFIX, startIconify } from "../servers/iconify.mjs";
import { emptySite } from "../servers/quoin-site.mjs";
import { startQuoin } from "../servers/quoin.mjs";

const BATCHES = 2000;
const BATCH = 10;

/** @type {import("./index.mjs").Row[]} */
export const icons = [
  row("icon-svg", "Icon as SVG", asSvg),
  row("icon-json", `${BATCH} icons as Iconify JSON`, asJson),
];

/**
 * Starts Quoin with the set as its one pack. Icons are not in the database, so only the run's first is used.
 * @param {Record<string, string>} [env]
 * @returns {Promise<import("../servers/quoin.mjs").Server>}
 */
export async function startWithIcons(env) {
  const files = {
    "quoin.yml": "name: Benchmark\nlanguages: [en]\n",
    "site.icons.yml": `${PREFIX}:\n  extractor: iconify\n  config: { sources: [sets/*.json] }\n`,
    [`sets/${PREFIX}.json`]: await iconSet(),
  };
  const site = await emptySite("quoin-icons", files, options.databases[0]);
  return startQuoin(site, { env, probe: (url) => send(url, { path: `/iconify/${PREFIX}/home.svg` }) });
}

/** @returns {Promise<{ name: string, body: string, box: string }[]>} The set's icons, in random order. */
export async function shuffledIcons() {
  const set = JSON.parse(await iconSet());
  const all = Object.entries(set.icons).map(([name, icon]) => ({ name, body: icon.body, box: boxOf(set, icon) }));
  return distinct(all.length, all.length, seeded("icons")).map((index) => all[index]);
}

function row(id, work, requestsFor) {
  const contenders = async () => {
    const all = await shuffledIcons();
    const quoin = requestsFor(await startWithIcons(), "/iconify", all);
    return options.hasPeers ? [quoin, requestsFor(await startIconify(), "", all)] : [quoin];
  };
  return { id, goals: [{ work, metric: "rate", unit: "/s", atLeast: 5 }], contenders, measure: race };
}

function asSvg(server, root, all) {
  const requests = all.map(({ name }) => ({ path: `${root}/${PREFIX}/${name}.svg` }));
  const answer = async (index) => {
    const body = String((await send(server.url, requests[index])).body);
    return artwork({ body, box: /viewBox="(.*?)"/.exec(body)?.[1] });
  };
  return { ...server, requests, answer, expected: (index) => artwork(all[index]) };
}

function asJson(server, root, all) {
  const random = seeded("batches");
  const batches = Array.from({ length: BATCHES }, () => distinct(BATCH, all.length, random).map((index) => all[index]));
  const requests = batches.map((batch) => ({
    path: `${root}/${PREFIX}.json?icons=${batch.map(({ name }) => name).join("%2C")}`,
  }));
  const answer = async (index) => {
    const set = await json(server.url, requests[index]);
    return batches[index].map(({ name }) => artwork({ body: set.icons[name].body, box: boxOf(set, set.icons[name]) }));
  };
  return { ...server, requests, answer, expected: (index) => batches[index].map(artwork) };
}

// Quoin cleans markup, so its bytes may differ where the drawing does not.
function artwork({ body, box }) {
  return { box, paths: body.match(/ d=".*?"/g) };
}

function boxOf(set, icon) {
  const { left = 0, top = 0, width = 16, height = 16 } = { ...set, ...icon };
  return [left, top, width, height].join(" ");
}
