// The forms that `params` may take.

import test from "ava";
import { DataFrame, Expr, param } from "pipeframe";
import { failure, throws } from "../support/failures.mjs";

const rowsOf = (text, params) => DataFrame.toRowsSync(DataFrame.sql(text, {}, { params }));
const UNUSABLE = { missing: undefined, method: () => 1, map: new Map(), torn: "\ud800" };

test("a parameter that the text does not use may be anything", (t) => {
  t.deepEqual(rowsOf("SELECT @n AS n, '@method' AS s", { ...UNUSABLE, n: 1 }), [{ n: 1, s: "@method" }]);
  t.deepEqual(Expr.sql("@n", { params: { missing: undefined, n: "Int64" } }), param("n", "Int64"));
});

test("a parameter that the text uses says why it is unusable", (t) => {
  throws(t, () => rowsOf("SELECT @missing", UNUSABLE), failure("INVALID_ARGUMENT", '"missing"', "undefined"));
  throws(t, () => rowsOf("SELECT @torn", UNUSABLE), failure("TYPE_MISMATCH", '"torn"', "surrogate"));
  throws(t, () => rowsOf("SELECT $2", [1, undefined]), failure("INVALID_ARGUMENT", "params[1]", "undefined"));
  throws(t, () => rowsOf("SELECT @other", UNUSABLE), failure("INVALID_ARGUMENT", "@other"));
});

test("an array gives $1, $2 and so on", (t) => {
  t.deepEqual(rowsOf("SELECT $2 AS b, $1 AS a", [5, "six", undefined]), [{ b: "six", a: 5 }]);
  t.deepEqual(Expr.sql("$2", { params: ["Int64", "String"] }), param("2", "String"));
  throws(t, () => rowsOf("SELECT $3", [5, 6]), failure("INVALID_ARGUMENT", "$3"));
});
