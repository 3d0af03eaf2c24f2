// Functions of numbers.

import { refuseBare } from "../pipe";
import type { In } from "../typing/context";
import type { OperandOf } from "../typing/inference";
import type { Arg, Needs, Peer } from "../typing/kinds";
import type { Chooses, Derives, Gives, Keeps } from "../typing/steps";
import { given, scalarStep } from "./build";

/**
 * The distance from zero, in the subject's type. Null gives null.
 *
 * @example
 * pipe(lit(-7), Expr.abs); // 7
 * @category Math
 * @function
 */
export const abs: Keeps<"a number"> = scalarStep("Abs");

/**
 * -1 for a negative number, 0 for zero and 1 for a positive number. Null gives null.
 *
 * @example
 * pipe(lit(-7), Expr.sign); // -1
 * @category Math
 * @function
 */
export const sign: Keeps<"a number"> = scalarStep("Sign");

/**
 * Rounds down to a whole number. An integer gives a Float64. Null gives null.
 *
 * @example
 * pipe(lit(-2.3), Expr.floor); // -3
 * @category Math
 * @function
 */
export const floor: Derives<"a number", "integral"> = scalarStep("Floor");

/**
 * Rounds up to a whole number. An integer gives a Float64. Null gives null.
 *
 * @example
 * pipe(lit(2.1), Expr.ceil); // 3
 * @category Math
 * @function
 */
export const ceil: Derives<"a number", "integral"> = scalarStep("Ceil");

/**
 * Drops the fraction, toward zero. An integer gives a Float64. Null gives null.
 *
 * @example
 * pipe(lit(-2.7), Expr.trunc); // -2
 * @category Math
 * @function
 */
export const trunc: Derives<"a number", "integral"> = scalarStep("Trunc");

/**
 * Rounds to `digits` places after the point, half to even. The default is 0, and -2 rounds to hundreds. Null gives
 * null.
 *
 * @example
 * pipe(lit(0.125), Expr.round(2)); // 0.12
 * @category Math
 */
export const round = <B extends Arg<"a number"> = never, S = unknown>(
  digits?: B | In<S>,
): Keeps<"a number", Needs<B, "a number">, S> => scalarStep("Round", given({ digits }));
refuseBare("round", round);

/**
 * Raises what is below `low` to it, and lowers what is above `high` to it. Null gives null.
 *
 * @example
 * pipe(lit(120), Expr.clip(0, 100)); // 100
 * @category Math
 */
export const clip = <L extends Arg, H extends Arg, S = unknown>(
  low: L | In<S>,
  high: H | In<S>,
): Chooses<Peer<L>, OperandOf<L> | OperandOf<H>, Needs<L> | Needs<H>, S> => scalarStep("Clip", { low, high });

/**
 * The square root, which is NaN for a negative number. Null gives null.
 *
 * @example
 * pipe(lit(9), Expr.sqrt); // 3
 * @category Math
 * @function
 */
export const sqrt: Gives<"a number", number> = scalarStep("Sqrt");

/**
 * The number e raised to the subject. Null gives null.
 *
 * @example
 * pipe(lit(0), Expr.exp); // 1
 * @category Math
 * @function
 */
export const exp: Gives<"a number", number> = scalarStep("Exp");

/**
 * The natural logarithm, which is -Infinity for zero and NaN for a negative number. Null gives null.
 *
 * @example
 * pipe(lit(1), Expr.ln); // 0
 * @category Math
 * @function
 */
export const ln: Gives<"a number", number> = scalarStep("Ln");

/**
 * The logarithm to base 10, which is -Infinity for zero and NaN for a negative number. Null gives null.
 *
 * @example
 * pipe(lit(100), Expr.log10); // 2
 * @category Math
 * @function
 */
export const log10: Gives<"a number", number> = scalarStep("Log10");

/**
 * The logarithm to base 2, which is -Infinity for zero and NaN for a negative number. Null gives null.
 *
 * @example
 * pipe(lit(8), Expr.log2); // 3
 * @category Math
 * @function
 */
export const log2: Gives<"a number", number> = scalarStep("Log2");

/**
 * The sine of an angle in radians. Null gives null.
 *
 * @example
 * pipe(lit(0), Expr.sin); // 0
 * @category Math
 * @function
 */
export const sin: Gives<"a number", number> = scalarStep("Sin");

/**
 * The cosine of an angle in radians. Null gives null.
 *
 * @example
 * pipe(lit(0), Expr.cos); // 1
 * @category Math
 * @function
 */
export const cos: Gives<"a number", number> = scalarStep("Cos");

/**
 * The tangent of an angle in radians. Null gives null.
 *
 * @example
 * pipe(lit(0), Expr.tan); // 0
 * @category Math
 * @function
 */
export const tan: Gives<"a number", number> = scalarStep("Tan");

/**
 * The angle in radians that has this sine, or NaN outside -1 to 1. Null gives null.
 *
 * @example
 * pipe(lit(0), Expr.asin); // 0
 * @category Math
 * @function
 */
export const asin: Gives<"a number", number> = scalarStep("Asin");

/**
 * The angle in radians that has this cosine, or NaN outside -1 to 1. Null gives null.
 *
 * @example
 * pipe(lit(1), Expr.acos); // 0
 * @category Math
 * @function
 */
export const acos: Gives<"a number", number> = scalarStep("Acos");

/**
 * The angle in radians that has this tangent. Null gives null.
 *
 * @example
 * pipe(lit(0), Expr.atan); // 0
 * @category Math
 * @function
 */
export const atan: Gives<"a number", number> = scalarStep("Atan");

/**
 * Tells whether a number is NaN, which is a value and not null. Null gives null.
 *
 * @example
 * pipe(lit(NaN), Expr.isNan); // true
 * @category Math
 * @function
 */
export const isNan: Gives<"a number", boolean> = scalarStep("IsNan");
