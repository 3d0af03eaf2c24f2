// toJSON and fromJSON. Users keep JSON like that of fixtures/stored-v1.json, so its entries never change.

import test from "ava";
import { readFileSync } from "node:fs";
import { DataFrame, Expr, col, lit, param, pipe } from "pipeframe";
import { failure, throws } from "../support/failures.mjs";
import { valuesOf } from "../support/frames.mjs";
import { oneOf } from "../support/matchers.mjs";
import { SUBQUERY_VARIANTS, VARIANTS } from "../support/nodes.mjs";
import { MIN, utc } from "../support/values.mjs";

const STORED = JSON.parse(readFileSync(new URL("fixtures/stored-v1.json", import.meta.url), "utf8"));

const [a, b] = [col("a"), col("b")];
const twice = Expr.udf({ name: "twice", args: ["Int64"], returns: "Int64" }, (n) => 2 * n);
const size = Expr.udaf({ name: "size", args: ["Int64"], returns: "Int64" }, (all) => all.length);
const functions = { twice, size };

const MEANINGS = {
  Alias: pipe(a, Expr.named("größe")),
  Column: a,
  "Column of the enclosing query": Expr.outer("a"),
  ScalarVariable: param("since", { Datetime: "Europe/Berlin" }),
  "Literal of plain JSON": lit([1.5, null]),
  "Literal of special floats": lit([NaN, Infinity, -Infinity, -0]),
  "Literal of a bigint": lit(MIN),
  "Literal of a Date": lit(utc("2024-02-29T13:45")),
  "Literal of bytes": lit(Uint8Array.of(0, 255, 16)),
  "Literal of a struct": lit({ ok: true, date: "text" }),
  "Literal with a type": lit("1.10", { Decimal: [5, 2] }),
  BinaryExpr: pipe(a, Expr.gte(18)),
  Not: Expr.not(a),
  IsNotNull: Expr.isNotNull(a),
  IsNull: Expr.isNull(a),
  Negative: Expr.neg(a),
  GetIndexedField: pipe(a, Expr.get("tags"), Expr.get(2)),
  Between: pipe(a, Expr.notBetween(1, b)),
  "Case without a subject": Expr.cond([[a, "yes"]], "no"),
  "Case with a subject": pipe(a, Expr.match([[1, b]])),
  Cast: pipe(a, Expr.cast({ Struct: { tags: { List: "String" } } })),
  TryCast: pipe(a, Expr.tryCast("Int32")),
  Sort: Expr.desc(b),
  ScalarFunction: pipe(a, Expr.fillNull(0)),
  ScalarUDF: twice(a),
  AggregateFunction: Expr.countRows,
  "AggregateFunction with a filter": pipe(a, Expr.sum, Expr.distinct, Expr.where(b)),
  "WindowFunction of a position": pipe(Expr.rowNumber, Expr.over(["a"])),
  "WindowFunction over rows": pipe(a, Expr.sum, Expr.over([], { orderBy: Expr.desc(b), rows: [-2, null] })),
  "WindowFunction of a udaf over a range": pipe(
    size(a),
    Expr.over([], { orderBy: Expr.desc(b), range: ["-7 days", 0] }),
  ),
  AggregateUDF: size(a),
  InList: pipe(a, Expr.isIn([1, null])),
  Wildcard: Expr.all,
  GroupingSet: Expr.rollup(["a", "b"]),
  "AggregateFunction with the keys of a window": pipe(a, Expr.sum, Expr.cumSum, Expr.over(["b"])),
  "AggregateUDF with the keys of a window": pipe(size(a), Expr.cumSum, Expr.over(["b"])),
};

test("the sample holds every variant that can be stored", (t) => {
  const kinds = new Set(Object.values(STORED).map(({ expr }) => expr.kind));
  t.deepEqual(
    [...kinds],
    VARIANTS.filter((kind) => !SUBQUERY_VARIANTS.includes(kind)),
  );
});

for (const [title, json] of Object.entries(STORED)) {
  test(`version 1 is read and written unchanged: ${title}`, (t) => {
    t.deepEqual(Expr.toJSON(Expr.fromJSON(json, { functions })), json);
  });
}

for (const [title, expr] of Object.entries(MEANINGS)) {
  test(`version 1 keeps its meaning: ${title}`, (t) => {
    t.deepEqual(Expr.toJSON(expr), STORED[title]);
    t.true(Expr.equals(Expr.fromJSON(STORED[title], { functions }), expr));
  });
}

