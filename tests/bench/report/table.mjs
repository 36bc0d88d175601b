// The results as Markdown.

import { deciding } from "./verdict.mjs";

/**
 * @param {import("./verdict.mjs").Verdict[]} verdicts
 * @returns {string}
 */
export function table(verdicts) {
  const head = ["Work", "Quoin on PostgreSQL", "Quoin on SQLite", "Against", "Its figure", "Ratio", "Goal", "Met"];
  const line = (cells) => `| ${cells.join(" | ")} |`;
  return [line(head), "|---|--:|--:|---|--:|--:|---|---|", ...verdicts.map(cells).map(line)].join("\n");
}

/**
 * @param {number} value
 * @returns {string} It with three significant digits.
 */
export function rounded(value) {
  return value.toLocaleString("en", { maximumSignificantDigits: 3 });
}

/**
 * @param {import("../rows/index.mjs").Goal} goal
 * @returns {string}
 */
export function bound({ atLeast, atMost }) {
  return atLeast ? `≥ ${atLeast}×` : `≤ ${atMost}×`;
}

function cells(verdict) {
  const { work, unit, needsLowerP99, postgres, sqlite, error } = verdict;
  const { reference, ratio, isMet } = deciding(verdict) ?? {};
  const figure = (one) =>
    one ? `${rounded(one.value)}${unit}${needsLowerP99 ? `, p99 ${rounded(one.p99)} ms` : ""}` : "";
  return [
    work,
    figure(postgres),
    figure(sqlite) + (postgres && sqlite?.ratio ? ` (${rounded(sqlite.ratio)}×)` : ""),
    reference?.name.replace(/^Quoin on \w+, /, "Quoin with ") ?? "",
    figure(reference),
    ratio ? `${rounded(ratio)}×` : "",
    bound(verdict) + (needsLowerP99 ? ", lower p99" : ""),
    error ? "failed" : ({ true: "yes", false: "no" }[isMet] ?? ""),
  ];
}
