// The content that every server gets. Articles, authors and tags are numbered from 1.

import fs from "node:fs";
import { distinct, seeded } from "./random.mjs";
import { words } from "./words.mjs";

/**
 * @typedef {{ number: number, title: string, body: string, date: string, author: number, tags: number[] }} Article
 * @typedef {{ title: string, body: string, date: number, author: string, tags: string[] }} Shown
 */

/** The authors' names. */
export const authors = Array.from({ length: 100 }, (_, index) => `Author ${index + 1}`);
/** The tags' names. */
export const tags = Array.from({ length: 50 }, (_, index) => `Tag ${index + 1}`);
/** The length of a list. */
export const PAGE = 20;
/** Changes whenever the data does. */
export const recipe = ["articles", "random", "words"].map((name) =>
  fs.readFileSync(new URL(`${name}.mjs`, import.meta.url), "utf8"),
);

/**
 * @param {number} number
 * @returns {Article}
 */
export function article(number) {
  const random = seeded(`article ${number}`);
  return {
    number,
    title: words(35, random).join(" "),
    body: words(1000, random).join(" "),
    date: new Date(timeOf(number)).toISOString(),
    author: random(authors.length) + 1,
    tags: tagsOf(number),
  };
}

/**
 * @param {number} count
 * @returns {Generator<Article>}
 */
export function* articles(count) {
  for (let number = 1; number <= count; number++) yield article(number);
}

/**
 * @param {number} number
 * @returns {number[]} The tags of that article.
 */
export function tagsOf(number) {
  return distinct(3, tags.length, seeded(`tags ${number}`)).map((index) => index + 1);
}

/**
 * @param {number} count
 * @returns {number[]} The numbers of that many articles, the newest first.
 */
export function newestFirst(count) {
  return Array.from({ length: count }, (_, index) => index + 1).sort((a, b) => timeOf(b) - timeOf(a));
}

/**
 * @param {number} count
 * @returns {number[]} The numbers of up to 50,000 of that many articles, in random order.
 */
export function shuffled(count) {
  return distinct(50_000, count, seeded("order")).map((index) => index + 1);
}

/**
 * The form in which answers are compared.
 * @param {{ title: string, body: string }} texts
 * @param {string} date
 * @param {string} author
 * @param {string[]} names Of the tags.
 * @returns {Shown}
 */
export function shown({ title, body }, date, author, names) {
  return { title, body, date: Date.parse(date), author, tags: names.toSorted() };
}

/**
 * @param {number} number
 * @returns {Shown} What a server should say of that article.
 */
export function expectedArticle(number) {
  const made = article(number);
  return shown(
    made,
    made.date,
    authors[made.author - 1],
    made.tags.map((tag) => tags[tag - 1]),
  );
}

// Multiplying modulo a prime gives each article a second of its own, unrelated to the order of creation.
function timeOf(number) {
  return Date.UTC(2015, 0) + ((number * 185_410_197) % 300_000_007) * 1000;
}
