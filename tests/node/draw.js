// Draws SVG files and symbols in a grid with headless Chromium, and prints it as a PNG. The argument names a JSON file:
// { folder, side, color, drawings: [{ file, symbol? }] }.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import process from "node:process";

const COLUMNS = 20;

// The packages are those of the working folder, which need not be this one.
const require = createRequire(join(process.cwd(), "package.json"));
const { folder, side, color, drawings } = JSON.parse(readFileSync(process.argv[2], "utf8"));
const files = Object.fromEntries(drawings.map(({ file }) => [file, readFileSync(join(folder, file), "utf8")]));

function layOut({ files, drawings, side, color, columns }) {
  document.body.style.cssText = `margin: 0; color: ${color}; fill: ${color}`;
  // A shadow root for each file keeps its ids and styles from the others.
  const roots = {};
  for (const [file, markup] of Object.entries(files)) {
    roots[file] = document.body.appendChild(document.createElement("div")).attachShadow({ mode: "open" });
    roots[file].innerHTML = markup;
    roots[file].host.style.height = "0";
  }
  drawings.forEach(({ file, symbol }, index) => {
    let svg = roots[file].querySelector("svg");
    if (symbol) {
      svg = roots[file].appendChild(document.createElementNS(svg.namespaceURI, "svg"));
      svg.innerHTML = `<use href="#${symbol}" width="100%" height="100%"/>`;
    }
    const [left, top] = [index % columns, Math.floor(index / columns)].map((place) => `${place * side}px`);
    Object.assign(svg.style, { position: "absolute", left, top, width: `${side}px`, height: `${side}px` });
  });
}

const executablePath = execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
const browser = await require("playwright-core").chromium.launch({ executablePath });
try {
  const viewport = { width: COLUMNS * side, height: Math.ceil(drawings.length / COLUMNS) * side };
  const page = await browser.newPage({ viewport, offline: true });
  await page.evaluate(layOut, { files, drawings, side, color, columns: COLUMNS });
  process.stdout.write(await page.screenshot({ omitBackground: true, timeout: 120_000 }));
} finally {
  await browser.close();
}
