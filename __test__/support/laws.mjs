// Runs a fast-check property as an ava test. SEED and RUNS in the environment search further.

import fc from "fast-check";

const seed = Number(process.env.SEED ?? 20_240_229);
const numRuns = Number(process.env.RUNS ?? 200);

/** `check` throws for no value of `arbitrary`. A failure shows the seed and the smallest counterexample. */
export function holdsForAll(t, arbitrary, check) {
  t.notThrows(() =>
    fc.assert(
      fc.property(arbitrary, (value) => void check(value)),
      { seed, numRuns, includeErrorInReport: true },
    ),
  );
}

/** Like `holdsForAll`, for a `check` that returns a Promise. A costly one takes only a `share` of the runs. */
export const holdsForAllAsync = (t, arbitrary, check, { share = 1 } = {}) =>
  t.notThrowsAsync(
    fc.assert(fc.asyncProperty(arbitrary, check), {
      seed,
      numRuns: Math.ceil(numRuns * share),
      includeErrorInReport: true,
    }),
  );

/** One of `values`, or sometimes null. */
export const orNull = (...values) => fc.option(fc.constantFrom(...values), { freq: 5 });

/** Up to `maxLength` rows of these columns, as plain objects, and numbered in the column `counter`. */
export const numberedRows = (counter, columns, maxLength) =>
  fc
    .array(fc.record(columns), { maxLength, size: "max" })
    .map((rows) => rows.map((row, index) => ({ [counter]: index, ...row })));
