// An aggregate inside another aggregate or a window function: in pivot, and through rewrites, storage and SQL.

import test from "ava";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { failure, throws } from "../support/failures.mjs";
import { applied, refusesVerbs, valuesOf, yields } from "../support/frames.mjs";

const { aggExprs, filterExpr, groupBy, pivot, select } = DataFrame;
const x = col("x");
const out = Expr.named("out");
const sales = DataFrame.fromColumns({ g: ["n", "n", "n", "s"], total1: [1, 1, 2, 1], x: [1, 3, 4, 8] });
const aboveLeast = pipe(x, Expr.sub(Expr.min(x)));
const size = Expr.udaf({ name: "size", args: ["Int64"], returns: "Int64" }, (values) => values.length);
const functions = { size };

const inRows = (expr) => select([out(expr)]);
const by =
  (...keys) =>
  (expr) => [groupBy(keys), aggExprs([out(expr)])];
const inCells = (values) => [pivot({ index: ["g"], on: "total1", onValues: [1], values }), inRows(col("1"))];
const inFilter = (expr) => [filterExpr(expr), inRows(x)];
const runningShare = pipe(x, Expr.div(Expr.sum(x)), Expr.cumSum, Expr.over(["g"]));
const runningTotal = pipe(x, Expr.sum, Expr.cumSum, Expr.over(["g"]));

const CASES = [
  ["a running share", inRows, runningShare, [0.125, 0.5, 1, 1]],
  ["a filter by a running share", inFilter, pipe(runningShare, Expr.lt(1)), [1, 3]],
  ["a running udaf", inRows, pipe(size(x), Expr.cumSum, Expr.over(["g"])), [3, 6, 9, 1]],
  [
    "an ordered aggregate",
    inRows,
    pipe(Expr.sql("first(x ORDER BY x DESC)"), Expr.max, Expr.over(["g"])),
    [4, 4, 4, 8],
  ],
  ["a running total of groups", by("g", "total1"), runningTotal, [4, 8, 8]],
  ["a running count of groups", by("g", "total1"), pipe(Expr.countRows, Expr.cumSum, Expr.over(["g"])), [2, 3, 1]],
  ["a total of groups", by("g", "total1"), pipe(x, Expr.sum, Expr.sum, Expr.over(["g"])), [8, 8, 8]],
  ["an aggregate of a group's aggregate", by("g"), Expr.sum(aboveLeast), [5, 0]],
  ["an aggregate of a group's udaf", by("g"), Expr.sum(size(x)), [9, 1]],
  ["a window over those", by("g", "total1"), pipe(aboveLeast, Expr.sum, Expr.sum, Expr.over(["g"])), [2, 2, 0]],
  ["an aggregate of the frame's aggregate", inRows, Expr.sum(aboveLeast), [12]],
  ["an aggregate of a cell's aggregate", inCells, pipe(x, Expr.sub(Expr.max(x)), Expr.sum), [-2, 0]],
];

const COPIES = {
  itself: (expr) => expr,
  stored: (expr) => Expr.fromJSON(JSON.parse(JSON.stringify(Expr.toJSON(expr))), { functions }),
  rewritten: Expr.rewrite({ mutate: (node) => ({ ...node }) }),
  simplified: Expr.simplify(),
  printed: (expr) => Expr.sql(Expr.toSql(expr), { functions }),
};

for (const [title, verbs, expr, expected] of CASES) {
  test(`${title} is the same when stored, rewritten or written as SQL`, (t) => {
    for (const [name, copy] of Object.entries(COPIES)) {
      t.deepEqual(DataFrame.toColumnsSync(applied(sales, verbs(copy(expr)))).out, expected, name);
    }
    const text = pipe(applied(sales, verbs(expr)), DataFrame.toSql({ sales }));
    t.deepEqual(DataFrame.toColumnsSync(DataFrame.sql(text, { sales }, { functions })).out, expected, text);
  });
}

test("a rewrite of a key reaches the inner aggregate", (t) => {
  const renamed = pipe(runningShare, Expr.rewrite({ mutate: (node) => (node.name === "g" ? col("shop") : node) }));
  t.deepEqual(valuesOf({ shop: [1, 1, 2], x: [1, 3, 5] }, renamed), [0.25, 1, 1]);
});

test(
  "the keys of an inner aggregate are no part of the name",
  yields,
  sales,
  select([pipe(x, Expr.sum, Expr.max, Expr.over(["g"]))]),
  { "max(sum(x)) OVER (PARTITION BY g)": [8, 8, 8, 8] },
);

test("Expr.toSql writes the keys of an inner aggregate, and Expr.sql reads them back", (t) => {
  t.is(Expr.toSql(runningTotal), "cum_sum(over_keys(sum(x), g)) OVER (PARTITION BY g)");
  t.is(Expr.compare(runningTotal, Expr.sql(Expr.toSql(runningTotal))), 0);
  throws(t, () => Expr.sql("over_keys(x, g)"), failure("INVALID_ARGUMENT", "over_keys takes an aggregate"));
  t.is(Expr.toSql(pipe(x, Expr.sum, Expr.max, Expr.over([]))), "max(sum(x)) OVER ()");
  t.is(Expr.toSql(Expr.sum(aboveLeast)), "sum(x - min(x))");
});

test("grouping sets refuse an aggregate inside another", refusesVerbs, sales, failure("UNSUPPORTED", "rollup"), [
  () => by(Expr.rollup(["g"]))(Expr.sum(aboveLeast)),
  () => by("total1", Expr.cube(["g"]))(Expr.sum(aboveLeast)),
]);

test("a window cannot be inside a group's aggregate", refusesVerbs, sales, failure("INVALID_ARGUMENT", "window"), [
  () => by("g")(pipe(x, Expr.cumSum, Expr.max)),
  () => by("g")(pipe(x, Expr.sum, Expr.over(["g"]), Expr.max)),
]);

test("pivot refuses an aggregate in on", refusesVerbs, sales, failure("INVALID_ARGUMENT", "`on`"), [
  () => pivot({ index: ["g"], on: Expr.max(x), onValues: [1], values: Expr.sum(x) }),
]);

test("a SQL query refuses an aggregate inside another", (t) => {
  for (const text of ["SELECT sum(sum(x)) FROM sales", "SELECT sum(sum(x)) FROM sales GROUP BY g"]) {
    throws(t, () => DataFrame.sql(text, { sales }), failure("INVALID_ARGUMENT", "inside another aggregate"));
  }
});
