const AWKWARD = [
  ...'\0\t\n\r\x1b\x7f\x85 "\'\\/%{}[]()<>&;:,=*$#!-+.09é注\u2028\ufeff\ufffd😀',
  '\ud83d',
  '__proto__',
  'constructor',
  '99999999999999999999',
];

/** The seeded choices that a fuzz case is handed. */
export function createRandom(seed) {
  let state = Math.imul(seed ^ (seed >>> 16), 0x45d9f3b);

  /** A whole number from 0 up to, but without, `limit`. */
  function below(limit) {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return Math.floor((((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32) * limit);
  }

  const chance = (probability) => below(1e6) < probability * 1e6;
  const pick = (choices) => choices[below(choices.length)];
  const piece = (words) => pick(words.length > 0 && chance(0.7) ? words : AWKWARD);

  /** Up to `most` pieces, each one of `words` or an awkward character. */
  const text = (words = [], most = 12) => Array.from({ length: below(most + 1) }, () => piece(words)).join('');

  /** A sample with a few cuts, repeats, moves and insertions of `words`. */
  function mutate(sample, words = []) {
    let result = sample;
    for (let edits = 1 + below(4); edits > 0; edits--) {
      const start = below(result.length + 1);
      const end = start + below(pick([2, 10, 80]));
      const [before, part, after] = [result.slice(0, start), result.slice(start, end), result.slice(end)];
      result = pick([
        () => before + after,
        () => before + piece(words) + after,
        () => before + text(words, 3) + part + after,
        () => before + part.toUpperCase() + after,
        () => before + part.repeat(chance(0.02) ? 5000 : 2) + after,
        () => before + after.slice(0, 40) + part + after.slice(40),
        () => (chance(0.2) ? before : result),
      ])();
    }
    return result;
  }

  return { seed, below, chance, pick, text, mutate };
}
