import test from "ava";
import assert from "node:assert/strict";
import fc from "fast-check";
import { DataFrame, Expr, pipe } from "pipeframe";
import { valuesOf, withOut } from "../../support/frames.mjs";
import { holdsForAll } from "../../support/laws.mjs";
import { FAILED } from "../../support/reference/scalars.mjs";
import { SCHEMA, SCHEMA_WITH_NOT_NULL, predicates, rows, terms } from "../../support/terms.mjs";

const cases = fc.record({ term: terms, rows });
const frameOf = (input) => DataFrame.fromRows(input, { schema: SCHEMA });

/** The term's value on each row, and the codes of the failures that some order of evaluation would meet. */
function reference(term, input) {
  const codes = new Set();
  const fail = (code) => {
    codes.add(code);
    return FAILED;
  };
  return { values: input.map((row) => term.value(row, fail)), codes };
}

/** Values as the reference has them: integers as bigints, and one zero. */
const comparable = (values) => values.map((value) => (value === 0 ? 0 : value));
const computed = (input, expr, type) =>
  comparable(valuesOf(frameOf(input), type === "Int64" ? Expr.cast("BigInt")(expr) : expr));

/** `compute` gives `expected`, or fails as the reference allows. It must fail if any of the reference's values did. */
function agrees({ values, codes }, compute, expected = comparable(values)) {
  let actual;
  try {
    actual = compute();
  } catch (error) {
    if (codes.has(error.code)) return;
    throw error;
  }
  assert.ok(!values.includes(FAILED), `it should have failed with ${[...codes].join(" or ")}`);
  assert.deepEqual(actual, expected);
}

test("an expression gives what the row-by-row reference gives", holdsForAll, cases, ({ term, rows }) => {
  agrees(reference(term, rows), () => computed(rows, term.expr, term.type));
});

test("a prepared expression gives the same", holdsForAll, cases, ({ term, rows }) => {
  const out = pipe(term.expr, Expr.cast(term.type === "Int64" ? "BigInt" : term.type), Expr.named("out"));
  const prepared = DataFrame.prepare(SCHEMA, DataFrame.select([out]), { output: "columns" });
  agrees(reference(term, rows), () => comparable(prepared.runSync(rows).out));
});

test(
  "a filter keeps the rows where the reference is true",
  holdsForAll,
  fc.record({ term: predicates, rows }),
  ({ term, rows }) => {
    const { values, codes } = reference(term, rows);
    // A filter may drop a row that cannot be true without asking whether it would fail.
    fc.pre(codes.size === 0);
    const numbered = frameOf(rows.map((row, id) => ({ id, ...row })));
    const kept = pipe(numbered, DataFrame.filterExpr(term.expr), DataFrame.toColumnsSync).id;
    assert.deepEqual(
      kept,
      values.flatMap((value, id) => (value ? [id] : [])),
    );
  },
);

test("getType is the type of the result", holdsForAll, cases, ({ term, rows }) => {
  assert.equal(pipe(term.expr, Expr.getType(SCHEMA)), term.type);
  fc.pre(reference(term, rows).codes.size === 0);
  const result = DataFrame.collectSync(withOut(frameOf(rows), term.expr));
  assert.equal(DataFrame.schema(result).out, term.type);
});

test("a column called not nullable has no null", holdsForAll, cases, ({ term, rows }) => {
  fc.pre(!pipe(term.expr, Expr.nullable(SCHEMA_WITH_NOT_NULL)) && reference(term, rows).codes.size === 0);
  assert.ok(!computed(rows, term.expr, term.type).includes(null));
});

const schemas = fc.constantFrom(undefined, SCHEMA, SCHEMA_WITH_NOT_NULL);
test("simplify changes no type and no result", holdsForAll, fc.tuple(cases, schemas), ([{ term, rows }, schema]) => {
  const simplified = pipe(term.expr, Expr.simplify(schema));
  assert.equal(pipe(simplified, Expr.getType(SCHEMA)), term.type, Expr.toString(simplified));
  const expected = reference(term, rows);
  fc.pre(expected.codes.size === 0);
  agrees(expected, () => computed(rows, simplified, term.type));
});

test("stored JSON reads back equal", holdsForAll, terms, ({ expr }) => {
  const back = Expr.fromJSON(JSON.parse(JSON.stringify(Expr.toJSON(expr))));
  assert.deepEqual(back, expr);
  assert.ok(Expr.equals(back, expr));
  assert.equal(Expr.hash(back), Expr.hash(expr));
});
