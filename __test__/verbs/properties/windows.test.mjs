import test from "ava";
import assert from "node:assert/strict";
import fc from "fast-check";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { valuesOf } from "../../support/frames.mjs";
import { holdsForAll, numberedRows, orNull } from "../../support/laws.mjs";
import { AGGREGATES, CELLS, MAX_ROWS } from "../../support/reference/aggregates.mjs";

const schema = { id: "Int64", k: "String", step: "Int64", v: "Int64" };
const v = col("v");

const windows = {
  rows: numberedRows("id", { k: orNull("a", "b"), step: orNull(0, 1, 2, 4, 7), v: orNull(...CELLS) }, MAX_ROWS),
  keys: fc.constantFrom([], ["k"]),
  descending: fc.boolean(),
  nullsFirst: fc.boolean(),
};
const bound = orNull(0, -1, 1, -2, 3);
const bounds = fc.tuple(bound, bound).filter(([from, to]) => (from ?? -Infinity) <= (to ?? Infinity));
const frames = fc.oneof(fc.constant({}), fc.record({ rows: bounds }), fc.record({ range: bounds }));

function computed({ rows, keys, descending, nullsFirst }, expr, frame) {
  const orderBy = pipe(col("step"), descending ? Expr.desc : Expr.asc, nullsFirst ? Expr.nullsFirst : Expr.nullsLast);
  return valuesOf(DataFrame.fromRows(rows, { schema }), pipe(expr, Expr.over(keys, { orderBy, ...frame })));
}

/** For each row, `value(cells, places, at)`: its partition's cells in order, their places on a line, and its index. */
function expected({ rows, keys, descending, nullsFirst }, value) {
  const placeOfNull = nullsFirst ? -Infinity : Infinity;
  const place = ({ step }) => (step === null ? placeOfNull : step * (descending ? -1 : 1));
  return rows.map((row) => {
    const partition = rows
      .filter((other) => keys.every((key) => other[key] === row[key]))
      .sort((a, b) => (place(a) > place(b)) - (place(a) < place(b)));
    return value(
      partition.map((other) => other.v),
      partition.map(place),
      partition.indexOf(row),
    );
  });
}

const aggregateCases = fc.record({ ...windows, frame: frames, name: fc.constantFrom(...Object.keys(AGGREGATES)) });

test("an aggregate over a frame is that of the frame's rows", holdsForAll, aggregateCases, (window) => {
  const [expr, aggregate] = AGGREGATES[window.name];
  const [from, to] = window.frame.rows ?? window.frame.range ?? [null, 0];
  // Only a count can be distinct in a frame whose start moves.
  fc.pre(window.name !== "sumDistinct" || from === null);
  const ofFrame = (cells, places, at) => {
    const line = window.frame.rows ? [...cells.keys()] : places;
    const inside = (i) => (from === null || line[i] >= line[at] + from) && (to === null || line[i] <= line[at] + to);
    return aggregate(cells.filter((_, i) => inside(i)));
  };
  assert.deepEqual(computed(window, expr, window.frame), expected(window, ofFrame));
});

const before = (places, at) => places.filter((place) => place < places[at]);
const running = (name) => (cells, _, at) => AGGREGATES[name][1](cells.slice(0, at + 1));

const POSITIONALS = {
  rowNumber: [Expr.rowNumber, (_, __, at) => at + 1],
  rank: [Expr.rank, (_, places, at) => before(places, at).length + 1],
  denseRank: [Expr.denseRank, (_, places, at) => new Set(before(places, at)).size + 1],
  percentRank: [Expr.percentRank, (_, places, at) => before(places, at).length / Math.max(1, places.length - 1)],
  cumeDist: [Expr.cumeDist, (_, places, at) => places.filter((place) => place <= places[at]).length / places.length],
  ntile: [Expr.ntile(3), (cells, _, at) => cells.map((_, i) => (i % 3) + 1).sort()[at]],
  lag: [Expr.lag(2)(v), (cells, _, at) => cells[at - 2] ?? null],
  lead: [Expr.lead(1)(v), (cells, _, at) => cells[at + 1] ?? null],
  cumSum: [Expr.cumSum(v), running("sum")],
  cumMin: [Expr.cumMin(v), running("min")],
  cumMax: [Expr.cumMax(v), running("max")],
  fillForward: [Expr.fillForward(v), running("last")],
  fillBackward: [Expr.fillBackward(v), (cells, _, at) => AGGREGATES.first[1](cells.slice(at))],
};
const positionalCases = fc.record({ ...windows, name: fc.constantFrom(...Object.keys(POSITIONALS)) });

test("a positional function follows the sorted partition", holdsForAll, positionalCases, (window) => {
  const [expr, value] = POSITIONALS[window.name];
  assert.deepEqual(computed(window, expr), expected(window, value));
});
