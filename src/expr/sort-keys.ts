// Sort keys: expressions with a direction and a place for nulls.

import type { Keeps } from "../typing/steps";
import { step, type ExprStep } from "./build";

/**
 * Sorts from least to greatest. Nulls come last, unless the key already has a place for them.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [2, null, 1] });
 * pipe(frame, DataFrame.sort(pipe(col("x"), Expr.asc)), DataFrame.toColumnsSync).x; // [1, 2, null]
 * @category Order
 * @function
 */
export const asc: Keeps<"anything"> = directed("asc", true);

/**
 * Sorts from greatest to least. Nulls come first, unless the key already has a place for them.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [2, null, 1] });
 * pipe(frame, DataFrame.sort(pipe(col("x"), Expr.desc)), DataFrame.toColumnsSync).x; // [null, 2, 1]
 * @category Order
 * @function
 */
export const desc: Keeps<"anything"> = directed("desc", false);

/**
 * Puts nulls before all values. The key keeps its direction, and ascends if it has none.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [2, null, 1] });
 * pipe(frame, DataFrame.sort(pipe(col("x"), Expr.nullsFirst)), DataFrame.toColumnsSync).x; // [null, 1, 2]
 * @category Order
 * @function
 */
export const nullsFirst: Keeps<"anything"> = placed("nullsFirst", true);

/**
 * Puts nulls after all values. The key keeps its direction, and ascends if it has none.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [2, null, 1] });
 * pipe(frame, DataFrame.sort(pipe(col("x"), Expr.desc, Expr.nullsLast)), DataFrame.toColumnsSync).x; // [2, 1, null]
 * @category Order
 * @function
 */
export const nullsLast: Keeps<"anything"> = placed("nullsLast", false);

function directed(caller: string, ascending: boolean): ExprStep {
  return step(caller, (expr) =>
    expr.kind === "Sort" ? { ...expr, asc: ascending } : { kind: "Sort", expr, asc: ascending, nullsFirst: !ascending },
  );
}

function placed(caller: string, first: boolean): ExprStep {
  return step(caller, (expr) =>
    expr.kind === "Sort" ? { ...expr, nullsFirst: first } : { kind: "Sort", expr, asc: true, nullsFirst: first },
  );
}
