// What each function of one row means, in plain JS. Integers are bigints here, whatever their type.

import { Expr } from "pipeframe";
import { MAX, MIN } from "../values.mjs";

/** The value of an expression that must fail. */
export const FAILED = Symbol("failed");

/**
 * Operations as `{ args, returns, build, value }`. `build` makes the expression. `value(operands, fail)` gets a
 * function for each operand, so that it decides which to evaluate, and calls `fail(code)` to get FAILED.
 */
export const OPERATIONS = [];

const lazy = (args, returns, build, value) => OPERATIONS.push({ args, returns, build, value });

/** Null if an operand is. An engine may then skip the other operands, so their failures are not required. */
const strict = (args, returns, build, compute) =>
  lazy(args, returns, build, (operands, fail) => {
    const values = operands.map((operand) => operand());
    if (values.includes(null)) return null;
    return values.includes(FAILED) ? FAILED : compute(...values, fail);
  });

/** Evaluates every operand, and gets their nulls. */
const total = (args, returns, build, compute) =>
  lazy(args, returns, build, (operands) => {
    const values = operands.map((operand) => operand());
    return values.includes(FAILED) ? FAILED : compute(...values);
  });

const curried =
  (name) =>
  (subject, ...args) =>
    Expr[name](...args)(subject);
const fits = (integer) => MIN <= integer && integer <= MAX;
const checked = (integer, fail) => (fits(integer) ? integer : fail("OVERFLOW"));

function compare(a, b) {
  if (typeof a === "string") return Buffer.compare(Buffer.from(a), Buffer.from(b));
  if (Number.isNaN(a) || Number.isNaN(b)) return Number.isNaN(a) - Number.isNaN(b);
  return (a > b) - (a < b);
}

