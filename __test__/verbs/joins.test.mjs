import test from "ava";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { failure } from "../support/failures.mjs";
import { refusesVerbs, yields, yieldsInAnyOrder } from "../support/frames.mjs";
import { range } from "../support/values.mjs";

const { fromColumns, join, limit } = DataFrame;

const left = { k: [2, 1, null, 3], l: ["a", "b", "c", "d"] };
const right = fromColumns({ k: [1, 4, 2, null, 1], r: [10, 20, 30, 40, 50] });
const noRows = pipe(right, limit(0));
const onK = (how, options) => join(right, { on: "k", how, ...options });
const large = pipe(col("r"), Expr.gt(30));

test("join is inner, in the left order, and null matches nothing", yields, left, join(right, { on: "k" }), {
  k: [2, 1, 1],
  l: ["a", "b", "b"],
  r: [30, 10, 50],
});
test("left keeps every left row", yields, left, onK("left"), {
  k: [2, 1, 1, null, 3],
  l: ["a", "b", "b", "c", "d"],
  r: [30, 10, 50, null, null],
});
test("right puts unmatched rows last, with their keys", yields, left, onK("right"), {
  k: [2, 1, 1, 4, null],
  l: ["a", "b", "b", null, null],
  r: [30, 10, 50, 20, 40],
});
test("full keeps every row of both", yields, left, onK("full"), {
  k: [2, 1, 1, null, 3, 4, null],
  l: ["a", "b", "b", "c", "d", null, null],
  r: [30, 10, 50, null, null, 20, 40],
});
test("semi keeps each matched left row once", yields, left, onK("semi"), { k: [2, 1], l: ["a", "b"] });
test("anti keeps the others, null keys too", yields, left, onK("anti"), { k: [null, 3], l: ["c", "d"] });
test("cross pairs every row", yields, { k: [1, 2] }, join(fromColumns({ k: ["x", "y"] }), { how: "cross" }), {
  k: [1, 1, 2, 2],
  k_right: ["x", "y", "x", "y"],
});
test("maintainOrder: false gives the same rows", yieldsInAnyOrder, left, onK("inner", { maintainOrder: false }), [
  ["k", "l", "r"],
  [1, "b", 10],
  [1, "b", 50],
  [2, "a", 30],
]);

test("left of no right rows is all null", yields, left, join(noRows, { on: "k", how: "left" }), {
  ...left,
  r: [null, null, null, null],
});
test("anti of no right rows keeps all", yields, left, join(noRows, { on: "k", how: "anti" }), left);
test("cross with no rows has none", yields, { l: [1] }, join(noRows, { how: "cross" }), { l: [], k: [], r: [] });

test(
  "leftOn and rightOn keep both keys",
  yields,
  { id: [4, 9] },
  join(right, { leftOn: "id", rightOn: "k", how: "left" }),
  {
    id: [4, 9],
    k: [4, null],
    r: [20, null],
  },
);
test("a taken name gets the suffix", yields, { k: [4], r: [0] }, onK("inner"), { k: [4], r: [0], r_right: [20] });
test("the suffix may be chosen", yields, { k: [4], r: [0] }, join(right, { leftOn: "k", rightOn: "k", suffix: "2" }), {
  k: [4],
  r: [0],
  k2: [4],
  r2: [20],
});
test("several keys must all match", yields, { r: [50, 10, 40], k: [1, 2, null] }, join(right, { on: ["k", "r"] }), {
  r: [50],
  k: [1],
});
test(
  "a key may be an expression",
  yields,
  { id: [3] },
  join(right, { leftOn: pipe(col("id"), Expr.add(1)), rightOn: "k" }),
  {
    id: [3],
    k: [4],
    r: [20],
  },
);
test("keys meet in a common type", yields, { k: [1.5, 2] }, onK("semi"), { k: [2] });
test("NaN matches NaN", yields, { k: [NaN, 0.5] }, join(fromColumns({ k: [NaN] }), { on: "k" }), { k: [NaN] });
test("a frame joins itself", yields, right, [onK("inner"), DataFrame.select(["r", "r_right"])], {
  r: [10, 10, 20, 30, 50, 50],
  r_right: [10, 50, 20, 30, 10, 50],
});

test("where is part of the match", yields, left, onK("left", { where: large }), { ...left, r: [null, 50, null, null] });
test("where counts in an anti join", yields, left, onK("anti", { where: large }), {
  k: [2, null, 3],
  l: ["a", "c", "d"],
});
test(
  "where needs no keys, and uses the result's names",
  yields,
  { k: [3, 2, 1] },
  join(fromColumns({ k: [2, 1] }), { where: pipe(col("k"), Expr.gt(col("k_right"))) }),
  { k: [3, 3, 2], k_right: [2, 1, 1] },
);

test("join needs one way to match", refusesVerbs, left, failure("INVALID_ARGUMENT"), [
  () => join(right, {}),
  () => join(right, { leftOn: "k" }),
  () => join(right, { on: "k", leftOn: "k", rightOn: "k" }),
  () => join(right, { leftOn: ["k", "l"], rightOn: ["k"] }),
  () => onK("cross"),
  () => onK("outer"),
  () => join([{ k: 1 }], { on: "k" }),
]);
test("join needs its keys on both sides", refusesVerbs, left, failure("COLUMN_NOT_FOUND", /^join/), [
  () => join(right, { on: "l" }),
  () => join(right, { on: "r" }),
]);
test("text does not join to numbers", refusesVerbs, left, failure("TYPE_MISMATCH", /^join/), [
  () => join(right, { leftOn: "l", rightOn: "k" }),
]);

test("a cross join carries structs with nulls", (t) => {
  const structs = range(200, (n) => (n % 3 === 0 ? null : { n: n % 5 === 0 ? null : n }));
  const crossed = pipe(fromColumns({ l: structs }), join(fromColumns({ r: structs }), { how: "cross" }));
  t.deepEqual(
    DataFrame.toRowsSync(crossed),
    structs.flatMap((l) => structs.map((r) => ({ l, r }))),
  );
});

test(
  "after a cross join, a cast sees only the rows that an earlier filter keeps",
  yields,
  { k: [1, 2], s: ["5", "none"] },
  [
    join(fromColumns({ j: [1], n: [5] }), { how: "cross" }),
    DataFrame.filterExpr(pipe(col("k"), Expr.eq(col("j")))),
    DataFrame.filterExpr(pipe(col("s"), Expr.cast("Int64"), Expr.eq(col("n")))),
  ],
  { k: [1], s: ["5"], j: [1], n: [5] },
);
