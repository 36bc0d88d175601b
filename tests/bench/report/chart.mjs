// The ratios as an SVG chart: a dot for each, on a band that shows its goal.

import { bound, rounded } from "./table.mjs";
import { deciding } from "./verdict.mjs";

const [WIDTH, LEFT, RIGHT, TOP, LINE] = [860, 390, 730, 56, 26];

// It has its own background, as a page's theme need not be the system's.
const STYLE = `
  svg { --paper: #fff; --ink: #24292f; --faint: #636c76; --rule: #d8dee4; --band: #d7ebe7; --met: #0f766e; --missed: #b45309 }
  @media (prefers-color-scheme: dark) {
    svg { --paper: #0d1117; --ink: #e6edf3; --faint: #9198a1; --rule: #30363d; --band: #173a37; --met: #5eead4; --missed: #fbbf24 }
  }
  text { font: 13px system-ui, sans-serif; fill: var(--ink) }
  .faint { fill: var(--faint) }
  .paper { fill: var(--paper) }
  .band { fill: var(--band) }
  .rule { stroke: var(--rule) }
  .met { fill: var(--met) }
  .missed { fill: var(--paper); stroke: var(--missed); stroke-width: 2 }`;

/**
 * @param {import("./verdict.mjs").Verdict[]} verdicts Those without a ratio are left out.
 * @returns {string}
 */
export function chart(verdicts) {
  const lines = verdicts.map((verdict) => ({ ...verdict, ...deciding(verdict) })).filter((line) => line.ratio);
  const powers = lines.flatMap((line) => [line.ratio, line.atLeast ?? line.atMost]).map(Math.log10);
  const [low, high] = [Math.floor(Math.min(-1, ...powers)), Math.ceil(Math.max(1, ...powers))];
  const x = (ratio) => Math.round(LEFT + ((Math.log10(ratio) - low) / (high - low)) * (RIGHT - LEFT));
  const bottom = TOP + lines.length * LINE;
  const ticks = Array.from({ length: high - low + 1 }, (_, index) => 10 ** (low + index));
  const title = "Quoin's figure divided by the other's. A band is a goal, and a hollow dot misses it.";
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${bottom + 36}" width="${WIDTH}" role="img">`,
    `<title>${title}</title>`,
    `<style>${STYLE}\n</style>`,
    `<rect class="paper" width="100%" height="100%" rx="6"/>`,
    `<text class="faint" x="16" y="28">${title}</text>`,
    ...ticks.map((tick) => `<path class="rule" d="M${x(tick)} ${TOP - 4}V${bottom + 4}"/>`),
    ...ticks.map(
      (tick) => `<text class="faint" x="${x(tick)}" y="${bottom + 22}" text-anchor="middle">${rounded(tick)}×</text>`,
    ),
    ...lines.flatMap((line, index) => draw(line, x, TOP + (index + 0.5) * LINE)),
    "</svg>",
  ].join("\n");
}

function draw(line, x, y) {
  const [from, to] = line.atLeast ? [x(line.atLeast), RIGHT] : [LEFT, x(line.atMost)];
  const against = line.reference.name.replace(/^Quoin on \w+, /, "");
  return [
    `<text x="16" y="${y + 4}">${line.work} <tspan class="faint">vs ${against}</tspan></text>`,
    `<rect class="band" x="${from}" y="${y - 7}" width="${to - from}" height="14" rx="2"/>`,
    `<circle class="${line.isMet ? "met" : "missed"}" cx="${x(line.ratio)}" cy="${y}" r="5"/>`,
    `<text x="${RIGHT + 60}" y="${y + 4}" text-anchor="end">${rounded(line.ratio)}×</text>`,
    `<text class="faint" x="${RIGHT + 72}" y="${y + 4}">${bound(line)}</text>`,
  ];
}
