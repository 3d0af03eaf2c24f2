import { Expr, col, pipe } from "pipeframe";
import { columns } from "../../support/columns.mjs";
import { failure } from "../../support/failures.mjs";
import { aggregates, derives, evaluates, refuses, rule } from "../../support/rules.mjs";

const { a, b, x, p, s } = columns;

const label = Expr.udf({ name: "label", args: ["String", "Int64"], returns: "String" }, (text, n) => `${text}#${n}`);
const half = Expr.udf({ name: "half", args: ["Float64"], returns: "Float64" }, (n) => (n === null ? null : n / 2));
const answer = Expr.udf({ name: "answer", args: [], returns: "Int64" }, () => 42);
const sums = Expr.udf({ name: "sums", args: ["Int64", "Int64"], returns: "Int64", batch: true }, (lefts, rights) =>
  lefts.map((left, row) => (left ?? 0) + (rights[row] ?? 0)),
);
const positive = Expr.udf({ name: "positive", args: ["Int64"], returns: "Int64" }, (n) => {
  if (!(n > 0)) throw new RangeError("not positive");
  return n;
});
const listed = Expr.udaf({ name: "listed", args: ["Int64"], returns: "String" }, (values) => JSON.stringify(values));
const dot = Expr.udaf({ name: "dot", args: ["Float64", "Int64"], returns: "Float64" }, (values, weights) =>
  values.reduce((total, value, row) => total + value * weights[row], 0),
);

export default [
  rule("a udf gets each row's values, nulls too", evaluates, label(s, a), "String", [
    [{ s: "é", a: 1 }, "é#1"],
    [{ s: null, a: null }, "null#null"],
  ]),
  rule("a udf's arguments convert, and udfs nest", evaluates, pipe(half(half(a)), Expr.add(1)), "Float64", [
    [{ a: 3 }, 1.75],
    [{ a: null }, null],
  ]),
  rule("a udf may have no arguments", evaluates, answer(), "Int64", [[{}, 42]]),
  rule("a batch udf gets and gives arrays", evaluates, sums(a, b), "Int64", [
    [{ a: 1, b: 2 }, 3],
    [{ a: null, b: 5 }, 5],
  ]),
  rule("cond keeps a udf from the rows of other branches", evaluates, Expr.cond([[p, positive(a)]], 0), "Int64", [
    [{ p: true, a: 2 }, 2],
    [{ p: false, a: -2 }, 0],
    [{ p: true, a: -2 }, failure("UDF_FAILED", "positive")],
  ]),

  rule("a udaf gets a group's values in order, nulls too", aggregates, listed(a), "String", [
    [{ a: [3, null, 1] }, "[3,null,1]"],
    [{ a: [7] }, "[7]"],
  ]),
  rule("a udaf gets one array for each argument", aggregates, dot(x, a), "Float64", [
    [{ x: [0.5, 2], a: [4, 3] }, 8],
    [{ x: [1.5], a: [-2] }, -3],
  ]),
  rule("a udaf takes where and distinct", aggregates, pipe(listed(a), Expr.where(p), Expr.distinct), "String", [
    [{ a: [2, 1, 2, 3], p: [true, false, true, true] }, "[2,3]"],
  ]),
  rule("a udaf takes a frame", derives, { v: [1, 2, 3] }, pipe(listed(col("v")), Expr.over([], { rows: [-1, 0] })), [
    "[1]",
    "[1,2]",
    "[2,3]",
  ]),

  rule("arguments must fit the declared types", refuses, failure("TYPE_MISMATCH"), [() => half(s), () => listed(s)]),
  rule("a function needs a whole declaration and all its arguments", refuses, failure("INVALID_ARGUMENT"), [
    () => half(x, x),
    () => label(s),
    () => Expr.udf({ name: "f", args: ["Int64"] }, (n) => n)(a),
    () => Expr.udf({ name: "f", args: ["Integer"], returns: "Int64" }, (n) => n)(a),
    () => Expr.udf({ name: "f", args: ["Int64"], returns: "Int64", batched: true }, (n) => n)(a),
    () => Expr.udaf({ name: "f", args: ["Int64"], returns: "Int64" })(a),
  ]),
];
