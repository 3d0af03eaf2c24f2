import test from "ava";
import assert from "node:assert/strict";
import fc from "fast-check";
import { DataFrame, Expr, pipe } from "pipeframe";
import { inOneOrder } from "../../support/frames.mjs";
import { holdsForAll, numberedRows, orNull } from "../../support/laws.mjs";
import { AGGREGATES, CELLS, MAX_ROWS } from "../../support/reference/aggregates.mjs";

const schema = { id: "Int64", k: "String", x: "Float64", v: "Int64" };
const rows = numberedRows("id", { k: orNull("a", "", "é"), x: orNull(0.5, NaN), v: orNull(...CELLS) }, MAX_ROWS);
const keys = fc.shuffledSubarray(["k", "x"]);
const names = fc.subarray(Object.keys(AGGREGATES), { minLength: 1, maxLength: 3 });

const sameKeys = (by, a, b) => by.every((key) => Object.is(a[key], b[key]));

/** The groups in order of first appearance. */
const groupsOf = (input, by) =>
  input
    .map((row) => input.filter((other) => sameKeys(by, row, other)))
    .filter((group, index) => group[0] === input[index]);

const summaries = (input, by, aggregates) =>
  (by.length > 0 ? groupsOf(input, by) : [input]).map((group) =>
    Object.fromEntries([
      ...by.map((key) => [key, group[0][key]]),
      ...aggregates.map((name) => [name, AGGREGATES[name][1](group.map(({ v }) => v))]),
    ]),
  );

const computed = (input, by, aggregates) =>
  pipe(
    DataFrame.fromRows(input, { schema }),
    DataFrame.groupBy(by),
    DataFrame.aggExprs(aggregates.map((name) => pipe(AGGREGATES[name][0], Expr.named(name)))),
    DataFrame.toRowsSync,
  );

test("groupBy aggregates each group, in order", holdsForAll, fc.tuple(rows, keys, names), (given) => {
  assert.deepEqual(computed(...given), summaries(...given));
});

test("a cube is its groupings together", holdsForAll, fc.tuple(rows, names), ([input, aggregates]) => {
  const expected = [["k", "x"], ["k"], ["x"], []]
    .flatMap((by) => summaries(input, by, aggregates))
    .map((row) => ({ k: null, x: null, ...row }));
  assert.deepEqual(inOneOrder(computed(input, [Expr.cube(["k", "x"])], aggregates)), inOneOrder(expected));
});

const KEPT = {
  first: (group) => group.at(0),
  last: (group) => group.at(-1),
  none: (group) => group.length === 1 && group[0],
};
const uniqueCases = fc.tuple(
  rows,
  keys.filter((by) => by.length > 0),
  fc.constantFrom(...Object.keys(KEPT)),
);

test("unique keeps the chosen row of each group, in order", holdsForAll, uniqueCases, ([input, by, keep]) => {
  const kept = groupsOf(input, by).map(KEPT[keep]);
  const actual = pipe(DataFrame.fromRows(input, { schema }), DataFrame.unique(by, { keep }), DataFrame.toRowsSync);
  assert.deepEqual(
    actual,
    input.filter((row) => kept.includes(row)),
  );
});
