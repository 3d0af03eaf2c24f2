import { inspect } from "node:util";
import { Expr, col, lit, param, pipe } from "pipeframe";
import { failure } from "../../support/failures.mjs";
import { oneOf } from "../../support/matchers.mjs";
import { binds, evaluates, refuses, rule, selects } from "../../support/rules.mjs";
import { MIN, date, utc } from "../../support/values.mjs";

const INFERRED = [
  ["an integer", -42, "Int64"],
  ["a fraction", 0.1, "Float64"],
  ["a number past 2^53", 2 ** 53, "Float64"],
  ["NaN", NaN, "Float64"],
  ["-Infinity", -Infinity, "Float64"],
  ["a bigint", MIN, "BigInt"],
  ["text", 'é "🦀"\0\\', "String"],
  ["a boolean", false, "Boolean"],
  ["null", null, "Null"],
  ["a Date", utc("1969-07-20T20:17:40.001"), "Datetime"],
  ["bytes", Uint8Array.of(0, 255), "Binary"],
  ["an array", [1, null, 2.5], { List: "Float64" }],
];

const DECLARED = [
  [1, "Float64", 1],
  [-0, "Float64", -0],
  [255, "UInt8", 255],
  [7, "BigInt", 7n],
  [2n ** 64n - 1n, "UInt64", 2n ** 64n - 1n],
  ["1.1", { Decimal: [5, 2] }, "1.10"],
  ["2024-01-31", "Date", date("2024-01-31")],
  ["13:45:00", "Time", "13:45:00"],
  [null, "String", null],
  [[], { List: "Date" }, []],
];

export default [
  ...INFERRED.map(([what, value, type]) => rule(`lit takes ${what}`, evaluates, lit(value), type, [[{}, value]])),
  ...DECLARED.map(([value, type, expected]) =>
    rule(`lit takes ${inspect(value)} as ${inspect(type)}`, evaluates, lit(value, type), type, [[{}, expected]]),
  ),
  rule("a literal must fit its type", refuses, failure(oneOf("TYPE_MISMATCH", "CAST_FAILED", "OVERFLOW")), [
    () => lit(256, "UInt8"),
    () => lit("one", "Int64"),
    () => lit("2024-02-30", "Date"),
    () => lit(2n ** 64n),
    () => lit("\ud83d"),
  ]),
  rule("a literal must be data", refuses, failure(oneOf("INVALID_ARGUMENT", "TYPE_MISMATCH")), [
    () => lit(Symbol("one")),
    () => lit(() => 1),
    () => lit(new Date(NaN)),
  ]),

  rule("a name is never a pattern", selects, { "^a.*$": [1], "*": [2], ab: [3] }, [col("^a.*$"), "*"], {
    "^a.*$": [1],
    "*": [2],
  }),
  rule("a dot in a name is part of it", selects, { "a.b": [1], a: [{ b: 2 }] }, [col("a.b")], { "a.b": [1] }),
  rule("names mind case, and the nearest is offered", refuses, failure("COLUMN_NOT_FOUND", '"Price"', '"price"'), [
    () => col("Price"),
  ]),
  rule("a name is text", refuses, failure("INVALID_ARGUMENT"), [
    () => col(1),
    () => col(),
    () => pipe(col("a"), Expr.named("")),
    () => pipe(col("a"), Expr.named(1)),
  ]),
  rule("all stands for every column", selects, { b: [1], a: [2] }, [pipe(lit(0), Expr.named("c")), Expr.all], {
    c: [0],
    b: [1],
    a: [2],
  }),
  rule(
    "named changes the name and nothing else",
    selects,
    { a: [3] },
    [pipe(col("a"), Expr.named("inner"), Expr.mul(2), Expr.named("first"), Expr.named("last"))],
    { last: [6] },
  ),
  rule(
    "a param has the value bound to it",
    binds,
    { a: [1, null] },
    pipe(col("a"), Expr.mul(param("k", "Float64"))),
    { k: 1.5 },
    [1.5, null],
  ),
  rule("a param may be null", binds, { a: [1, 2] }, param("k", "String"), { k: null }, [null, null]),
];
