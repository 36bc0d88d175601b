// Measures contenders in alternating rounds, and checks their answers.

import { isDeepStrictEqual } from "node:util";
import { note, options } from "./options.mjs";
import { wrk } from "./wrk.mjs";

/**
 * @typedef {object} Contender
 * @property {string} name
 * @property {"postgres" | "sqlite"} [database] Only Quoin has one.
 * @property {boolean} [isReference] Whether this is what Quoin is compared with.
 *
 * @typedef {object} Checked
 * @property {(index: number) => Promise<unknown>} answer Sends that request, and gives what it says in a common form.
 * @property {(index: number) => unknown} expected What the generated data says that it should be.
 *
 * @typedef {Contender & Checked & import("./wrk.mjs").Target} Racer
 * @typedef {Record<string, number>} Sample
 * @typedef {Contender & { medians: Sample, rounds: Sample[] }} Figures
 */

/** How many requests have their answers checked. */
export const CHECKED = 20;

/**
 * Takes a sample of each contender in turn, round after round.
 * @template {Contender} T
 * @param {T[]} contenders
 * @param {(contender: T, isWarmUp: boolean) => Promise<Sample>} sample
 * @param {{ warmsUp?: boolean }} settings A warm-up is a first round that does not count.
 * @returns {Promise<Figures[]>}
 */
export async function alternate(contenders, sample, { warmsUp = true } = {}) {
  const samples = contenders.map(() => []);
  for (let round = warmsUp ? 0 : 1; round <= options.rounds; round++) {
    for (const [index, contender] of contenders.entries()) {
      const taken = await sample(contender, round === 0);
      if (round > 0) samples[index].push(taken);
      const shown = Object.entries(taken).map(([metric, value]) => `${metric} ${Number(value.toFixed(2))}`);
      note(`  ${round === 0 ? "warm-up" : `round ${round}`}  ${contender.name}: ${shown.join(", ")}`);
    }
  }
  return contenders.map(({ name, database, isReference = false }, index) => {
    const rounds = samples[index];
    const medians = Object.keys(rounds[0]).map((metric) => [metric, median(rounds.map((taken) => taken[metric]))]);
    return { name, database, isReference, medians: Object.fromEntries(medians), rounds };
  });
}

/**
 * Alternates rounds of load, with the answers checked before and after.
 * @template {Racer} T
 * @param {T[]} racers
 * @param {(racer: T, isWarmUp: boolean) => Promise<Sample>} sample
 * @returns {Promise<Figures[]>}
 */
export async function race(racers, sample = wrk) {
  for (const racer of racers) await check(racer);
  const figures = await alternate(racers, sample);
  for (const racer of racers) await check(racer);
  return figures;
}

/**
 * Throws unless the answers to the first requests are as expected.
 * @param {Racer} racer
 */
export async function check({ name, requests, answer, expected }) {
  for (let index = 0; index < Math.min(CHECKED, requests.length); index++) {
    const [given, wanted] = [await answer(index), expected(index)];
    if (isDeepStrictEqual(given, wanted)) continue;
    const [request, ...answers] = [requests[index], given, wanted].map((value) => String(JSON.stringify(value)));
    const difference = [...answers[0]].findIndex((letter, at) => letter !== answers[1][at]);
    const [said, meant] = answers.map((text) => text.slice(Math.max(0, difference - 100)).slice(0, 300));
    throw new Error(`${name} gave a wrong answer\nrequest:  ${request}\nanswer:   ${said}\nexpected: ${meant}`);
  }
}

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
