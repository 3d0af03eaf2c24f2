// Queries that are written once and used many times.

import { callback, entriesOf } from "../args";
import type { Stated } from "../expr/node";
import { encodeParameter } from "../literals";
import type { DataFrame } from "../typing/frame";
import type { Binds, Reusable } from "../typing/verbs";
import { verb } from "./apply";

/**
 * Gives values to the parameters of a frame, by name. A value must fit its parameter's type, or be null.
 *
 * @example
 * const above = pipe(DataFrame.fromColumns({ x: [1, 5] }), DataFrame.filterExpr(pipe(col("x"), Expr.gt(param("least", "Int64")))));
 * pipe(above, DataFrame.bind({ least: 3 }), DataFrame.toRowsSync); // [{ x: 5 }]
 * @category Reuse
 */
export function bind<M extends object>(values: M): Binds<[keyof M] extends [never] ? string : keyof M> {
  const pairs = entriesOf(values, "bind: values", encodeParameter);
  return verb("bind", () => ({ Bind: { values: pairs } }));
}

/**
 * Types a function of several verbs as one step that fits any frame with the columns that it names. Declare its
 * parameter as `FrameWith<{ price: number }>`: names are then checked inside the function, and a frame's other columns
 * keep their types as they pass through. The function itself is returned as it is.
 *
 * @example
 * const cheapest = DataFrame.step((frame) => pipe(frame, DataFrame.sort("price"), DataFrame.limit(1)));
 * pipe(DataFrame.fromColumns({ price: [3, 2], sku: ["a", "b"] }), cheapest, DataFrame.toRowsSync); // [{ price: 2, sku: "b" }]
 * @category Reuse
 */
export const step = <I = { "...": any; "...rest": true }, O = I>(
  verbs: (frame: DataFrame<I>) => DataFrame<O>,
): Reusable<I, O> => callback(verbs, "step: the argument") as Stated;
