import { Expr, lit, pipe } from "pipeframe";
import { columns } from "../../support/columns.mjs";
import { failure } from "../../support/failures.mjs";
import { near, scale } from "../../support/matchers.mjs";
import { evaluates, refuses, rule } from "../../support/rules.mjs";
import { MAX, MIN } from "../../support/values.mjs";

const { a, b, big, big2, i8, i32, u8, u32, u64, u64b, x, y, price, rate, huge, p, s, day } = columns;
const OVERFLOW = failure("OVERFLOW");

export default [
  rule("add of integers is Int64, and null if either is", evaluates, pipe(a, Expr.add(b)), "Int64", [
    [{ a: 2, b: -5 }, -3],
    [{ a: null, b: 1 }, null],
    [{ a: 1, b: null }, null],
    [{ a: Number.MAX_SAFE_INTEGER - 1, b: 1 }, Number.MAX_SAFE_INTEGER],
    [{ a: Number.MAX_SAFE_INTEGER, b: 1 }, failure("OVERFLOW", "BigInt")],
  ]),
  rule("add never wraps", evaluates, pipe(big, Expr.add(a)), "BigInt", [
    [{ big: MAX - 1n, a: 1 }, MAX],
    [{ big: MIN + 1n, a: -1 }, MIN],
    [{ big: MAX, a: null }, null],
    [{ big: MAX, a: 1 }, OVERFLOW],
    [{ big: MIN, a: -1 }, OVERFLOW],
  ]),
  rule("an integer plus a float is Float64", evaluates, pipe(a, Expr.add(x)), "Float64", [
    [{ a: 1, x: 0.5 }, 1.5],
    [{ a: 1, x: NaN }, NaN],
    [{ a: 1, x: -Infinity }, -Infinity],
    [{ a: null, x: NaN }, null],
  ]),
  rule("a null literal makes arithmetic null", evaluates, pipe(a, Expr.add(null)), "Int64", [[{ a: 1 }, null]]),
  rule("sub takes its argument from the subject", evaluates, pipe(big, Expr.sub(big2)), "BigInt", [
    [{ big: 5n, big2: 7n }, -2n],
    [{ big: -1n, big2: MIN }, MAX],
    [{ big: null, big2: MIN }, null],
    [{ big: 0n, big2: MIN }, OVERFLOW],
    [{ big: MIN, big2: 1n }, OVERFLOW],
  ]),
  rule("sub of floats follows IEEE 754", evaluates, pipe(x, Expr.sub(y)), "Float64", [
    [{ x: 0.3, y: 0.1 }, 0.3 - 0.1],
    [{ x: Infinity, y: Infinity }, NaN],
  ]),
  rule("mul never wraps", evaluates, pipe(big, Expr.mul(big2)), "BigInt", [
    [{ big: -(2n ** 32n), big2: 2n ** 31n }, MIN],
    [{ big: MAX, big2: 0n }, 0n],
    [{ big: null, big2: 0n }, null],
    [{ big: 2n ** 32n, big2: 2n ** 31n }, OVERFLOW],
    [{ big: 2n ** 32n, big2: 2n ** 32n }, OVERFLOW],
    [{ big: MIN, big2: -1n }, OVERFLOW],
  ]),
  rule("an Int64 may pass 2^53 on the way", evaluates, pipe(a, Expr.mul(b), Expr.mod(10)), "Int64", [
    [{ a: 3_000_000_001, b: 3_000_000_007 }, 7],
  ]),
  rule("narrow integers widen to Int64", evaluates, pipe(i8, Expr.mul(i8)), "Int64", [[{ i8: -128 }, 16_384]]),
  rule("Int32 arithmetic may pass 32 bits", evaluates, pipe(i32, Expr.add(i32)), "Int64", [
    [{ i32: 2 ** 31 - 1 }, 2 ** 32 - 2],
  ]),
  rule("a difference of unsigned integers may be negative", evaluates, pipe(u8, Expr.sub(u32)), "Int64", [
    [{ u8: 0, u32: 2 ** 32 - 1 }, 1 - 2 ** 32],
  ]),
  rule("two UInt64 give UInt64", evaluates, pipe(u64, Expr.add(u64b)), "UInt64", [
    [{ u64: 2n ** 63n, u64b: MAX }, 2n ** 64n - 1n],
    [{ u64: 2n ** 63n, u64b: 2n ** 63n }, OVERFLOW],
  ]),
  rule("a UInt64 difference cannot go below zero", evaluates, pipe(u64, Expr.sub(u64b)), "UInt64", [
    [{ u64: 3n, u64b: 3n }, 0n],
    [{ u64: 3n, u64b: 4n }, OVERFLOW],
  ]),

  rule("div of integers is an exact float, and null for zero", evaluates, pipe(a, Expr.div(b)), "Float64", [
    [{ a: 7, b: 2 }, 3.5],
    [{ a: 49, b: 49 }, 1],
    [{ a: 57, b: 100 }, 0.57],
    [{ a: 7, b: 0 }, null],
    [{ a: 0, b: 0 }, null],
    [{ a: null, b: 2 }, null],
  ]),
  rule("div of floats is null for either zero", evaluates, pipe(x, Expr.div(y)), "Float64", [
    [{ x: 49, y: 49 }, 1],
    [{ x: 1.5, y: 0 }, null],
    [{ x: 1.5, y: -0 }, null],
    [{ x: 1, y: Infinity }, 0],
    [{ x: 1, y: NaN }, NaN],
  ]),
  rule("div cannot overflow", evaluates, pipe(big, Expr.div(big2)), "Float64", [[{ big: MIN, big2: -1n }, 2 ** 63]]),
  rule("mod has the dividend's sign and is null for zero", evaluates, pipe(a, Expr.mod(b)), "Int64", [
    [{ a: -8, b: 5 }, -3],
    [{ a: 8, b: -5 }, 3],
    [{ a: -8, b: -5 }, -3],
    [{ a: -10, b: 5 }, 0],
    [{ a: 8, b: 0 }, null],
    [{ a: null, b: 5 }, null],
  ]),
  rule("mod of floats has the same rules", evaluates, pipe(x, Expr.mod(y)), "Float64", [
    [{ x: -5.5, y: 2 }, -1.5],
    [{ x: 5.5, y: -2 }, 1.5],
    [{ x: 5.5, y: 0 }, null],
    [{ x: Infinity, y: 2 }, NaN],
  ]),
  rule("mod has an answer at the ends of Int64", evaluates, pipe(big, Expr.mod(big2)), "BigInt", [
    [{ big: MIN, big2: -1n }, 0n],
    [{ big: MIN, big2: MAX }, -1n],
  ]),
  rule("intDiv rounds toward zero and is null for zero", evaluates, pipe(a, Expr.intDiv(b)), "Int64", [
    [{ a: 7, b: 2 }, 3],
    [{ a: -7, b: 2 }, -3],
    [{ a: 7, b: -2 }, -3],
    [{ a: 7, b: 0 }, null],
    [{ a: 7, b: null }, null],
  ]),
  rule("intDiv keeps every digit and never wraps", evaluates, pipe(big, Expr.intDiv(big2)), "BigInt", [
    [{ big: MAX, big2: 10n }, 922_337_203_685_477_580n],
    [{ big: MIN, big2: -1n }, OVERFLOW],
  ]),
  rule("intDiv takes floats", evaluates, pipe(x, Expr.intDiv(y)), "Float64", [
    [{ x: -7.5, y: 2 }, -3],
    [{ x: 7.5, y: 0 }, null],
  ]),
  rule("pow is Float64, even of integers", evaluates, pipe(a, Expr.pow(b)), "Float64", [
    [{ a: 2, b: 10 }, 1024],
    [{ a: 2, b: -1 }, 0.5],
    [{ a: 2, b: 64 }, 2 ** 64],
    [{ a: 0, b: 0 }, 1],
    [{ a: null, b: 0 }, null],
    [{ a: 1, b: null }, null],
  ]),
  rule("pow outside its domain is NaN", evaluates, pipe(x, Expr.pow(y)), "Float64", [
    [{ x: 6.25, y: 0.5 }, 2.5],
    [{ x: -8, y: 0.5 }, NaN],
  ]),
  rule("neg never wraps", evaluates, pipe(big, Expr.neg), "BigInt", [
    [{ big: MAX }, MIN + 1n],
    [{ big: null }, null],
    [{ big: MIN }, OVERFLOW],
  ]),
  rule("neg of a float keeps NaN", evaluates, pipe(x, Expr.neg), "Float64", [
    [{ x: 1.5 }, -1.5],
    [{ x: -Infinity }, Infinity],
    [{ x: NaN }, NaN],
  ]),

  rule("Decimal add keeps the larger scale", evaluates, pipe(price, Expr.add(rate)), scale(3), [
    [{ price: "0.10", rate: "0.200" }, "0.300"],
    [{ price: "99999999.99", rate: "999.999" }, "100000999.989"],
    [{ price: null, rate: "1.000" }, null],
  ]),
  rule("Decimal sub keeps the larger scale", evaluates, pipe(price, Expr.sub(rate)), scale(3), [
    [{ price: "0.10", rate: "0.125" }, "-0.025"],
  ]),
  rule("Decimal mul adds the scales", evaluates, pipe(price, Expr.mul(rate)), scale(5), [
    [{ price: "19.99", rate: "0.075" }, "1.49925"],
    [{ price: "-0.01", rate: "0.001" }, "-0.00001"],
  ]),
  rule("a Decimal times an integer keeps its scale", evaluates, pipe(price, Expr.mul(a)), scale(2), [
    [{ price: "19.99", a: 3 }, "59.97"],
  ]),
  rule("beside a Decimal, a literal is the decimal written", evaluates, pipe(price, Expr.mul(1.1)), scale(3), [
    [{ price: "0.10" }, "0.110"],
  ]),
  rule(
    "beside a Decimal, arithmetic of literals is exact",
    evaluates,
    pipe(price, Expr.between(pipe(lit(0.06), Expr.sub(0.01)), pipe(lit(0.06), Expr.add(0.01)))),
    "Boolean",
    [
      [{ price: "0.04" }, false],
      [{ price: "0.05" }, true],
      [{ price: "0.07" }, true],
      [{ price: "0.08" }, false],
    ],
  ),
  rule("div of Decimals is Float64", evaluates, pipe(price, Expr.div(rate)), "Float64", [
    [{ price: "1.00", rate: "0.250" }, 4],
    [{ price: "1.00", rate: "3.000" }, near(1 / 3)],
    [{ price: "1.00", rate: "0.000" }, null],
  ]),
  rule("mod of Decimals is exact", evaluates, pipe(price, Expr.mod(rate)), scale(3), [
    [{ price: "-1.00", rate: "0.300" }, "-0.100"],
    [{ price: "1.00", rate: "0.000" }, null],
  ]),
  rule("a Decimal past 38 digits is OVERFLOW", evaluates, pipe(huge, Expr.add(1)), scale(0), [
    [{ huge: `${"9".repeat(37)}8` }, "9".repeat(38)],
    [{ huge: "9".repeat(38) }, OVERFLOW],
  ]),
  rule("neg keeps a Decimal's scale", evaluates, pipe(price, Expr.neg), scale(2), [
    [{ price: "0.50" }, "-0.50"],
    [{ price: "0.00" }, "0.00"],
  ]),

  rule("arithmetic takes only numbers", refuses, failure("TYPE_MISMATCH"), [
    () => pipe(s, Expr.add(1)),
    () => pipe(a, Expr.add("1")),
    () => pipe(s, Expr.add(s)),
    () => pipe(p, Expr.mul(2)),
    () => pipe(day, Expr.mul(2)),
    () => pipe(s, Expr.pow(2)),
    () => pipe(s, Expr.neg),
  ]),
];