test("what is read is an expression like any other", (t) => {
  const expr = Expr.fromJSON(STORED.ScalarUDF, { functions });
  t.true(Object.isFrozen(expr));
  t.deepEqual(valuesOf({ a: [1, 4] }, expr.pipe(Expr.add(1))), [3, 9]);
});

test("an aggregate inside a window takes the whole frame, unless it is stored with keys", (t) => {
  const valuesOfStored = (title) => valuesOf({ a: [1, 2, 4], b: [1, 1, 2] }, Expr.fromJSON(STORED[title]));
  t.deepEqual(valuesOfStored("AggregateFunction without the keys of its window"), [7, 14, 7]);
  t.deepEqual(valuesOfStored("AggregateFunction with the keys of a window"), [3, 6, 4]);
});

test("a stored function must be given", (t) => {
  throws(t, () => Expr.fromJSON(STORED.ScalarUDF), failure("INVALID_ARGUMENT", "twice", "functions"));
  throws(t, () => Expr.fromJSON(STORED.ScalarUDF, { functions: { twice: (n) => n } }), failure("INVALID_ARGUMENT"));
});

test("a subquery cannot be stored", (t) => {
  const frame = DataFrame.fromColumns({ a: [1] });
  for (const expr of [Expr.exists(frame), pipe(a, Expr.isIn(frame)), Expr.scalar(frame)]) {
    throws(t, () => Expr.toJSON(Expr.not(expr)), failure("UNSUPPORTED", /subquer/i));
  }
});

const column = { kind: "Column", name: "a" };

/** The node is refused, and the message leads to it: the second argument of the right operand. */
function refusesNode(t, node, ...parts) {
  const right = { kind: "ScalarFunction", fun: "Coalesce", args: [column, node] };
  const json = { version: 1, expr: { kind: "BinaryExpr", left: column, op: "Plus", right } };
  throws(t, () => Expr.fromJSON(json), failure("MALFORMED_INPUT", /right\W+args\W+1/, ...parts));
}

test("an unknown kind is refused with its place", refusesNode, { kind: "Colunm", name: "a" }, "Colunm");
test("a missing field is refused with its place", refusesNode, { kind: "Column" }, "name");
test("an unknown field is refused with its place", refusesNode, { ...column, table: "t" }, "table");
test("a field of the wrong type is refused with its place", refusesNode, { kind: "Column", name: 7 });
test("a bare value is refused with its place", refusesNode, 7);
test(
  "an unknown operator is refused with its place",
  refusesNode,
  { kind: "BinaryExpr", left: column, op: "Xor", right: column },
  "Xor",
);
test(
  "an unknown function is refused with its place",
  refusesNode,
  { kind: "ScalarFunction", fun: "Eval", args: [] },
  "Eval",
);
test("too few arguments are refused with their place", refusesNode, { kind: "ScalarFunction", fun: "Abs", args: [] });
test(
  "an unknown type is refused with its place",
  refusesNode,
  { kind: "Cast", expr: column, dataType: "Int46" },
  "Int46",
);
test(
  "a key of an aggregate is refused with its place",
  refusesNode,
  { kind: "AggregateFunction", fun: "Sum", args: [column], distinct: false, partitionBy: [7] },
  "partitionBy[0]",
);
test("a broken literal is refused with its place", refusesNode, { kind: "Literal", value: { bigint: "1.5" } });

test("JSON cannot name a frame", (t) => {
  const json = { version: 1, expr: { kind: "Exists", subquery: 1, negated: false } };
  throws(t, () => Expr.fromJSON(json), failure("UNSUPPORTED"));
});

test("JSON needs a version that is known", (t) => {
  throws(t, () => Expr.fromJSON({ version: 2, expr: column }), failure("UNSUPPORTED", "version 2"));
  throws(t, () => Expr.fromJSON({ expr: column }), failure("MALFORMED_INPUT", "version"));
});

test("what is no stored expression at all is refused", (t) => {
  const expected = failure(oneOf("MALFORMED_INPUT", "INVALID_ARGUMENT"));
  for (const json of [null, undefined, 1, [], { version: 1 }]) throws(t, () => Expr.fromJSON(json), expected);
});

test("a stored bigint must be digits", (t) => {
  const expr = { kind: "Literal", value: { bigint: "1e99" }, type: "Float64" };
  t.throws(() => Expr.fromJSON({ version: 1, expr }), { name: "PipeframeError", message: /1e99/ });
});
