// Made-up words, whose frequencies follow Zipf's law.

const WORDS = 50_000;
const SYLLABLES = [..."bdfgklmnprstvz"].flatMap((consonant) => [..."aeiou"].map((vowel) => consonant + vowel));

/** Every word, the most frequent first. Frequent words are short. */
export const vocabulary = Array.from({ length: WORDS }, (_, rank) => spell(rank));

/**
 * @param {number} letters The least length of the text that they make.
 * @param {(limit: number) => number} random
 * @returns {string[]}
 */
export function words(letters, random) {
  const chosen = [];
  for (let length = 0; length < letters; length += chosen.at(-1).length + 1) {
    // When a rank's logarithm is uniform, its chance is inverse to it.
    chosen.push(vocabulary[Math.floor((WORDS + 1) ** (random(2 ** 30) / 2 ** 30)) - 1]);
  }
  return chosen;
}

function spell(rank) {
  const [rest, last] = [Math.floor(rank / SYLLABLES.length), SYLLABLES[rank % SYLLABLES.length]];
  return rest === 0 ? `${last}n` : spell(rest - 1) + last;
}
