// The CPU time of a PNG that is in no cache, against resvg alone.

import { send } from "../harness/http.mjs";
import { options, scaled } from "../harness/options.mjs";
import { alternate } from "../harness/rounds.mjs";
import { cpuMs } from "../harness/usage.mjs";
import { CLIENTS } from "../harness/wrk.mjs";
import { startResvg } from "../servers/baseline.mjs";
import { PREFIX } from "../servers/iconify.mjs";
import { shuffledIcons, startWithIcons } from "./icons.mjs";

/** @type {import("./index.mjs").Row[]} Serving weighs more in a small image, so there are two sizes. */
export const png = [row(64, 7000), row(256, 2000)];

function row(size, count) {
  return {
    id: `png-${size}`,
    goals: [{ work: `Uncached PNG, ${size} pixels`, metric: "microseconds", unit: " µs of CPU", atMost: 1.3 }],
    async contenders() {
      const icons = (await shuffledIcons()).slice(0, scaled(count));
      const contenders = [await quoin(icons, size), ...(options.hasPeers ? [await resvg(icons, size)] : [])];
      return contenders.map((contender) => ({ ...contender, count: icons.length }));
    },
    measure,
  };
}

async function quoin(icons, size) {
  const server = await startWithIcons({ QUOIN_ICON_CACHE_MB: "0" });
  const requests = icons.map(({ name }) => ({ path: `/icons/${PREFIX}/${name}.png?size=${size}` }));
  // Not wrk, which cannot stop after a given number of requests.
  const drawAll = async () => {
    const waiting = requests.values();
    let bytes = 0;
    const client = async () => {
      for (const request of waiting) {
        const { body } = await send(server.url, request);
        if (!isPng(body, size)) throw new Error(`${request.path} is not a PNG of that size`);
        bytes += body.length;
      }
    };
    await Promise.all(Array.from({ length: CLIENTS }, client));
    return bytes;
  };
  return { ...server, requests, drawAll };
}

function resvg(icons, size) {
  const root = `svg xmlns="http://www.w3.org/2000/svg" width="${size}" height="${size}"`;
  return startResvg(icons.map(({ body, box }) => `<${root} viewBox="${box}">${body}</svg>`));
}

async function measure(contenders) {
  const figures = await alternate(contenders, async ({ pid, count, drawAll }) => {
    const before = cpuMs(pid);
    const bytes = await drawAll();
    return { microseconds: ((cpuMs(pid) - before) * 1000) / count, bytes };
  });
  // Like drawings from one encoder are alike in size.
  const sizes = figures.map(({ medians }) => medians.bytes);
  if (Math.max(...sizes) > Math.min(...sizes) * 1.01)
    throw new Error(`the images differ: they have ${sizes.join(" and ")} bytes`);
  return figures;
}

function isPng(bytes, size) {
  return bytes.toString("latin1", 1, 4) === "PNG" && bytes.readUInt32BE(16) === size && bytes.readUInt32BE(20) === size;
}
