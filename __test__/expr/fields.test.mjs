// What a schema tells of an expression: getType, nullable, toField, castTo and simplify.

import test from "ava";
import { DataFrame, Expr, col, lit, param, pipe } from "pipeframe";
import { failure, throws } from "../support/failures.mjs";
import { valuesOf } from "../support/frames.mjs";

const SCHEMA = {
  a: "Int64",
  n: { NotNull: "Int64" },
  x: "Float64",
  s: "String",
  p: "Boolean",
  sure: { NotNull: "Boolean" },
};
const [a, n, x, s, p, sure] = Object.keys(SCHEMA).map((name) => col(name));

function hasFields(t, table) {
  for (const [expr, type, nullable] of table) {
    const name = Expr.name(expr);
    t.deepEqual(pipe(expr, Expr.toField(SCHEMA)), { name, type, nullable });
    t.deepEqual(pipe(expr, Expr.getType(SCHEMA)), type, name);
    t.is(pipe(expr, Expr.nullable(SCHEMA)), nullable, name);
  }
}

test("a leaf has its declared type", hasFields, [
  [a, "Int64", true],
  [n, "Int64", false],
  [pipe(n, Expr.named("other")), "Int64", false],
  [lit("text"), "String", false],
  [lit(null, "Date"), "Date", true],
  [param("rate", { Decimal: [5, 2] }), { Decimal: [5, 2] }, true],
]);
test("an operation is nullable if an operand is", hasFields, [
  [pipe(n, Expr.add(0.5)), "Float64", false],
  [pipe(n, Expr.add(a)), "Int64", true],
  [pipe(n, Expr.between(1, 2)), "Boolean", false],
  [pipe(n, Expr.isIn([1, 2])), "Boolean", false],
  [pipe(n, Expr.isIn([1, null])), "Boolean", true],
  [pipe(n, Expr.cast("String")), "String", false],
  [pipe(sure, Expr.and(p)), "Boolean", true],
]);
test("some operations make nulls of their own", hasFields, [
  [pipe(n, Expr.div(n)), "Float64", true],
  [pipe(n, Expr.mod(n)), "Int64", true],
  [pipe(n, Expr.tryCast("Int8")), "Int8", true],
  [pipe(n, Expr.nullIf(0)), "Int64", true],
  [pipe(n, Expr.match([[1, "one"]])), "String", true],
  [pipe(n, Expr.sum), "Int64", true],
  [pipe(n, Expr.lag(1)), "Int64", true],
]);
test("some operations end nulls", hasFields, [
  [pipe(a, Expr.isNull), "Boolean", false],
  [pipe(a, Expr.isDistinctFrom(a)), "Boolean", false],
  [pipe(a, Expr.fillNull(0)), "Int64", false],
  [Expr.cond([[p, n]], 0), "Int64", false],
  [Expr.concat([s, s]), "String", false],
  [pipe(a, Expr.count), "Int64", false],
]);

test("questions about a schema check names and types", (t) => {
  for (const ask of [
    Expr.getType(SCHEMA),
    Expr.nullable(SCHEMA),
    Expr.toField(SCHEMA),
    Expr.castTo("String", SCHEMA),
  ]) {
    throws(t, () => ask(col("suer")), failure("COLUMN_NOT_FOUND", '"suer"', '"sure"'));
    throws(t, () => ask(pipe(s, Expr.add(p))), failure("TYPE_MISMATCH"));
  }
});

test("castTo casts only when it must, and can", (t) => {
  t.deepEqual(pipe(a, Expr.castTo("Float64", SCHEMA)), pipe(a, Expr.cast("Float64")));
  t.deepEqual(pipe(a, Expr.castTo("Int64", SCHEMA)), a);
  throws(t, () => pipe(a, Expr.castTo({ List: "Int64" }, SCHEMA)), failure("TYPE_MISMATCH"));
});

function simplifies(t, schema, table) {
  for (const [expr, expected = expr] of table) {
    t.is(pipe(expr, Expr.simplify(schema), Expr.toString), Expr.toString(expected));
  }
}

