// A correlated subquery gives what running it once for each enclosing row would give.

import test from "ava";
import assert from "node:assert/strict";
import fc from "fast-check";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { valuesOf } from "../../support/frames.mjs";
import { holdsForAll, numberedRows, orNull } from "../../support/laws.mjs";
import { AGGREGATES, CELLS } from "../../support/reference/aggregates.mjs";

const schema = { id: "Int64", k: "Int64", v: "Int64" };
const rows = numberedRows("id", { k: orNull(1, 2, 3), v: orNull(...CELLS) }, 6);
const [k, v] = [col("k"), col("v")];

const sameKey = [pipe(k, Expr.eq(Expr.outer("k"))), (inner, outer) => inner.k !== null && inner.k === outer.k];
const smaller = [
  pipe(v, Expr.lt(Expr.outer("v"))),
  (inner, outer) => inner.v !== null && outer.v !== null && inner.v < outer.v,
];

/** By name: the subquery's filter, and whether it keeps a row for an enclosing row. */
const CORRELATIONS = {
  sameKey,
  smaller,
  both: [Expr.allOf([sameKey[0], smaller[0]]), (...pair) => sameKey[1](...pair) && smaller[1](...pair)],
  either: [Expr.anyOf([sameKey[0], smaller[0]]), (...pair) => sameKey[1](...pair) || smaller[1](...pair)],
  outerIsNull: [Expr.isNull(Expr.outer("k")), (_, outer) => outer.k === null],
  none: [Expr.isNotNull(k), (inner) => inner.k !== null],
};

const queries = { outer: rows, inner: rows, correlation: fc.constantFrom(...Object.keys(CORRELATIONS)) };

/** The result of `use(subquery)`, and the cells of "v" that the subquery has for each enclosing row. */
function run({ outer, inner, correlation }, use) {
  const [predicate, keeps] = CORRELATIONS[correlation];
  const subquery = pipe(
    DataFrame.fromRows(inner, { schema }),
    DataFrame.filterExpr(predicate),
    DataFrame.select(["v"]),
  );
  return {
    actual: () => valuesOf(DataFrame.fromRows(outer, { schema }), use(subquery)),
    cells: outer.map((row) => inner.filter((other) => keeps(other, row)).map((other) => other.v)),
  };
}

test("exists is whether there is a row", holdsForAll, fc.record(queries), (query) => {
  const { actual, cells } = run(query, Expr.exists);
  assert.deepEqual(
    actual(),
    cells.map((found) => found.length > 0),
  );
});

test(
  "isIn and notIn have three-valued logic",
  holdsForAll,
  fc.record({ ...queries, negated: fc.boolean() }),
  (query) => {
    const { actual, cells } = run(query, (subquery) => pipe(v, (query.negated ? Expr.notIn : Expr.isIn)(subquery)));
    const expected = cells.map((found, index) => {
      const wanted = query.outer[index].v;
      if (wanted !== null && found.includes(wanted)) return !query.negated;
      return found.some((cell) => cell === null || wanted === null) ? null : query.negated;
    });
    assert.deepEqual(actual(), expected);
  },
);

const aggregated = fc.record({ ...queries, name: fc.constantFrom(...Object.keys(AGGREGATES)) });

test("a scalar aggregate is that of the row's own rows", holdsForAll, aggregated, (query) => {
  const [expr, aggregate] = AGGREGATES[query.name];
  const { actual, cells } = run(query, (subquery) => Expr.scalar(pipe(subquery, DataFrame.select([expr]))));
  assert.deepEqual(actual(), cells.map(aggregate));
});

test("a limit counts the row's own rows", holdsForAll, fc.record({ ...queries, offset: fc.nat(2) }), (query) => {
  const { actual, cells } = run(query, (subquery) => Expr.scalar(pipe(subquery, DataFrame.limit(1, query.offset))));
  assert.deepEqual(
    actual(),
    cells.map((found) => found[query.offset] ?? null),
  );
});

test("a scalar fails exactly when a row has two", holdsForAll, fc.record(queries), (query) => {
  fc.pre(query.outer.length > 0);
  const { actual, cells } = run(query, Expr.scalar);
  if (cells.some((found) => found.length > 1)) assert.throws(actual, { code: "INVALID_ARGUMENT" });
  else
    assert.deepEqual(
      actual(),
      cells.map((found) => found[0] ?? null),
    );
});

test(
  "a sort and a limit find the latest row before each",
  holdsForAll,
  fc.tuple(rows, rows, fc.boolean()),
  ([outer, inner, byKey]) => {
    const [predicate, keeps] = CORRELATIONS[byKey ? "both" : "smaller"];
    const latest = pipe(
      DataFrame.fromRows(inner, { schema }),
      DataFrame.filterExpr(predicate),
      DataFrame.sort("v", { descending: true }),
      DataFrame.limit(1),
      DataFrame.select(["id"]),
    );
    assert.deepEqual(
      valuesOf(DataFrame.fromRows(outer, { schema }), Expr.scalar(latest)),
      outer.map((row) => inner.filter((other) => keeps(other, row)).sort((a, b) => b.v - a.v)[0]?.id ?? null),
    );
  },
);

const limited = fc.record({ ...queries, count: fc.nat(2), offset: fc.nat(2) });

test("exists sees only the rows that a limit leaves", holdsForAll, limited, ({ count, offset, ...query }) => {
  const { actual, cells } = run(query, (subquery) => Expr.exists(pipe(subquery, DataFrame.limit(count, offset))));
  assert.deepEqual(
    actual(),
    cells.map((found) => count > 0 && found.length > offset),
  );
});