function halfToEven(x) {
  const rounded = Math.round(x);
  return Math.abs(x % 1) === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

/** `and` when `decisive` is false, `or` when it is true. Either may stop early, or not. */
function connect(decisive, values) {
  if (values.includes(decisive)) return decisive;
  if (values.includes(FAILED)) return FAILED;
  return values.includes(null) ? null : !decisive;
}

function compared(a, b, accepts) {
  if (a === null || b === null) return null;
  return a === FAILED || b === FAILED ? FAILED : accepts(compare(a, b));
}

const ARITHMETIC = { add: (a, b) => a + b, sub: (a, b) => a - b, mul: (a, b) => a * b };
const COMPARISONS = {
  eq: (order) => order === 0,
  neq: (order) => order !== 0,
  lt: (order) => order < 0,
  lte: (order) => order <= 0,
  gt: (order) => order > 0,
  gte: (order) => order >= 0,
};
const NUMBERS = ["Int64", "BigInt", "Float64"];
export const TYPES = [...NUMBERS, "String", "Boolean"];

for (const args of NUMBERS.flatMap((left) => NUMBERS.map((right) => [left, right]))) {
  const returns = NUMBERS.findLast((type) => args.includes(type));
  const isFloat = returns === "Float64";
  const convert = isFloat ? Number : BigInt;
  for (const [name, compute] of Object.entries(ARITHMETIC)) {
    strict(args, returns, curried(name), (a, b, fail) =>
      isFloat ? compute(Number(a), Number(b)) : checked(compute(a, b), fail),
    );
  }
  strict(args, "Float64", curried("div"), (a, b) => (Number(b) === 0 ? null : Number(a) / Number(b)));
  strict(args, returns, curried("mod"), (a, b) => (Number(b) === 0 ? null : convert(a) % convert(b)));
  if (!isFloat) strict(args, returns, curried("intDiv"), (a, b, fail) => (b === 0n ? null : checked(a / b, fail)));
}

for (const type of ["Int64", "BigInt"]) {
  strict([type], type, Expr.neg, (a, fail) => checked(-a, fail));
  strict([type], type, Expr.abs, (a, fail) => checked(a < 0n ? -a : a, fail));
  strict([type], "Float64", Expr.cast("Float64"), (a) => Number(a));
  strict([type], "String", Expr.cast("String"), (a) => String(a));
  strict(["Float64"], type, Expr.tryCast(type), (x) =>
    Number.isFinite(x) && fits(BigInt(halfToEven(x))) ? BigInt(halfToEven(x)) : null,
  );
  const parse = (text) => (/^-?\d+$/.test(text) && fits(BigInt(text)) ? BigInt(text) : null);
  strict(["String"], type, Expr.tryCast(type), parse);
  strict(["String"], type, Expr.cast(type), (text, fail) => parse(text) ?? fail("CAST_FAILED"));
}

for (const name of ["abs", "sqrt", "floor", "ceil", "trunc"]) {
  strict(["Float64"], "Float64", Expr[name], (x) => Math[name](x));
}
strict(["Float64"], "Float64", Expr.neg, (x) => -x);
strict(["Float64"], "Float64", Expr.round(0), halfToEven);
strict(["Float64"], "Boolean", Expr.isNan, Number.isNaN);

strict(["String"], "Int64", Expr.strLength, (text) => BigInt([...text].length));
strict(["String"], "String", Expr.strUpper, (text) => text.toUpperCase());
strict(["String"], "String", Expr.strSlice(2, 2), (text) => [...text].slice(1, 3).join(""));
strict(["String", "String"], "Boolean", curried("strContains"), (text, part) => text.includes(part));
strict(["String", "String"], "Boolean", curried("strEndsWith"), (text, part) => text.endsWith(part));
total(
  ["String", "String"],
  "String",
  (a, b) => Expr.concat([a, b]),
  (a, b) => (a ?? "") + (b ?? ""),
);

strict(["Boolean"], "Boolean", Expr.not, (p) => !p);
for (const [binary, nary, decisive] of [
  ["and", "allOf", false],
  ["or", "anyOf", true],
]) {
  const value = (operands) =>
    connect(
      decisive,
      operands.map((operand) => operand()),
    );
  lazy(["Boolean", "Boolean"], "Boolean", curried(binary), value);
  lazy(["Boolean", "Boolean", "Boolean"], "Boolean", (...terms) => Expr[nary](terms), value);
}

for (const type of TYPES) {
  const [two, three] = [
    [type, type],
    [type, type, type],
  ];
  for (const [name, accepts] of Object.entries(COMPARISONS)) {
    strict(two, "Boolean", curried(name), (a, b) => accepts(compare(a, b)));
  }
  lazy(three, "Boolean", curried("between"), ([a, low, high]) =>
    connect(false, [compared(a(), low(), COMPARISONS.gte), compared(a(), high(), COMPARISONS.lte)]),
  );
  lazy(
    three,
    "Boolean",
    (a, ...list) => Expr.isIn(list)(a),
    ([a, ...list]) =>
      connect(
        true,
        list.map((item) => compared(a(), item(), COMPARISONS.eq)),
      ),
  );
  total([type], "Boolean", Expr.isNull, (a) => a === null);
  total(two, "Boolean", curried("isDistinctFrom"), (a, b) =>
    a === null || b === null ? a !== b : compare(a, b) !== 0,
  );

  const sorted = (values) => values.filter((value) => value !== null).sort(compare);
  total(
    two,
    type,
    (a, b) => Expr.least([a, b]),
    (a, b) => sorted([a, b]).at(0) ?? null,
  );
  total(
    two,
    type,
    (a, b) => Expr.greatest([a, b]),
    (a, b) => sorted([a, b]).at(-1) ?? null,
  );
  lazy(two, type, curried("nullIf"), ([a, b]) => {
    const same = compared(a(), b(), COMPARISONS.eq);
    if (same === FAILED) return FAILED;
    return same ? null : a();
  });
  lazy(two, type, curried("fillNull"), ([a, b]) => a() ?? b());
  lazy(
    ["Boolean", type, type],
    type,
    (when, then, otherwise) => Expr.cond([[when, then]], otherwise),
    ([when, then, otherwise]) => {
      const taken = when();
      if (taken === FAILED) return FAILED;
      return taken ? then() : otherwise();
    },
  );
}
