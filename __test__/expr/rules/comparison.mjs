import { Expr, param, pipe } from "pipeframe";
import { columns } from "../../support/columns.mjs";
import { failure } from "../../support/failures.mjs";
import { binds, evaluates, refuses, rule } from "../../support/rules.mjs";
import { MAX, MIN, date, utc } from "../../support/values.mjs";

const { a, b, c, big, big2, i8, u64, x, y, price, rate, p, q, s, part, day, at, berlin, time, ints, huge } = columns;

/** What each comparison gives when the subject is less than, equal to and greater than the argument. */
const OUTCOMES = {
  eq: [false, true, false],
  neq: [true, false, true],
  lt: [true, false, false],
  lte: [true, true, false],
  gt: [false, false, true],
  gte: [false, true, true],
};

/** One rule for each comparison, over every pair of values from an ascending list. */
const ordered = (what, left, right, ascending) =>
  Object.entries(OUTCOMES).map(([name, outcomes]) =>
    rule(`${name} orders ${what}, and is null beside null`, evaluates, Expr[name](right)(left), "Boolean", [
      ...ascending.flatMap((first, i) =>
        ascending.map((second, j) => [{ [left.name]: first, [right.name]: second }, outcomes[Math.sign(i - j) + 1]]),
      ),
      [{ [left.name]: ascending[0] }, null],
      [{ [right.name]: ascending[0] }, null],
      [{}, null],
    ]),
  );

