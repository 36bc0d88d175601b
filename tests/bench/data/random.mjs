// Random numbers that are the same in every run.

import { createHash } from "node:crypto";

/**
 * @param {string} seed
 * @returns {(limit: number) => number} Gives whole numbers from 0 up to, but without, the limit.
 */
export function seeded(seed) {
  let state = createHash("sha256").update(seed).digest().readInt32LE() | 1;
  return (limit) => {
    // Marsaglia's xorshift.
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * limit);
  };
}

/**
 * @param {number} count
 * @param {number} limit
 * @param {(limit: number) => number} random
 * @returns {number[]} That many different numbers below the limit, in random order.
 */
export function distinct(count, limit, random) {
  const chosen = new Set();
  while (chosen.size < Math.min(count, limit)) chosen.add(random(limit));
  return [...chosen];
}
