// An aggregate inside another aggregate or a window function.

import { DataFrame, Expr, col, pipe } from "pipeframe";
import { failure } from "../../support/failures.mjs";
import { aggregates, derives, groups, refuses, rule, selects } from "../../support/rules.mjs";

const [a, b, x] = ["a", "b", "x"].map((name) => col(name));

/** Two interleaved partitions, one of them null's. Their sums are 4 and 40, and their means 2 and 20. */
const shops = DataFrame.fromColumns({ g: ["n", null, "n", null], step: [2, 1, 1, 2], x: [1, 10, 3, 30] });
const byShop = (options) => Expr.over(["g"], options);
const share = pipe(x, Expr.div(Expr.sum(x)));
const deviation = (value) => pipe(value, Expr.sub(Expr.mean(value)), Expr.abs);
const isHigh = (value) => pipe(value, Expr.gt(Expr.mean(value)));
const size = Expr.udaf({ name: "size", args: ["Int64"], returns: "Int64" }, (values) => values.length);
const listed = Expr.udaf({ name: "listed", args: ["Int64"], returns: "String" }, (values) => JSON.stringify(values));
const out = Expr.named("out");

/** The groups by `g` and `step` have the sums 3, 4 and 8, and 2, 1 and 1 rows. */
const sales = DataFrame.fromColumns({ g: ["n", "n", "n", "s"], step: [1, 1, 2, 1], x: [1, 2, 4, 8] });

const inPartitions = [
  ["in a running total", pipe(share, Expr.cumSum, byShop()), [0.25, 0.25, 1, 1]],
  ["in an aggregate", pipe(deviation(x), Expr.mean, byShop()), [1, 10, 1, 10]],
  ["two levels down", pipe(x, Expr.add(Expr.max(deviation(x))), Expr.sum, byShop()), [6, 60, 6, 60]],
  ["in where", pipe(x, Expr.sum, Expr.where(isHigh(x)), byShop()), [3, 30, 3, 30]],
  [
    "whatever the outer where keeps",
    pipe(share, Expr.sum, Expr.where(pipe(col("step"), Expr.eq(1))), byShop()),
    [0.75, 0.25, 0.75, 0.25],
  ],
  ["under distinct", pipe(isHigh(x), Expr.count, Expr.distinct, byShop()), [2, 2, 2, 2]],
  [
    "with its own where",
    pipe(x, Expr.sum, Expr.where(pipe(col("step"), Expr.eq(1))), Expr.cumSum, byShop()),
    [3, 10, 6, 20],
  ],
  ["in lag's default", pipe(x, Expr.lag(1, Expr.max(x)), byShop()), [3, 30, 1, 10]],
  ["in a branch", pipe(Expr.cond([[isHigh(x), Expr.min(x)]], 0), Expr.cumSum, byShop()), [0, 0, 1, 10]],
  ["if it is a udaf", pipe(size(x), Expr.cumSum, byShop()), [2, 2, 4, 4]],
  ["without orderBy", pipe(share, Expr.sum, byShop({ orderBy: "step" })), [1, 0.25, 0.75, 1]],
  ["without the frame", pipe(share, Expr.sum, byShop({ orderBy: "step", rows: [0, 0] })), [0.25, 0.25, 0.75, 0.75]],
  ["in the order of the rows", pipe(x, Expr.first, Expr.max, byShop({ orderBy: "step" })), [1, 10, 1, 10]],
  ["in an order of its own", pipe(Expr.sql("first(x ORDER BY step)"), Expr.max, byShop()), [3, 10, 3, 10]],
  ["in a function that has a window", pipe(Expr.sql("sum(x / sum(x)) OVER ()"), byShop()), [2, 2, 2, 2]],
  ["in the order of another window", pipe(Expr.rank, Expr.over([], { orderBy: deviation(x) }), byShop()), [1, 3, 1, 3]],
];