const large = pipe(a, Expr.gt(2));

test("simplify folds constants, without a schema too", simplifies, undefined, [
  [pipe(lit(2), Expr.add(3), Expr.mul(4)), lit(20)],
  [pipe(a, Expr.gt(pipe(lit(1), Expr.add(1)))), large],
  [pipe(lit("é"), Expr.strUpper), lit("É")],
  [pipe(large, Expr.and(large)), large],
]);
test("simplify applies algebra", simplifies, SCHEMA, [
  [pipe(a, Expr.mul(1)), a],
  [pipe(a, Expr.add(0)), a],
  [pipe(large, Expr.or(large)), large],
  [pipe(p, Expr.and(true)), p],
  [pipe(p, Expr.and(false)), lit(false)],
  [pipe(p, Expr.or(true)), lit(true)],
  [pipe(p, Expr.not, Expr.not), p],
  [Expr.cond([[lit(false), n]], a), a],
  [pipe(n, Expr.isNull), lit(false)],
]);
test("simplify keeps what null or NaN would tell apart", simplifies, SCHEMA, [
  [pipe(a, Expr.mul(0))],
  [pipe(a, Expr.sub(a))],
  [pipe(x, Expr.mul(0))],
  [pipe(a, Expr.div(a))],
  [pipe(p, Expr.or(Expr.not(p)))],
]);
test("simplify leaves a constant that fails", simplifies, SCHEMA, [
  [Expr.cond([[p, pipe(lit("seven"), Expr.cast("Int64"))]], 0)],
]);

test("simplify keeps a type that an identity would lose", (t) => {
  const schema = { i8: "Int8", a: "Int64" };
  const typeAfter = (expr) => pipe(expr, Expr.simplify(schema), Expr.getType(schema));
  t.is(typeAfter(pipe(col("i8"), Expr.mul(1))), "Int64");
  t.is(typeAfter(pipe(a, Expr.div(1))), "Float64");
  t.is(typeAfter(pipe(a, Expr.add(0n))), "BigInt");
  t.is(typeAfter(pipe(lit(0.5), Expr.add(0.5))), "Float64");
});

test("simplify keeps an aggregate that decides how many rows a select has", (t) => {
  const frame = DataFrame.fromColumns({ a: [1, 2] });
  const table = [
    [pipe(a, Expr.count, Expr.isNotNull), [true]],
    [Expr.coalesce([lit(1), Expr.sum(a)]), [1]],
    [Expr.cond([[lit(false), Expr.sum(a)]], 0), [0]],
  ];
  for (const [expr, expected] of table) {
    const out = pipe(expr, Expr.simplify(SCHEMA), Expr.named("out"));
    t.deepEqual(pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out, expected, `${expr}`);
  }
});

test("simplify keeps types and values beside a Decimal, a Date and a UInt64", (t) => {
  const schema = { a: "Int64", price: { Decimal: [10, 2] }, day: "Date", u64: "UInt64" };
  const cells = { a: [1, 2], price: ["1.50", "2.50"], day: [new Date(0), null], u64: [1n, null] };
  const frame = DataFrame.fromColumns(cells, { schema });
  const exprs = [
    pipe(col("price"), Expr.add(pipe(Expr.cond([[lit(true), 1]], a), Expr.mul(0.1)))),
    pipe(col("price"), Expr.mul(pipe(lit(2), Expr.pow(2)))),
    Expr.coalesce([col("day"), pipe(lit("2024-01-01"), Expr.cast("Datetime"))]),
    Expr.coalesce([col("u64"), pipe(lit(1), Expr.add(1))]),
  ];
  for (const expr of exprs) {
    const simplified = pipe(expr, Expr.simplify(schema));
    t.deepEqual(pipe(simplified, Expr.getType(schema)), pipe(expr, Expr.getType(schema)), `${expr}`);
    t.deepEqual(valuesOf(frame, simplified), valuesOf(frame, expr), `${expr}`);
  }
});
