import test from "ava";
import { DataFrame, Expr, col, lit, pipe } from "pipeframe";
import { failure } from "../support/failures.mjs";
import { refusesVerbs, yields, yieldsInAnyOrder } from "../support/frames.mjs";
import { range } from "../support/values.mjs";

const { aggExprs, groupBy, limit, sort } = DataFrame;
const v = col("v");
const total = pipe(v, Expr.sum, Expr.named("total"));
const totalBy = (keys, options) => [groupBy(keys, options), aggExprs([total])];

const sales = { v: [1, 2, 4, 8, 16], shop: ["s", null, "n", "s", null], year: [2, 1, 1, 1, 1] };

test("groups come in order of first appearance, null's too", yields, sales, totalBy(["shop"]), {
  shop: ["s", null, "n"],
  total: [9, 18, 4],
});
test("keys come first, in the order given", yields, sales, totalBy(["year", "shop"]), {
  year: [2, 1, 1, 1],
  shop: ["s", null, "n", "s"],
  total: [1, 18, 4, 8],
});
test("a key of groups may be an expression", yields, sales, totalBy([pipe(v, Expr.gt(2), Expr.named("large"))]), {
  large: [false, true],
  total: [3, 28],
});
test(
  "equal floats are one group",
  yields,
  { k: [NaN, 0, NaN, -0], v: [1, 2, 4, 8] },
  [...totalBy(["k"]), DataFrame.drop(["k"])],
  {
    total: [5, 10],
  },
);
test("a key may be a list", yields, { k: [[1], [1, 2], [1], []], v: [1, 2, 4, 8] }, totalBy(["k"]), {
  k: [[1], [1, 2], []],
  total: [5, 2, 8],
});
test(
  "many groups keep their order",
  yields,
  { k: range(20_000, (i) => -1 - (i % 5000)), v: range(20_000, () => 1) },
  totalBy(["k"]),
  {
    k: range(5000, (i) => -1 - i),
    total: range(5000, () => 4),
  },
);
test(
  "maintainOrder: false gives the same groups",
  yieldsInAnyOrder,
  sales,
  totalBy(["year"], { maintainOrder: false }),
  [
    ["year", "total"],
    [1, 30],
    [2, 1],
  ],
);

test("no keys give one row", yields, sales, totalBy([]), { total: [31] });
test("no keys give one row even from none", yields, sales, [limit(0), ...totalBy([])], { total: [null] });
test("keys give no rows from none", yields, sales, [limit(0), ...totalBy(["shop"])], { shop: [], total: [] });
test("no aggregates give the keys alone", yields, sales, [groupBy(["year"]), aggExprs([])], { year: [2, 1] });

test(
  "an expression may mix aggregates, keys and literals",
  yields,
  sales,
  [
    groupBy(["year"]),
    aggExprs([pipe(Expr.countRows, Expr.mul(col("year")), Expr.named("n")), Expr.named("one")(lit(1))]),
  ],
  { year: [2, 1], n: [2, 4], one: [1, 1] },
);
test("both verbs take a callback", yields, sales, [groupBy((c) => [c.year]), aggExprs((c) => [Expr.mean(c.v)])], {
  year: [2, 1],
  "avg(v)": [1, 7.5],
});
test(
  "a group sees its rows as sorted",
  yields,
  sales,
  [sort(Expr.desc(v)), groupBy(["year"]), aggExprs([Expr.first(v)])],
  {
    year: [1, 2],
    "first(v)": [16, 1],
  },
);

test(
  "a column must be a key or inside an aggregate",
  refusesVerbs,
  sales,
  failure("INVALID_ARGUMENT", /^aggExprs/, /\bv\b/),
  [() => [groupBy(["shop"]), aggExprs([v])]],
);
test("an aggregate is no key", refusesVerbs, sales, failure("INVALID_ARGUMENT"), [() => groupBy([total])]);
test("only aggExprs takes groups, and it takes only groups", refusesVerbs, sales, failure("INVALID_ARGUMENT"), [
  () => [groupBy(["shop"]), limit(1)],
  () => [groupBy(["shop"]), DataFrame.toRowsSync],
  () => aggExprs([total]),
]);

test("the extremes of many infinities are infinite", async (t) => {
  const many = (value) => range(17_000, () => value);
  const input = { k: many(1), low: many(-Infinity), narrow: Float32Array.from(many(-Infinity)), high: many(Infinity) };
  const extremes = [Expr.max(col("low")), Expr.max(col("narrow")), Expr.min(col("high"))];
  const expected = { "max(low)": [-Infinity], "max(narrow)": [-Infinity], "min(high)": [Infinity] };
  await yields(t, input, DataFrame.select(extremes), expected);
  await yields(t, input, [groupBy(["k"]), aggExprs(extremes)], { k: [1], ...expected });
});

test("groups that several threads number come in order of first appearance, each with its own values", (t) => {
  const rows = Array.from({ length: 200_000 }, (_, n) => ({
    a: n % 11 === 0 ? null : `a key of some length ${(n * 31) % 7}`,
    b: Math.floor(n / 30_000) * (n % 3),
    x: n % 5 === 0 ? null : n % 101,
  }));
  const groups = new Map();
  for (const { a, b, x } of rows) {
    const group = groups.get(`${a} ${b}`) ?? groups.set(`${a} ${b}`, { a, b, xs: [] }).get(`${a} ${b}`);
    if (x !== null) group.xs.push(x);
  }
  const expected = [...groups.values()].map(({ a, b, xs }) => {
    const [sorted, middle] = [xs.toSorted((left, right) => left - right), (xs.length - 1) / 2];
    const median = (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
    return { a, b, count: xs.length, sum: xs.reduce((sum, x) => sum + x), median, max: sorted.at(-1) };
  });
  const calls = ["count", "sum", "median", "max"].map((name) => pipe(col("x"), Expr[name], Expr.named(name)));
  const frame = DataFrame.concat([rows.slice(0, 70_000), rows.slice(70_000)].map((part) => DataFrame.fromRows(part)));
  t.deepEqual(pipe(frame, DataFrame.groupBy(["a", "b"]), DataFrame.aggExprs(calls), DataFrame.toRowsSync), expected);
});