export default [
  ...inPartitions.map(([title, expr, values]) =>
    rule(`an aggregate takes the partition of over ${title}`, derives, shops, expr, values),
  ),
  rule(
    "an inner aggregate keeps a window of its own",
    derives,
    shops,
    pipe(x, Expr.sum, Expr.over([]), Expr.cumSum, byShop()),
    [44, 44, 88, 88],
  ),
  rule(
    "an inner aggregate takes the nearest over, even one without keys",
    derives,
    shops,
    pipe(deviation(x), Expr.max, Expr.over([]), Expr.add(Expr.sum(x)), byShop()),
    [23, 59, 23, 59],
  ),
  rule(
    "an aggregate in a where after over is outside its subject",
    derives,
    shops,
    pipe(Expr.countRows, byShop(), Expr.where(isHigh(x))),
    [0, 1, 0, 1],
  ),
  rule(
    "an aggregate among the keys of over takes the whole frame",
    derives,
    shops,
    pipe(x, Expr.sum, Expr.max, Expr.over([isHigh(x)])),
    [14, 14, 14, 30],
  ),
  rule(
    "the OVER of SQL does not reach an inner aggregate",
    derives,
    shops,
    Expr.sql("max(sum(x)) OVER (PARTITION BY g)"),
    [44, 44, 44, 44],
  ),

  rule("an aggregate inside another takes the group", aggregates, Expr.mean(deviation(a)), "Float64", [
    [{ a: [1, 3] }, 1],
    [{ a: [10, null, 30] }, 10],
    [{ a: [null] }, null],
    [{ a: [] }, null],
  ]),
  rule("an aggregate in where takes the group", aggregates, pipe(Expr.countRows, Expr.where(isHigh(a))), "Int64", [
    [{ a: [1, 2, 6] }, 1],
    [{ a: [10, 40, 40] }, 2],
    [{ a: [] }, 0],
  ]),
  rule("a udaf inside a udaf takes the group", aggregates, listed(pipe(a, Expr.mul(size(a)))), "String", [
    [{ a: [1, 2] }, "[2,4]"],
    [{ a: [1, null, 3] }, "[3,null,9]"],
  ]),
  rule("an aggregate inside another keeps its name in select", selects, shops, [Expr.max(deviation(x))], {
    "max(abs(x - avg(x)))": [19],
  }),
  rule(
    "an aggregate inside another takes the group of a computed key",
    groups,
    shops,
    [pipe(x, Expr.gt(5), Expr.named("large"))],
    [pipe(deviation(x), Expr.max, out)],
    [
      ["large", "out"],
      [false, 1],
      [true, 10],
    ],
  ),
  rule(
    "in a window over groups, an aggregate takes the group",
    groups,
    sales,
    ["g", "step"],
    [
      pipe(x, Expr.sum, Expr.cumSum, byShop({ orderBy: "step" }), Expr.named("running")),
      pipe(Expr.countRows, Expr.cumSum, byShop({ orderBy: "step" }), Expr.named("rows")),
      pipe(deviation(x), Expr.max, Expr.sum, byShop(), Expr.named("spread")),
      pipe(x, Expr.sum, Expr.sum, byShop()),
    ],
    [
      ["g", "step", "running", "rows", "spread", "sum(sum(x)) OVER (PARTITION BY g)"],
      ["n", 1, 3, 2, 0.5, 7],
      ["n", 2, 7, 3, 0.5, 7],
      ["s", 1, 8, 1, 0, 8],
    ],
  ),
  rule(
    "in a window over grouping sets, an aggregate takes the group",
    groups,
    sales,
    [Expr.rollup(["g"])],
    [pipe(x, Expr.sum, Expr.max, Expr.over([Expr.grouping(col("g"))]), out)],
    [
      ["g", "out"],
      ["n", 8],
      ["s", 8],
      [null, 15],
    ],
  ),
  rule("the keys of an inner aggregate must exist", refuses, failure("COLUMN_NOT_FOUND", '"missing"'), [
    () => pipe(a, Expr.sum, Expr.cumSum, Expr.over([b, "missing"])),
  ]),
];
