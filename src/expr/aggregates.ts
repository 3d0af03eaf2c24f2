// Functions of a group of rows.

import type { Expr } from "../typing/expr";
import type { Key, KeyNeeds, OneKey } from "../typing/keys";
import type { Constant } from "../typing/operands";
import type { Measures, Picks, Present, Totals } from "../typing/present";
import type { Derives, Gives, Keeps } from "../typing/steps";
import { aggregate, aggregateStep, call, step } from "./build";
import { make } from "./node";
import { key, literal } from "./operand";

/**
 * The total, or for Booleans the number that are true. Integer overflow is `OVERFLOW`. Nulls are skipped, and no
 * values give null.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [1, 2, null] });
 * const out = pipe(col("x"), Expr.sum, Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // [3]
 * @category Aggregates
 * @function
 */
export const sum: Totals<"a number or a boolean"> = aggregateStep("Sum");

/**
 * The average, as a Float64 or a Duration. Nulls are skipped, and no values give null.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [1, 2, null] });
 * const out = pipe(col("x"), Expr.mean, Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // [1.5]
 * @category Aggregates
 * @function
 */
export const mean: Measures<"a number or a boolean", number> = aggregateStep("Mean");

/**
 * The product, as a Float64. Nulls are skipped, and no values give null.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [2, 3, null] });
 * const out = pipe(col("x"), Expr.product, Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // [6]
 * @category Aggregates
 * @function
 */
export const product: Gives<"a number", number> = aggregateStep("Product");

/**
 * The least value. Nulls are skipped, and no values give null.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [2, null, 1] });
 * const out = pipe(col("x"), Expr.min, Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // [1]
 * @category Aggregates
 * @function
 */
export const min: Picks<"anything"> = aggregateStep("Min");

/**
 * The greatest value. Nulls are skipped, and no values give null.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [2, null, 1] });
 * const out = pipe(col("x"), Expr.max, Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // [2]
 * @category Aggregates
 * @function
 */
export const max: Picks<"anything"> = aggregateStep("Max");

/**
 * The value in the row whose `by` is least, and of such rows the first. That value may be null. A string names a
 * column. Rows whose `by` is null are skipped, and no rows give null.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: ["a", "b", "c"], score: [2, 9, 1] });
 * const out = pipe(col("x"), Expr.minBy("score"), Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // ["c"]
 * @category Aggregates
 */
export const minBy = <K extends Key, S = unknown>(by: OneKey<S, K>): Keeps<"anything", KeyNeeds<S, K>, S> =>
  aggregateStep("MinBy", { by: key(by, "minBy: the key") });

/**
 * The value in the row whose `by` is greatest, and of such rows the first. That value may be null. A string names a
 * column. Rows whose `by` is null are skipped, and no rows give null.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: ["a", "b", "c"], score: [2, 9, 1] });
 * const out = pipe(col("x"), Expr.maxBy("score"), Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // ["b"]
 * @category Aggregates
 */
export const maxBy = <K extends Key, S = unknown>(by: OneKey<S, K>): Keeps<"anything", KeyNeeds<S, K>, S> =>
  aggregateStep("MaxBy", { by: key(by, "maxBy: the key") });

/**
 * The most frequent value, and of equally frequent ones the first to appear. Nulls are skipped, and no values give
 * null.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: ["a", "b", "b", null, null, null] });
 * const out = pipe(col("x"), Expr.mode, Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // ["b"]
 * @category Aggregates
 * @function
 */
export const mode: Keeps<"anything"> = aggregateStep("Mode");

/**
 * The first value in the frame's order. Nulls are skipped, and no values give null.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [null, 2, 1] });
 * const out = pipe(col("x"), Expr.first, Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // [2]
 * @category Aggregates
 * @function
 */
export const first: Picks<"anything"> = aggregateStep("First");

/**
 * The last value in the frame's order. Nulls are skipped, and no values give null.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [2, 1, null] });
 * const out = pipe(col("x"), Expr.last, Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // [1]
 * @category Aggregates
 * @function
 */
export const last: Picks<"anything"> = aggregateStep("Last");

/**
 * The number of values that are not null, which is 0 if there are none.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [5, null, 5] });
 * const out = pipe(col("x"), Expr.count, Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // [2]
 * @category Aggregates
 * @function
 */
export const count: Measures<"anything", number, Present> = aggregateStep("Count");

/**
 * The number of different values that are not null, which is 0 if there are none.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [5, null, 5] });
 * const out = pipe(col("x"), Expr.countDistinct, Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // [1]
 * @category Aggregates
 * @function
 */
export const countDistinct: Measures<"anything", number, Present> = step("countDistinct", (expr) =>
  aggregate("Count", [expr], true),
);

/**
 * An estimate of `countDistinct`, which takes little memory over a whole frame. In groups and windows it is exact.
 * Nulls are skipped, and no values give 0.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [5, null, 5, 7] });
 * const out = pipe(col("x"), Expr.approxCountDistinct, Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // [2]
 * @category Aggregates
 * @function
 */
export const approxCountDistinct: Gives<"anything", number> = aggregateStep("ApproxCountDistinct");

/**
 * The number of nulls, which is 0 if there are no rows. NaN is not null.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [5, null, NaN] });
 * const out = pipe(col("x"), Expr.nullCount, Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // [1]
 * @category Aggregates
 * @function
 */
export const nullCount: Gives<"anything", number> = aggregateStep("NullCount");

/**
 * The number of values that are true, which is 0 if there are none. Nulls are skipped.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [true, null, false, true] });
 * const out = pipe(col("x"), Expr.countIf, Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // [2]
 * @category Aggregates
 * @function
 */
export const countIf: Measures<"a boolean", number, Present> = step("countIf", (test) =>
  aggregate("Count", [make(call("NullIf", [test, literal(false)]))]),
);

/**
 * The number of rows, whatever they hold. A row of nulls counts too.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [5, null, 5] });
 * const out = pipe(Expr.countRows, Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // [3]
 * @category Aggregates
 */
export const countRows: Expr<number, string, never> = make(aggregate("Count", []));

/**
 * Tells whether some value is true. Nulls are skipped, and no values give null.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [false, null, true] });
 * const out = pipe(col("x"), Expr.any, Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // [true]
 * @category Aggregates
 * @function
 */
export const any: Measures<"a boolean", boolean> = aggregateStep("Any");

/**
 * Tells whether all values are true. Nulls are skipped, and no values give null.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [true, null, true] });
 * const out = pipe(col("x"), Expr.every, Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // [true]
 * @category Aggregates
 * @function
 */
export const every: Measures<"a boolean", boolean> = aggregateStep("Every");

/**
 * The values as a list, in the frame's order and with their nulls. No rows give null.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [2, 1, 2] });
 * const out = pipe(col("x"), Expr.toList, Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // [[2, 1, 2]]
 * @category Aggregates
 * @function
 */
export const toList: Derives<"anything", "list"> = aggregateStep("ToList");

/**
 * Joins texts with `separator`, in the frame's order. Nulls are skipped, and no values give null.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: ["a", null, "b"] });
 * const out = pipe(col("x"), Expr.strJoin(", "), Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // ["a, b"]
 * @category Aggregates
 */
export const strJoin = (separator: Constant<string>): Gives<"text", string> => aggregateStep("StrJoin", { separator });
