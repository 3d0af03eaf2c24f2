import { Expr, pipe } from "pipeframe";
import { columns } from "../../support/columns.mjs";
import { failure } from "../../support/failures.mjs";
import { near, scale } from "../../support/matchers.mjs";
import { evaluates, refuses, rule } from "../../support/rules.mjs";
import { MAX, MIN } from "../../support/values.mjs";

const { a, b, c, big, i8, x, price, rate, s } = columns;
const OVERFLOW = failure("OVERFLOW");

/** A rule about a function of the float `x`, which also keeps null and NaN. */
const ofFloat = (title, step, table) =>
  rule(title, evaluates, step(x), "Float64", [
    ...table.map(([input, output]) => [{ x: input }, output]),
    [{ x: null }, null],
    [{ x: NaN }, NaN],
  ]);

export default [
  ofFloat("abs drops the sign", Expr.abs, [
    [-1.5, 1.5],
    [-0, 0],
    [-Infinity, Infinity],
  ]),
  rule("abs keeps its type, and so may overflow", evaluates, pipe(i8, Expr.abs), "Int8", [
    [{ i8: -127 }, 127],
    [{ i8: -128 }, OVERFLOW],
  ]),
  rule("abs never wraps", evaluates, pipe(big, Expr.abs), "BigInt", [
    [{ big: MIN + 1n }, MAX],
    [{ big: MIN }, OVERFLOW],
  ]),
  rule("abs keeps a Decimal", evaluates, pipe(price, Expr.abs), { Decimal: [10, 2] }, [[{ price: "-0.50" }, "0.50"]]),
  ofFloat("sign of a float is -1, 0 or 1", Expr.sign, [
    [-0.1, -1],
    [0, 0],
    [Infinity, 1],
  ]),
  rule("sign of an integer is -1, 0 or 1", evaluates, pipe(a, Expr.sign), "Int64", [
    [{ a: -9 }, -1],
    [{ a: 0 }, 0],
    [{ a: 9 }, 1],
  ]),

  ofFloat("sqrt of a negative number is NaN", Expr.sqrt, [
    [6.25, 2.5],
    [0, 0],
    [-1, NaN],
    [Infinity, Infinity],
  ]),
  rule("sqrt of an integer is Float64", evaluates, pipe(a, Expr.sqrt), "Float64", [[{ a: 2 }, Math.SQRT2]]),
  ofFloat("exp may be infinite", Expr.exp, [
    [0, 1],
    [1, near(Math.E)],
    [1000, Infinity],
    [-Infinity, 0],
  ]),
  ofFloat("ln of zero is -Infinity, and NaN below", Expr.ln, [
    [1, 0],
    [2, near(Math.LN2)],
    [0, -Infinity],
    [-1, NaN],
  ]),
  ofFloat("log10 is exact at powers of ten", Expr.log10, [
    [1000, 3],
    [1e15, 15],
    [0, -Infinity],
    [-1, NaN],
  ]),
  ofFloat("log2 is exact at powers of two", Expr.log2, [
    [8, 3],
    [2 ** 29, 29],
    [0.5, -1],
    [0, -Infinity],
    [-1, NaN],
  ]),
  ofFloat("sin takes radians", Expr.sin, [
    [0, 0],
    [Math.PI / 6, near(0.5)],
    [Infinity, NaN],
  ]),
  ofFloat("cos takes radians", Expr.cos, [
    [0, 1],
    [Math.PI / 3, near(0.5)],
    [Infinity, NaN],
  ]),
  ofFloat("tan takes radians", Expr.tan, [
    [0, 0],
    [Math.PI / 4, near(1)],
    [Infinity, NaN],
  ]),
  ofFloat("asin is NaN outside -1 to 1", Expr.asin, [
    [1, near(Math.PI / 2)],
    [1.5, NaN],
  ]),
  ofFloat("acos is NaN outside -1 to 1", Expr.acos, [
    [-1, near(Math.PI)],
    [-1.5, NaN],
  ]),
  ofFloat("atan takes every number", Expr.atan, [
    [1, near(Math.PI / 4)],
    [-Infinity, near(-Math.PI / 2)],
  ]),

  ofFloat("floor rounds toward -Infinity", Expr.floor, [
    [1.9, 1],
    [-1.1, -2],
    [1e300, 1e300],
    [Infinity, Infinity],
  ]),
  ofFloat("ceil rounds toward Infinity", Expr.ceil, [
    [1.1, 2],
    [-1.9, -1],
    [1e300, 1e300],
    [-Infinity, -Infinity],
  ]),
  ofFloat("trunc rounds toward zero", Expr.trunc, [
    [1.9, 1],
    [-1.9, -1],
    [1e300, 1e300],
  ]),
  ...["floor", "ceil", "trunc"].map((name) =>
    rule(`${name} of an integer is Float64`, evaluates, Expr[name](a), "Float64", [[{ a: -3 }, -3]]),
  ),
  ofFloat("round is half to even", Expr.round(0), [
    [0.5, 0],
    [1.5, 2],
    [2.5, 2],
    [-3.5, -4],
    [2.51, 3],
  ]),
  ofFloat("round keeps that many decimals", Expr.round(2), [
    [1.2345, 1.23],
    [0.625, 0.62],
    [0.875, 0.88],
  ]),
  ofFloat("round leaves the largest floats alone", Expr.round(10), [
    [1e308, 1e308],
    [-Infinity, -Infinity],
  ]),
  ofFloat("round to negative decimals gives hundreds", Expr.round(-2), [
    [149, 100],
    [250, 200],
    [-350, -400],
  ]),
  rule("round of an integer is an integer", evaluates, pipe(a, Expr.round(-1)), "Int64", [
    [{ a: 14 }, 10],
    [{ a: 25 }, 20],
    [{ a: -35 }, -40],
    [{ a: null }, null],
  ]),
  rule("round of an integer keeps every digit", evaluates, pipe(big, Expr.round(-1)), "BigInt", [
    [{ big: MAX - 3n }, MAX - 7n],
    [{ big: MAX }, OVERFLOW],
  ]),
  rule("round(n) of a Decimal has scale n", evaluates, pipe(rate, Expr.round(2)), scale(2), [
    [{ rate: "1.005" }, "1.00"],
    [{ rate: "1.015" }, "1.02"],
    [{ rate: "-1.025" }, "-1.02"],
    [{ rate: "999.999" }, "1000.00"],
  ]),

  rule("clip keeps a value within its bounds", evaluates, pipe(a, Expr.clip(b, c)), "Int64", [
    [{ a: -5, b: 0, c: 10 }, 0],
    [{ a: 5, b: 0, c: 10 }, 5],
    [{ a: 15, b: 0, c: 10 }, 10],
    [{ a: null, b: 0, c: 10 }, null],
  ]),
  rule("clip to float bounds is Float64", evaluates, pipe(a, Expr.clip(0.5, 2.5)), "Float64", [
    [{ a: 0 }, 0.5],
    [{ a: 2 }, 2],
  ]),
  rule("isNan is null for null", evaluates, pipe(x, Expr.isNan), "Boolean", [
    [{ x: NaN }, true],
    [{ x: Infinity }, false],
    [{ x: null }, null],
  ]),

  rule("math takes only numbers", refuses, failure("TYPE_MISMATCH"), [
    () => pipe(s, Expr.abs),
    () => pipe(s, Expr.sqrt),
    () => pipe(s, Expr.floor),
    () => pipe(s, Expr.round(0)),
    () => pipe(a, Expr.clip("a", "z")),
  ]),
];
