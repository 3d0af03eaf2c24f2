// Up to a limit everything works; past it, LIMIT_EXCEEDED.

import test from "ava";
import { DataFrame, Expr, col, lit, pipe } from "pipeframe";
import { failure, fails, throws } from "../support/failures.mjs";
import { applied, valuesOf } from "../support/frames.mjs";
import { oneOf } from "../support/matchers.mjs";
import { nodesOf } from "../support/nodes.mjs";
import { range, repeat } from "../support/values.mjs";

const EXCEEDED = failure("LIMIT_EXCEEDED");
const v = col("v");
const input = { v: [3, 20_001, null] };

/** `v + 1 + 1 + …`, with this many levels. */
const deep = (levels) => repeat(levels - 1, v, Expr.add(1));
const increment = DataFrame.withColumns([pipe(v, Expr.add(1), Expr.named("v"))]);

test("an expression of 1,000 levels works", (t) => {
  const expr = deep(1000);
  const [values] = Object.values(DataFrame.toColumnsSync(applied(input, DataFrame.select([expr]))));
  t.deepEqual(values, [1002, 21_000, null]);
  t.is(nodesOf(expr).length, 1999);
  t.true(Expr.equals(pipe(expr, Expr.rewrite({ mutate: (node) => node })), expr));
  t.true(Expr.equals(Expr.fromJSON(Expr.toJSON(expr)), expr));
  t.is(Expr.hash(expr), Expr.hash(deep(1000)));
  t.is(pipe(expr, Expr.simplify({ v: "Int64" }), Expr.getType({ v: "Int64" })), "Int64");
});

test("a deeper expression is refused", (t) => {
  for (const levels of [1001, 50_000]) {
    throws(t, () => applied(input, DataFrame.select([deep(levels)])), EXCEEDED);
    for (const about of [Expr.toString, Expr.hash, Expr.toJSON]) throws(t, () => about(deep(levels)), EXCEEDED);
  }
});

test("deeper JSON is refused", (t) => {
  for (const levels of [1001, 50_000]) {
    const expr = repeat(levels - 1, { kind: "Column", name: "v" }, (inner) => ({ kind: "Not", expr: inner }));
    throws(t, () => Expr.fromJSON({ version: 1, expr }), EXCEEDED);
  }
});

test("width is not depth", (t) => {
  const thirds = range(10_000, (i) => 3 * i);
  t.deepEqual(valuesOf(input, Expr.anyOf(thirds.map((n) => pipe(v, Expr.eq(n))))), [true, true, null]);
  t.deepEqual(valuesOf(input, Expr.allOf(thirds.map((n) => pipe(v, Expr.lte(n + 3))))), [true, false, null]);
  t.deepEqual(valuesOf(input, pipe(v, Expr.isIn(thirds))), [true, true, null]);
  t.deepEqual(valuesOf(input, Expr.coalesce([...range(10_000, () => v), lit(0)])), [3, 20_001, 0]);
  t.deepEqual(
    valuesOf(
      input,
      Expr.cond(
        thirds.map((n, i) => [pipe(v, Expr.lte(n)), i]),
        -1,
      ),
    ),
    [1, 6667, -1],
  );
});

test("an expression that doubles at each level is refused", (t) => {
  throws(
    t,
    () =>
      valuesOf(
        input,
        repeat(40, v, (half) => pipe(half, Expr.add(half))),
      ),
    EXCEEDED,
  );
});

test("a plan that doubles at each level is refused", async (t) => {
  const doubled = () => repeat(40, DataFrame.fromColumns(input), (half) => DataFrame.concat([half, half]));
  await fails(t, () => DataFrame.count(doubled()), EXCEEDED);
});

test("a plan of 2,000 verbs works, and no longer one", async (t) => {
  const frame = repeat(2000, DataFrame.fromColumns(input), increment);
  t.deepEqual(await DataFrame.toColumns(frame), { v: [2003, 22_001, null] });
  await fails(t, () => DataFrame.toColumns(increment(frame)), EXCEEDED);
});

test("lists of 64 levels work, and no deeper ones", (t) => {
  const value = (levels) => repeat(levels, 1, (item) => [item]);
  const type = (levels) => repeat(levels, "Int64", (item) => ({ List: item }));
  const frame = DataFrame.fromColumns({ v: [value(64)] });
  t.deepEqual(DataFrame.schema(frame), { v: type(64) });
  t.deepEqual(DataFrame.toColumnsSync(frame), { v: [value(64)] });
  throws(t, () => valuesOf(frame, Expr.list([v])), EXCEEDED);
  for (const levels of [65, 50_000]) {
    throws(t, () => DataFrame.fromColumns({ v: [value(levels)] }), EXCEEDED);
    throws(t, () => DataFrame.fromColumns({ v: [] }, { schema: { v: type(levels) } }), EXCEEDED);
    throws(t, () => valuesOf(input, lit(value(levels))), EXCEEDED);
    throws(t, () => valuesOf(input, lit(null, type(levels))), EXCEEDED);
  }
});

test("a value that holds itself is refused", (t) => {
  const ring = {};
  Object.assign(ring, { previous: ring, next: ring });
  const expected = failure(oneOf("LIMIT_EXCEEDED", "INVALID_ARGUMENT", "TYPE_MISMATCH"));
  throws(t, () => DataFrame.fromRows([ring]), expected);
  throws(t, () => valuesOf(input, lit(ring)), expected);
  throws(t, () => Expr.fromJSON({ version: 1, expr: ring }), expected);
});

test("100,000 columns work, and no more", (t) => {
  const frame = DataFrame.fromColumns(Object.fromEntries(range(100_000, (i) => [`c${i}`, [i]])));
  t.deepEqual(pipe(frame, DataFrame.select(["c99999"]), DataFrame.toRowsSync), [{ c99999: 99_999 }]);
  throws(t, () => pipe(frame, DataFrame.withColumns([pipe(lit(0), Expr.named("more"))])), EXCEEDED);
});

test("a cube of too many keys is refused", (t) => {
  const keys = range(40, (i) => pipe(v, Expr.add(i)));
  throws(
    t,
    () => applied(input, [DataFrame.groupBy([Expr.cube(keys)]), DataFrame.aggExprs([Expr.countRows])]),
    EXCEEDED,
  );
});

test("a text too long to hold is refused", async (t) => {
  await fails(t, () => valuesOf({ v: ["a"] }, pipe(v, Expr.strPadEnd(2 ** 40, "."))), EXCEEDED);
});

test("a cross join that cannot fit in memory is refused, but its first rows can be had", async (t) => {
  const side = (name) => DataFrame.fromColumns({ [name]: new Float64Array(100_000) });
  const product = pipe(side("a"), DataFrame.join(side("b"), { how: "cross" }));
  await t.throwsAsync(DataFrame.collect(product), { code: "LIMIT_EXCEEDED", message: /10000000000 rows/ });
  t.deepEqual(await pipe(product, DataFrame.limit(1), DataFrame.toRows), [{ a: 0, b: 0 }]);
});

test("rows whose keys are data are refused before each key has taken a column", (t) => {
  const rows = range(200_000, (id) => ({ [`id ${id}`]: 1 }));
  throws(t, () => DataFrame.fromRows(rows), failure("LIMIT_EXCEEDED", "different keys"));
});
