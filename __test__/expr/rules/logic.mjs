import { Expr, pipe } from "pipeframe";
import { columns } from "../../support/columns.mjs";
import { failure } from "../../support/failures.mjs";
import { evaluates, refuses, rule } from "../../support/rules.mjs";

const { a, x, p, q, r, s, ints } = columns;

export default [
  rule("and is false if either is, even beside null", evaluates, pipe(p, Expr.and(q)), "Boolean", [
    [{ p: true, q: true }, true],
    [{ p: true, q: false }, false],
    [{ p: false, q: null }, false],
    [{ p: null, q: false }, false],
    [{ p: true, q: null }, null],
    [{ p: null, q: true }, null],
    [{ p: null, q: null }, null],
  ]),
  rule("or is true if either is, even beside null", evaluates, pipe(p, Expr.or(q)), "Boolean", [
    [{ p: false, q: false }, false],
    [{ p: false, q: true }, true],
    [{ p: true, q: null }, true],
    [{ p: null, q: true }, true],
    [{ p: false, q: null }, null],
    [{ p: null, q: false }, null],
    [{ p: null, q: null }, null],
  ]),
  rule("not keeps null", evaluates, pipe(p, Expr.not), "Boolean", [
    [{ p: true }, false],
    [{ p: false }, true],
    [{ p: null }, null],
  ]),
  rule("allOf is a chain of and", evaluates, Expr.allOf([p, q, r]), "Boolean", [
    [{ p: true, q: true, r: true }, true],
    [{ p: true, q: null, r: false }, false],
    [{ p: true, q: null, r: true }, null],
  ]),
  rule("anyOf is a chain of or", evaluates, Expr.anyOf([p, q, r]), "Boolean", [
    [{ p: false, q: false, r: false }, false],
    [{ p: false, q: null, r: true }, true],
    [{ p: false, q: null, r: false }, null],
  ]),
  rule("allOf nothing is true", evaluates, Expr.allOf([]), "Boolean", [[{}, true]]),
  rule("anyOf nothing is false", evaluates, Expr.anyOf([]), "Boolean", [[{}, false]]),

  rule("isNull is never null, and NaN is a value", evaluates, pipe(x, Expr.isNull), "Boolean", [
    [{ x: null }, true],
    [{ x: NaN }, false],
    [{ x: 0 }, false],
  ]),
  rule("isNotNull is true of empty text", evaluates, pipe(s, Expr.isNotNull), "Boolean", [
    [{ s: "" }, true],
    [{ s: null }, false],
  ]),
  rule("a list of nulls is not null", evaluates, pipe(ints, Expr.isNull), "Boolean", [
    [{ ints: [null] }, false],
    [{ ints: [] }, false],
    [{ ints: null }, true],
  ]),

  rule("logic takes only Booleans", refuses, failure("TYPE_MISMATCH"), [
    () => pipe(a, Expr.and(p)),
    () => pipe(p, Expr.or(1)),
    () => pipe(s, Expr.not),
    () => Expr.allOf([p, a]),
    () => Expr.anyOf([s]),
  ]),
];
