// Shows icons with iconify-icon in Chromium. The arguments are the server's URL, a folder, and the icons' names. Saves a
// picture of each icon, red and 32 pixels high, as N.png in the folder, and prints the origins that the page called.

import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { join } from "node:path";
import process from "node:process";

const require = createRequire(join(process.cwd(), "package.json"));
const [origin, folder, ...names] = process.argv.slice(2);

// The page has an origin of its own, so that CORS is in force.
const pages = createServer((_, response) => response.setHeader("content-type", "text/html").end("<!doctype html>"));
await once(pages.listen(0, "127.0.0.1"), "listening");
const executablePath = execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
const browser = await require("playwright-core").chromium.launch({ executablePath });
try {
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${pages.address().port}/`);
  const called = new Set();
  page.on("request", (request) => request.resourceType() === "fetch" && called.add(new URL(request.url()).origin));
  await page.addScriptTag({ path: join(process.cwd(), "node_modules/iconify-icon/dist/iconify-icon.js") });
  await page.evaluate(
    async ([origin, names]) => {
      const component = customElements.get("iconify-icon");
      component.addAPIProvider("", { resources: [origin], path: "/iconify/" });
      await Promise.all(names.map((name) => component.loadIcon(name)));
      const tag = (name) => `<iconify-icon icon="${name}" noobserver style="font-size: 32px; color: red"></iconify-icon>`;
      document.body.innerHTML = names.map(tag).join("");
    },
    [origin, names],
  );
  for (const [index, icon] of (await page.locator("iconify-icon").all()).entries()) {
    await icon.locator("svg").waitFor();
    await icon.screenshot({ path: join(folder, `${index}.png`) });
  }
  console.log(JSON.stringify([...called]));
} finally {
  await browser.close();
  pages.close();
}
