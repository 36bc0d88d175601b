// The rows of the table, in its order.

import { cacheHit } from "./cache-hit.mjs";
import { create } from "./create.mjs";
import { memory, start } from "./footprint.mjs";
import { growth } from "./growth.mjs";
import { icons } from "./icons.mjs";
import { bulkImport } from "./import.mjs";
import { png } from "./png.mjs";
import { reads } from "./reads.mjs";
import { search } from "./search.mjs";

/**
 * @typedef {object} Goal A bound on Quoin's median divided by that of the best reference.
 * @property {string} work
 * @property {string} metric Its key in a sample.
 * @property {string} unit
 * @property {number} [atLeast]
 * @property {number} [atMost]
 * @property {boolean} [needsLowerP99]
 *
 * @typedef {object} Row
 * @property {string} id
 * @property {Goal[]} goals
 * @property {() => Promise<any[]>} contenders Loads their data and starts them. They are stopped after the row.
 * @property {(contenders: any[]) => Promise<import("../harness/rounds.mjs").Figures[]>} measure
 */

/** @type {Row[]} */
export const rows = [...reads, cacheHit, create, ...icons, ...png, search, start, memory, ...growth, bulkImport];
