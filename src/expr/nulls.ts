// Finding, replacing and making nulls.

import type { In } from "../typing/context";
import type { Combine, OperandOf } from "../typing/inference";
import type { Items } from "../typing/keys";
import type { Arg, Needs, Peer } from "../typing/kinds";
import type { Fills, SurelyGives } from "../typing/present";
import type { ListNeeds } from "../typing/selectors";
import type { Keeps, Result } from "../typing/steps";
import { call, scalarStep, step } from "./build";
import { make } from "./node";
import { operands } from "./operand";

/**
 * Tells whether the subject is null. NaN and empty text are not. It is never null itself.
 *
 * @example
 * pipe(lit(null), Expr.isNull); // true
 * @category Nulls
 * @function
 */
export const isNull: SurelyGives<"anything", boolean> = step("isNull", (expr) => ({ kind: "IsNull", expr }));

/**
 * Tells whether the subject has a value. It is never null itself.
 *
 * @example
 * pipe(lit(""), Expr.isNotNull); // true
 * @category Nulls
 * @function
 */
export const isNotNull: SurelyGives<"anything", boolean> = step("isNotNull", (expr) => ({ kind: "IsNotNull", expr }));

/**
 * Replaces null with `fallback`. An error in `fallback` counts only in the rows that are null.
 *
 * @example
 * pipe(lit(null, "Int64"), Expr.fillNull(0)); // 0
 * @category Nulls
 */
export const fillNull = <B extends Arg, S = unknown>(
  fallback: B | In<S>,
): Fills<Peer<B>, OperandOf<B>, Needs<B>, S, B> => scalarStep("Coalesce", { fallback }, "fillNull");

/**
 * The first of `values` that is not null, or null if all are. A later one cannot fail on a row that does not reach it.
 *
 * @example
 * Expr.coalesce([null, "b", "c"]); // "b"
 * @category Nulls
 */
export const coalesce = <const E extends readonly Arg[], S = unknown>(
  values: E | readonly In<S>[],
): Result<Combine<"common", OperandOf<Items<E>>>, ListNeeds<E>, S> =>
  make(call("Coalesce", operands(values, "coalesce: values")));

/**
 * Null where the subject equals `value`, and the subject elsewhere.
 *
 * @example
 * pipe(lit("n/a"), Expr.nullIf("n/a")); // null
 * @category Nulls
 */
export const nullIf = <B extends Arg, S = unknown>(value: B | In<S>): Keeps<Peer<B>, Needs<B>, S> =>
  scalarStep("NullIf", { value });
