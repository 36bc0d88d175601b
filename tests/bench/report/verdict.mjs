// Compares figures with a goal.

/**
 * @typedef {import("../harness/rounds.mjs").Figures} Figures
 *
 * @typedef {object} Comparison
 * @property {number} value Quoin's median.
 * @property {number} [p99]
 * @property {{ name: string, value: number, p99?: number }} [reference] The best of them.
 * @property {number} [ratio]
 * @property {boolean} [isMet]
 *
 * @typedef {import("../rows/index.mjs").Goal & { postgres?: Comparison, sqlite?: Comparison, error?: string }} Verdict
 */

/**
 * @param {import("../rows/index.mjs").Goal} goal
 * @param {{ figures: Figures[], error?: string }} outcome
 * @returns {Verdict}
 */
export function judge(goal, { figures, error }) {
  return { ...goal, postgres: compare(goal, figures, "postgres"), sqlite: compare(goal, figures, "sqlite"), error };
}

/**
 * @param {Verdict} verdict
 * @returns {Comparison | undefined} The one that decides: PostgreSQL's, if it was measured.
 */
export function deciding({ postgres, sqlite }) {
  return postgres ?? sqlite;
}

function compare({ metric, atLeast, atMost, needsLowerP99 }, figures, database) {
  const relevant = figures.filter((one) => (one.database ?? database) === database);
  const summary = ({ name, medians }) => ({ name, value: medians[metric], p99: medians.p99 });
  const [quoin] = relevant.filter((one) => !one.isReference).map(summary);
  const references = relevant.filter((one) => one.isReference).map(summary);
  const reference = references.sort((a, b) => a.value - b.value).at(atLeast ? -1 : 0);
  if (!quoin || !reference) return quoin;
  const ratio = quoin.value / reference.value;
  const isMet = (atLeast ? ratio >= atLeast : ratio <= atMost) && (!needsLowerP99 || quoin.p99 < reference.p99);
  return { ...quoin, reference, ratio, isMet };
}