export default [
  ...ordered("integers to their last digit", big, big2, [MIN, MAX - 1n, MAX]),
  ...ordered("floats, with NaN above all and equal to itself", x, y, [-Infinity, 0.5, Infinity, NaN]),
  ...ordered("text by code point", s, part, ["", "Z", "a", "\uff5e", "😀"]),
  ...ordered("false before true", p, q, [false, true]),
  ...ordered("instants, whatever their zones", at, berlin, [utc("1969-12-31T23:30"), utc("1970-01-01T00:00")]),
  rule("the two zeros are equal", evaluates, pipe(x, Expr.eq(y)), "Boolean", [[{ x: -0, y: 0 }, true]]),
  rule("an integer compares with a float", evaluates, pipe(a, Expr.lt(x)), "Boolean", [
    [{ a: 2, x: 2.5 }, true],
    [{ a: 2, x: 2 }, false],
  ]),
  rule("a literal beyond a column's type still compares", evaluates, pipe(i8, Expr.lt(1000)), "Boolean", [
    [{ i8: 127 }, true],
  ]),
  rule("a UInt64 compares with a signed integer", evaluates, pipe(u64, Expr.gt(big)), "Boolean", [
    [{ u64: 2n ** 64n - 1n, big: -1n }, true],
    [{ u64: 0n, big: 0n }, false],
  ]),
  rule("Decimals compare by value", evaluates, pipe(price, Expr.eq(rate)), "Boolean", [
    [{ price: "1.50", rate: "1.500" }, true],
    [{ price: "1.50", rate: "1.501" }, false],
  ]),
  rule("text beside a Date is a date", evaluates, pipe(day, Expr.gte("2024-02-29")), "Boolean", [
    [{ day: date("2024-02-28") }, false],
    [{ day: date("2024-02-29") }, true],
  ]),
  rule("text beside a Datetime is an instant", evaluates, pipe(at, Expr.eq("2024-01-01T05:30:00+05:30")), "Boolean", [
    [{ at: utc("2024-01-01T00:00") }, true],
    [{ at: utc("2024-01-01T05:30") }, false],
  ]),
  rule("text beside a Time is a time", evaluates, pipe(time, Expr.lt("12:00:00")), "Boolean", [
    [{ time: "09:30:00" }, true],
    [{ time: "12:00:00" }, false],
  ]),
  rule("a Date compares with a JS Date", evaluates, pipe(day, Expr.lt(utc("2024-01-01T12:00"))), "Boolean", [
    [{ day: date("2024-01-01") }, true],
    [{ day: date("2024-01-02") }, false],
  ]),

  rule("isDistinctFrom treats null as a value", evaluates, pipe(x, Expr.isDistinctFrom(y)), "Boolean", [
    [{ x: 1, y: 1 }, false],
    [{ x: 1, y: 2 }, true],
    [{ x: NaN, y: NaN }, false],
    [{ x: NaN, y: null }, true],
    [{ x: null, y: 1 }, true],
    [{ x: null, y: null }, false],
  ]),
  rule("between includes its bounds, in three-valued logic", evaluates, pipe(a, Expr.between(b, c)), "Boolean", [
    [{ a: 1, b: 1, c: 3 }, true],
    [{ a: 3, b: 1, c: 3 }, true],
    [{ a: 4, b: 1, c: 3 }, false],
    [{ a: 2, b: 3, c: 1 }, false],
    [{ a: 4, b: null, c: 3 }, false],
    [{ a: 2, b: null, c: 3 }, null],
    [{ a: null, b: 1, c: 3 }, null],
  ]),
  rule("notBetween is the negation of between", evaluates, pipe(a, Expr.notBetween(b, c)), "Boolean", [
    [{ a: 1, b: 1, c: 3 }, false],
    [{ a: 0, b: 1, c: null }, true],
    [{ a: 2, b: 1, c: null }, null],
  ]),

  rule("isIn is null for null", evaluates, pipe(s, Expr.isIn(["é", ""])), "Boolean", [
    [{ s: "é" }, true],
    [{ s: "" }, true],
    [{ s: "e" }, false],
    [{ s: null }, null],
  ]),
  rule("isIn a list with null is never false", evaluates, pipe(a, Expr.isIn([1, null])), "Boolean", [
    [{ a: 1 }, true],
    [{ a: 2 }, null],
    [{ a: null }, null],
  ]),
  rule("notIn a list with null is never true", evaluates, pipe(a, Expr.notIn([1, null])), "Boolean", [
    [{ a: 1 }, false],
    [{ a: 2 }, null],
  ]),
  rule("nothing is in an empty list", evaluates, pipe(a, Expr.isIn([])), "Boolean", [
    [{ a: 1 }, false],
    [{ a: null }, false],
  ]),
  rule("everything is not in an empty list", evaluates, pipe(a, Expr.notIn([])), "Boolean", [
    [{ a: 1 }, true],
    [{ a: null }, true],
  ]),
  rule("isIn takes expressions", evaluates, pipe(a, Expr.isIn([b, 7])), "Boolean", [
    [{ a: 1, b: 1 }, true],
    [{ a: 7, b: null }, true],
    [{ a: 1, b: 2 }, false],
    [{ a: 1, b: null }, null],
  ]),
  rule("isIn takes a List, in three-valued logic", evaluates, pipe(a, Expr.isIn(ints)), "Boolean", [
    [{ a: 1, ints: [null, 1] }, true],
    [{ a: 1, ints: [2] }, false],
    [{ a: 1, ints: [2, null] }, null],
    [{ a: null, ints: [2] }, null],
    [{ a: null, ints: [] }, false],
    [{ a: 1, ints: null }, null],
  ]),
  rule("notIn takes a List, in three-valued logic", evaluates, pipe(a, Expr.notIn(ints)), "Boolean", [
    [{ a: 1, ints: [1] }, false],
    [{ a: 1, ints: [2] }, true],
    [{ a: 1, ints: [2, null] }, null],
  ]),
  rule(
    "isIn takes a parameter",
    binds,
    { a: [1, 2, null] },
    pipe(a, Expr.isIn(param("ids", { List: "Int64" }))),
    { ids: [2, 3] },
    [false, true, null],
  ),
  rule("isIn takes no other expression than a List", refuses, failure("TYPE_MISMATCH"), [() => pipe(a, Expr.isIn(b))]),
  rule("a Decimal compares with a number of many places", evaluates, pipe(price, Expr.gt(Number.EPSILON)), "Boolean", [
    [{ price: "99999999.99" }, true],
    [{ price: "0.01" }, true],
    [{ price: "0.00" }, false],
  ]),
  rule("so does a Decimal with no digit to spare", evaluates, pipe(huge, Expr.gt(Number.EPSILON)), "Boolean", [
    [{ huge: "9".repeat(38) }, true],
    [{ huge: "0" }, false],
  ]),
  rule("isIn compares as eq does", evaluates, pipe(x, Expr.isIn([NaN, 0, 2])), "Boolean", [
    [{ x: NaN }, true],
    [{ x: -0 }, true],
    [{ x: 2 }, true],
    [{ x: 2.5 }, false],
  ]),
  rule("isIn does not round its values", evaluates, pipe(a, Expr.isIn([1.5, 3])), "Boolean", [
    [{ a: 1 }, false],
    [{ a: 2 }, false],
    [{ a: 3 }, true],
  ]),
  rule("isIn reads text as dates beside a Date", evaluates, pipe(day, Expr.isIn(["2024-12-25"])), "Boolean", [
    [{ day: date("2024-12-25") }, true],
    [{ day: date("2024-12-26") }, false],
  ]),

  rule("text and numbers do not compare", refuses, failure("TYPE_MISMATCH"), [
    () => pipe(a, Expr.eq("1")),
    () => pipe(s, Expr.gt(1)),
    () => pipe(s, Expr.eq(a)),
    () => pipe(a, Expr.between("1", "2")),
    () => pipe(a, Expr.isIn([1, "2"])),
    () => pipe(a, Expr.isDistinctFrom(s)),
  ]),
  rule("only a literal is read as a date", refuses, failure("TYPE_MISMATCH"), [() => pipe(day, Expr.eq(s))]),
];
