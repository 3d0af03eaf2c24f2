// Checks of whole frames. Each takes an input (a frame, or an object of columns) and a verb or a list of verbs.

import { inspect } from "node:util";
import { DataFrame, Expr, pipe } from "pipeframe";
import { throws } from "./failures.mjs";
import { matches } from "./matchers.mjs";

/** The tests of Spark set `check`, which then takes the place of `yields`. */
export const elsewhere = { check: undefined };

/** The result has these columns, in this order. */
export async function yields(t, input, steps, expected) {
  if (elsewhere.check) return elsewhere.check(t, applied(input, []), steps, expected);
  const frame = applied(input, steps);
  t.deepEqual(DataFrame.columns(frame), Object.keys(expected));
  matches(t, await DataFrame.toColumns(frame), expected);
  t.is(await DataFrame.count(frame), Object.values(expected)[0].length);
  t.deepEqual(DataFrame.schema(await DataFrame.collect(frame)), DataFrame.schema(frame));
}

/** The result has the columns of `header`, and these rows in any order. */
export async function yieldsInAnyOrder(t, input, steps, [header, ...expected]) {
  const frame = applied(input, steps);
  t.deepEqual(DataFrame.columns(frame), header);
  const actual = (await DataFrame.toRows(frame)).map((row) => header.map((name) => row[name]));
  t.deepEqual(inOneOrder(actual), inOneOrder(expected));
}

/** Each verb throws when it is made or applied, before any terminal. */
export function refusesVerbs(t, input, expected, makers) {
  for (const make of makers) throws(t, () => applied(input, make()), expected, String(make));
}

export const applied = (input, steps) =>
  pipe(typeof input.pipe === "function" ? input : DataFrame.fromColumns(input), ...[steps].flat());

/** `frame` with `expr` as the column "out". */
export const withOut = (frame, expr) => applied(frame, DataFrame.withColumns([pipe(expr, Expr.named("out"))]));

/** The value of `expr` on each row. */
export const valuesOf = (frame, expr) =>
  pipe(withOut(frame, expr), DataFrame.select(["out"]), DataFrame.toColumnsSync).out;

export const inOneOrder = (rows) => rows.toSorted((left, right) => (inspect(left) < inspect(right) ? -1 : 1));
