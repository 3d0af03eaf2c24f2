import { DataFrame, Expr, col, pipe } from "pipeframe";
import { failure } from "../../support/failures.mjs";
import { derives, refuses, rule } from "../../support/rules.mjs";
import { MAX, date, utc } from "../../support/values.mjs";

const [a, v, step] = ["a", "v", "step"].map((name) => col(name));
const sum = pipe(v, Expr.sum);

/** Two partitions and a null one, interleaved, with `step` out of order and tied in "n". */
const mixed = DataFrame.fromColumns({
  k: ["n", "s", "n", null, "n", "s", "n", null],
  step: [4, 2, 1, 1, 2, 1, 2, 2],
  v: [1, 10, 2, 100, 4, 20, 8, null],
});
const byStep = (options = {}) => Expr.over(["k"], { orderBy: "step", ...options });

const gaps = { v: [null, 3, null, 1, 5, null] };
const powers = { step: [1, 2, 2, 5, 6], v: [1, 2, 4, 8, 16] };
const inRows = (from, to) => Expr.over([], { orderBy: "step", rows: [from, to] });
const inRange = (from, to) => Expr.over([], { orderBy: "step", range: [from, to] });
const scores = DataFrame.fromColumns({ v: [20, null, 10, 20, 30] });

export default [
  rule(
    "a lag past all rows gives its default on each",
    derives,
    { x: [1, 2] },
    Expr.sql("lag(x, 5, 0) OVER ()"),
    [0, 0],
  ),
  rule(
    "over gives each row its partition's aggregate",
    derives,
    mixed,
    pipe(sum, Expr.over(["k"])),
    [15, 30, 15, 100, 15, 30, 15, 100],
  ),
  rule("over takes several keys", derives, mixed, pipe(sum, Expr.over(["k", "step"])), [
    1,
    10,
    2,
    100,
    12,
    20,
    12,
    null,
  ]),
  rule(
    "over takes an expression as a key",
    derives,
    powers,
    pipe(sum, Expr.over([pipe(step, Expr.mod(2))])),
    [9, 22, 22, 9, 22],
  ),
  rule(
    "an aggregate without over sees the whole frame",
    derives,
    powers,
    pipe(v, Expr.sub(Expr.max(v))),
    [-15, -14, -12, -8, 0],
  ),
  rule(
    "over reaches the aggregates inside its subject",
    derives,
    mixed,
    pipe(v, Expr.sub(Expr.min(v)), Expr.over(["k"])),
    [0, 0, 1, 0, 3, 10, 7, null],
  ),
  rule(
    "a window may be a window's argument",
    derives,
    powers,
    pipe(v, Expr.lag(1), Expr.over([]), Expr.max, Expr.over([])),
    [8, 8, 8, 8, 8],
  ),
  rule(
    "orderBy alone is a running frame, with ties together",
    derives,
    mixed,
    pipe(sum, byStep()),
    [15, 30, 2, 100, 14, 20, 14, 100],
  ),
  rule(
    "orderBy may descend",
    derives,
    powers,
    pipe(sum, Expr.over([], { orderBy: [Expr.desc(step)] })),
    [31, 30, 30, 24, 16],
  ),

  rule("rows count from the current row", derives, powers, pipe(sum, inRows(-1, 1)), [3, 7, 14, 28, 24]),
  rule("rows part ties in the frame's order", derives, powers, pipe(sum, inRows(null, 0)), [1, 3, 7, 15, 31]),
  rule("rows may run to the end", derives, powers, pipe(sum, inRows(0, null)), [31, 30, 28, 24, 16]),
  rule("an empty frame has a null sum", derives, powers, pipe(sum, inRows(-3, -2)), [null, null, 1, 3, 6]),
  rule("an empty frame has a count of 0", derives, powers, pipe(Expr.countRows, inRows(2, 9)), [3, 2, 1, 0, 0]),
  rule(
    "rows stay inside the partition",
    derives,
    mixed,
    pipe(sum, byStep({ rows: [-1, 0] })),
    [9, 30, 2, 100, 6, 20, 12, 100],
  ),
  rule(
    "rows without orderBy use the frame's order",
    derives,
    gaps,
    pipe(v, Expr.mean, Expr.over([], { rows: [-1, 0] })),
    [null, 3, 3, 1, 3, 5],
  ),
  rule("any aggregate takes a frame", derives, powers, pipe(v, Expr.median, inRows(-2, 0)), [1, 1.5, 2, 4, 8]),
  rule("toList shows the frame", derives, powers, pipe(v, Expr.toList, inRows(0, 1)), [
    [1, 2],
    [2, 4],
    [4, 8],
    [8, 16],
    [16],
  ]),
  rule("where works in a frame", derives, powers, pipe(sum, Expr.where(pipe(step, Expr.neq(2))), inRows(-1, 0)), [
    1,
    1,
    null,
    8,
    24,
  ]),
  rule("distinct works in a frame", derives, powers, pipe(step, Expr.countDistinct, inRows(-1, 0)), [1, 2, 1, 2, 2]),
  rule(
    "a moving sum forgets NaN and large values that leave it",
    derives,
    { v: [NaN, 1e20, 1, 2, Infinity, 3, 4] },
    pipe(sum, Expr.over([], { rows: [-1, 0] })),
    [NaN, NaN, 1e20, 3, Infinity, Infinity, 7],
  ),
  rule("a moving max sees NaN", derives, { v: [1, NaN, 3, 2] }, pipe(v, Expr.max, Expr.over([], { rows: [-1, 0] })), [
    1,
    NaN,
    NaN,
    3,
  ]),
  rule(
    "a moving sum never wraps",
    derives,
    { v: [MAX, 1n] },
    pipe(sum, Expr.over([], { rows: [-1, 0] })),
    failure("OVERFLOW"),
  ),

  rule("range measures the key", derives, powers, pipe(sum, inRange(-1, 0)), [1, 7, 7, 8, 24]),
  rule("range may look ahead only", derives, powers, pipe(sum, inRange(1, 3)), [6, 8, 8, 16, null]),
  rule(
    "range follows a descending key",
    derives,
    powers,
    pipe(sum, Expr.over([], { orderBy: Expr.desc(step), range: [-1, 0] })),
    [7, 6, 6, 24, 16],
  ),
  rule(
    "in a range, null keys see each other",
    derives,
    { step: [null, 1, null, 2], v: [1, 2, 4, 8] },
    pipe(sum, inRange(-1, 1)),
    [5, 10, 5, 10],
  ),
  rule(
    "range over dates takes a span, ends included",
    derives,
    DataFrame.fromColumns(
      { step: ["2024-02-23", "2024-03-01", "2024-03-02", "2024-03-20"].map(date), v: [1, 2, 4, 8] },
      { schema: { step: "Date" } },
    ),
    pipe(sum, inRange("-7 days", 0)),
    [1, 3, 6, 8],
  ),
  rule(
    "range over instants takes a span",
    derives,
    { step: ["2024-01-01T10:00", "2024-01-01T10:30", "2024-01-01T11:00:01"].map(utc), v: [1, 2, 4] },
    pipe(sum, inRange("-30 minutes", "1 hour")),
    [3, 7, 4],
  ),

  rule(
    "rowNumber follows the frame's order",
    derives,
    mixed,
    pipe(Expr.rowNumber, Expr.over(["k"])),
    [1, 1, 2, 1, 3, 2, 4, 2],
  ),
  rule("rowNumber follows orderBy, stably", derives, mixed, pipe(Expr.rowNumber, byStep()), [4, 2, 1, 1, 2, 1, 3, 2]),
  rule("rowNumber needs no over", derives, powers, Expr.rowNumber, [1, 2, 3, 4, 5]),
  rule(
    "rank leaves gaps, with nulls last",
    derives,
    scores,
    pipe(Expr.rank, Expr.over([], { orderBy: "v" })),
    [2, 5, 1, 2, 4],
  ),
  rule(
    "rank descending has nulls first",
    derives,
    scores,
    pipe(Expr.rank, Expr.over([], { orderBy: Expr.desc(v) })),
    [3, 1, 5, 3, 2],
  ),
  rule(
    "nullsLast moves them",
    derives,
    scores,
    pipe(Expr.rank, Expr.over([], { orderBy: pipe(v, Expr.desc, Expr.nullsLast) })),
    [2, 5, 4, 2, 1],
  ),
  rule("denseRank leaves no gaps", derives, mixed, pipe(Expr.denseRank, byStep()), [3, 2, 1, 1, 2, 1, 2, 2]),
  rule("NaNs tie", derives, { v: [NaN, 1.5, NaN] }, pipe(Expr.denseRank, Expr.over([], { orderBy: "v" })), [2, 1, 2]),
  rule(
    "percentRank runs from 0 to 1",
    derives,
    scores,
    pipe(Expr.percentRank, Expr.over([], { orderBy: "v" })),
    [0.25, 1, 0, 0.25, 0.75],
  ),
  rule(
    "percentRank of one row is 0",
    derives,
    { v: [7] },
    pipe(Expr.percentRank, Expr.over([], { orderBy: "v" })),
    [0],
  ),
  rule(
    "cumeDist counts ties in",
    derives,
    scores,
    pipe(Expr.cumeDist, Expr.over([], { orderBy: "v" })),
    [0.6, 1, 0.2, 0.6, 0.8],
  ),
  rule(
    "ntile makes the first buckets larger",
    derives,
    powers,
    pipe(Expr.ntile(3), Expr.over([], { orderBy: "step" })),
    [1, 1, 2, 2, 3],
  ),
  rule(
    "ntile may have more buckets than rows",
    derives,
    powers,
    pipe(Expr.ntile(9), Expr.over([], { orderBy: "step" })),
    [1, 2, 3, 4, 5],
  ),

  rule(
    "rank uses the last sort",
    derives,
    pipe(mixed, DataFrame.sort("v"), DataFrame.sort("step")),
    Expr.rank,
    [1, 1, 1, 4, 4, 4, 4, 8],
  ),
  rule(
    "the last sort counts after a filter",
    derives,
    pipe(scores, DataFrame.sort("v", { descending: true }), DataFrame.filterExpr(Expr.isNotNull(v))),
    Expr.rank,
    [1, 2, 2, 4],
  ),
  rule(
    "the last sort counts after its key is dropped",
    derives,
    pipe(DataFrame.fromColumns(powers), DataFrame.sort("step"), DataFrame.drop(["step"])),
    Expr.denseRank,
    [1, 2, 2, 3, 4],
  ),
  rule(
    "the last sort counts after its key is replaced",
    derives,
    pipe(
      DataFrame.fromColumns(powers),
      DataFrame.sort("step"),
      DataFrame.withColumns([pipe(v, Expr.neg, Expr.named("step"))]),
    ),
    pipe(Expr.rank, Expr.over([])),
    [1, 2, 2, 4, 5],
  ),

  rule("lag looks back within the partition", derives, mixed, pipe(v, Expr.lag(1), Expr.over(["k"])), [
    null,
    null,
    1,
    null,
    2,
    10,
    4,
    100,
  ]),
  rule("lead follows orderBy", derives, mixed, pipe(v, Expr.lead(1), byStep()), [null, null, 4, null, 8, 10, 1, null]),
  rule("lag does not skip nulls", derives, gaps, pipe(v, Expr.lag(2)), [null, null, null, 3, null, 1]),
  rule("lag's default stands only where there is no row", derives, gaps, pipe(v, Expr.lag(1, 0)), [
    0,
    null,
    3,
    null,
    1,
    5,
  ]),
  rule("lag by 0 is the value", derives, gaps, pipe(v, Expr.lag(0)), gaps.v),
  rule("lead past the end is null", derives, { v: ["a", "b"] }, pipe(v, Expr.lead(2 ** 40)), [null, null]),

  rule("cumSum parts ties", derives, mixed, pipe(step, Expr.cumSum, byStep()), [9, 3, 1, 1, 3, 1, 5, 3]),
  rule("cumSum carries its total over nulls", derives, gaps, pipe(v, Expr.cumSum), [null, 3, 3, 4, 9, 9]),
  rule("cumSum widens", derives, { v: Int8Array.of(127, 127) }, pipe(v, Expr.cumSum), [127, 254]),
  rule("cumSum never wraps", derives, { v: [MAX, 1n, -1n] }, pipe(v, Expr.cumSum), failure("OVERFLOW")),
  rule("cumMin takes NaN last", derives, { v: [NaN, 3, 4, 1] }, pipe(v, Expr.cumMin), [NaN, 3, 3, 1]),
  rule("cumMax takes NaN first", derives, { v: [3, 1, NaN, 4] }, pipe(v, Expr.cumMax), [3, 3, NaN, NaN]),
  rule("fillForward takes the last value", derives, gaps, pipe(v, Expr.fillForward), [null, 3, 3, 1, 5, 5]),
  rule("fillBackward takes the next value", derives, gaps, pipe(v, Expr.fillBackward), [3, 3, 1, 1, 5, null]),
  rule(
    "fillForward stays inside the partition",
    derives,
    { k: [1, 2, 1, 2], v: ["é", null, null, "b"] },
    pipe(v, Expr.fillForward, Expr.over(["k"])),
    ["é", null, "é", "b"],
  ),

  rule("a rank needs an order, and says how to give one", refuses, failure("INVALID_ARGUMENT", "orderBy", "sort"), [
    () => pipe(Expr.rank, Expr.over([])),
    () => pipe(Expr.denseRank, Expr.over(["s"])),
  ]),
  rule("a window that makes no sense is refused", refuses, failure("INVALID_ARGUMENT"), [
    () => pipe(a, Expr.over([])),
    () => pipe(a, Expr.sum, Expr.over([], { order: "b" })),
    () => pipe(a, Expr.sum, Expr.over([], { rows: [-1] })),
    () => pipe(a, Expr.sum, Expr.over([], { rows: [1, -1] })),
    () => pipe(a, Expr.sum, Expr.over([], { rows: [-0.5, 0] })),
    () => pipe(a, Expr.sum, Expr.over([], { range: [-1, 0] })),
    () => pipe(a, Expr.sum, Expr.over([], { orderBy: ["b", "c"], range: [-1, 0] })),
    () => pipe(a, Expr.sum, Expr.over([], { orderBy: "b", rows: [-1, 0], range: [-1, 0] })),
    () => pipe(a, Expr.sum, Expr.over([], { orderBy: "day", range: ["-7 naps", 0] })),
    () => pipe(Expr.ntile(0), Expr.over([], { orderBy: "b" })),
  ]),
  rule("a window's keys must exist", refuses, failure("COLUMN_NOT_FOUND", '"missing"'), [
    () => pipe(a, Expr.sum, Expr.over(["missing"])),
    () => pipe(a, Expr.sum, Expr.over([], { orderBy: "missing" })),
  ]),
];
