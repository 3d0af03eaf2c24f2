// The dice of one case. A seed and a case's number decide all its throws, so any case can be run again alone.

export function randomOf(seed, index) {
  let state = Math.imul(seed ^ 0x2545f491, 0x2c1b3c6d) ^ Math.imul(index + 1, 0x297a2d39);
  const below = (limit) => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return Math.floor((((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32) * limit);
  };
  const pick = (choices) => choices[below(choices.length)];
  return {
    below,
    pick,
    oneIn: (count) => below(count) === 0,
    /** What one of the functions gives. */
    either: (...makers) => pick(makers)(),
    /** Up to `most` results of `make`. */
    some: (most, make) => Array.from({ length: below(most + 1) }, (_, position) => make(position)),
    /** From one to `most` results of `make`. */
    several: (most, make) => Array.from({ length: 1 + below(most) }, (_, position) => make(position)),
    /** From one to `most` of the choices, none twice, in any order. */
    subset(most, choices) {
      const rest = [...choices];
      return Array.from(
        { length: Math.min(1 + below(most), rest.length) },
        () => rest.splice(below(rest.length), 1)[0],
      );
    },
    /** One choice of the pairs `[weight, choice]`. The weights are whole numbers, and `false` counts as 0. */
    weighted(...pairs) {
      let rest = below(pairs.reduce((total, [weight]) => total + weight, 0));
      return pairs.find(([weight]) => (rest -= weight) < 0)[1];
    },
  };
}
