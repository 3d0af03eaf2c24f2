import { DataFrame, Expr, col, pipe } from "pipeframe";
import { failure } from "../../support/failures.mjs";
import { groups, refuses, rule } from "../../support/rules.mjs";

const sales = DataFrame.fromColumns({ shop: ["n", "n", "s", null], year: [1, 2, 1, 1], units: [1, 2, 4, 8] });
const total = pipe(col("units"), Expr.sum, Expr.named("total"));
const allShops = pipe(col("shop"), Expr.grouping, Expr.named("allShops"));

export default [
  rule(
    "rollup groups by every leading run of keys",
    groups,
    sales,
    [Expr.rollup(["shop", "year"])],
    [total],
    [
      ["shop", "year", "total"],
      ["n", 1, 1],
      ["n", 2, 2],
      ["s", 1, 4],
      [null, 1, 8],
      ["n", null, 3],
      ["s", null, 4],
      [null, null, 8],
      [null, null, 15],
    ],
  ),
  rule(
    "cube groups by every combination of keys",
    groups,
    sales,
    [Expr.cube(["shop", "year"])],
    [total],
    [
      ["shop", "year", "total"],
      ["n", 1, 1],
      ["n", 2, 2],
      ["s", 1, 4],
      [null, 1, 8],
      ["n", null, 3],
      ["s", null, 4],
      [null, null, 8],
      [null, 1, 13],
      [null, 2, 2],
      [null, null, 15],
    ],
  ),
  rule(
    "groupingSets groups by exactly those",
    groups,
    sales,
    [Expr.groupingSets([["year"], [], []])],
    [total],
    [
      ["year", "total"],
      [1, 13],
      [2, 2],
      [null, 15],
      [null, 15],
    ],
  ),
  rule(
    "grouping tells a total from a null key",
    groups,
    sales,
    [Expr.rollup(["shop"])],
    [allShops, total],
    [
      ["shop", "allShops", "total"],
      ["n", 0, 3],
      ["s", 0, 4],
      [null, 0, 8],
      [null, 1, 15],
    ],
  ),
  rule(
    "a plain key is in every set",
    groups,
    sales,
    ["year", Expr.rollup(["shop"])],
    [allShops, total],
    [
      ["year", "shop", "allShops", "total"],
      [1, "n", 0, 1],
      [2, "n", 0, 2],
      [1, "s", 0, 4],
      [1, null, 0, 8],
      [1, null, 1, 13],
      [2, null, 1, 2],
    ],
  ),
  rule(
    "an aggregate sees a key that its set leaves out",
    groups,
    sales,
    [Expr.rollup(["year"])],
    [pipe(col("year"), Expr.sum, Expr.named("years"))],
    [
      ["year", "years"],
      [1, 3],
      [2, 2],
      [null, 5],
    ],
  ),
  rule(
    "no rows still have a grand total",
    groups,
    pipe(sales, DataFrame.limit(0)),
    [Expr.cube(["shop"])],
    [total, pipe(Expr.countRows, Expr.named("n"))],
    [
      ["shop", "total", "n"],
      [null, null, 0],
    ],
  ),
  rule("grouping sets belong in groupBy", refuses, failure("INVALID_ARGUMENT"), [
    () => Expr.rollup(["a"]),
    () => Expr.grouping(col("a")),
  ]),
];
