// Functions of a group of rows.

import { invalid } from "../error";
import type { In } from "../typing/context";
import type { Expr } from "../typing/expr";
import type { Arg, Needs } from "../typing/kinds";
import type { ExprNode } from "../typing/nodes";
import type { Constant } from "../typing/operands";
import type { Derives, Gives, Keeps, Modifies } from "../typing/steps";
import { aggregate, aggregateStep, step, type ExprStep } from "./build";
import { checkLimits, make, type Node } from "./node";
import { expression } from "./operand";
import { isPositional } from "./over";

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
export const sum: Derives<"a number or a boolean", "sum"> = aggregateStep("Sum");

/**
 * The average, as a Float64. Nulls are skipped, and no values give null.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [1, 2, null] });
 * const out = pipe(col("x"), Expr.mean, Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // [1.5]
 * @category Aggregates
 * @function
 */
export const mean: Gives<"a number or a boolean", number> = aggregateStep("Mean");

/**
 * The middle value, or the average of the two in the middle, as a Float64. Nulls are skipped, and no values give null.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [1, 2, 4, 100] });
 * const out = pipe(col("x"), Expr.median, Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // [3]
 * @category Aggregates
 * @function
 */
export const median: Gives<"a number", number> = aggregateStep("Median");

/**
 * The standard deviation of a sample. Nulls are skipped, and fewer than two values give null.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [2, 4, 6] });
 * const out = pipe(col("x"), Expr.std, Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // [2]
 * @category Aggregates
 * @function
 */
export const std: Gives<"a number", number> = aggregateStep("Std");

/**
 * The variance of a sample. Nulls are skipped, and fewer than two values give null.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [2, 4, 6] });
 * const out = pipe(col("x"), Expr.var, Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // [4]
 * @category Aggregates
 * @function
 */
const variance: Gives<"a number", number> = aggregateStep("Var");
export { variance as var };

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
export const min: Keeps<"anything"> = aggregateStep("Min");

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
export const max: Keeps<"anything"> = aggregateStep("Max");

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
export const first: Keeps<"anything"> = aggregateStep("First");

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
export const last: Keeps<"anything"> = aggregateStep("Last");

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
export const count: Gives<"anything", number> = aggregateStep("Count");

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
export const countDistinct: Gives<"anything", number> = step("countDistinct", (expr) =>
  aggregate("Count", [expr], true),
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
export const any: Gives<"a boolean", boolean> = aggregateStep("Any");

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
export const every: Gives<"a boolean", boolean> = aggregateStep("Every");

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
 * The value below which the fraction `q` of the values lie, interpolated between its two neighbours. Nulls are
 * skipped, and no values give null.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [0, 10, 20] });
 * const out = pipe(col("x"), Expr.quantile(0.25), Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // [5]
 * @category Aggregates
 */
export const quantile = <B extends Arg<"a number">, S = unknown>(
  q: B | In<S>,
): Gives<"a number", number, Needs<B, "a number">, S> => aggregateStep("Quantile", { q });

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

/**
 * Pearson's correlation with `other`. Rows where either is null are skipped, and too few rows give null.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [1, 2, 3], y: [6, 4, 2] });
 * const out = pipe(col("x"), Expr.corr(col("y")), Expr.round(6), Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // [-1]
 * @category Aggregates
 */
export const corr = <B extends Arg<"a number">, S = unknown>(
  other: B | In<S>,
): Gives<"a number", number, Needs<B, "a number">, S> => aggregateStep("Corr", { other });

/**
 * Makes an aggregate see each value once. The aggregate may already have a window or a name, and keeps its
 * own rule for nulls.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [5, 5, 1] });
 * const out = pipe(col("x"), Expr.sum, Expr.distinct, Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // [6]
 * @category Aggregates
 * @function
 */
export const distinct: Modifies = modifier("distinct", () => ({ distinct: true }));

/**
 * Makes an aggregate see only the rows where `predicate` is true, and not those where it is false or null. The
 * aggregate may already have a window or a name, and keeps its
 * own rule for nulls.
 *
 * @example
 * const frame = DataFrame.fromColumns({ x: [5, -2, 1] });
 * const out = pipe(col("x"), Expr.sum, Expr.where(pipe(col("x"), Expr.gt(0))), Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // [6]
 * @category Aggregates
 */
export function where<B extends Arg<"a boolean">, S = unknown>(
  predicate: B | In<S>,
): Modifies<Needs<B, "a boolean">, S> {
  const right = expression(predicate, "where: the predicate");
  return modifier("where", (left) => ({ filter: left ? make({ kind: "BinaryExpr", left, op: "And", right }) : right }));
}

/** A step that changes fields of an aggregate. `changes` gets the filter that the aggregate already has. */
function modifier(caller: string, changes: (filter?: Node) => { distinct?: boolean; filter?: Node }): ExprStep {
  function modified(node: Node): ExprNode {
    if (node.kind === "Alias") return { ...node, expr: make(modified(node.expr)) };
    if (
      node.kind === "AggregateFunction" ||
      node.kind === "AggregateUDF" ||
      (node.kind === "WindowFunction" && !isPositional(node))
    ) {
      return { ...node, ...changes(node.filter) };
    }
    throw invalid(`${caller} must follow an aggregate, such as Expr.sum, but its subject is a ${node.kind} node.`);
  }
  return step(caller, (subject) => {
    checkLimits(subject, caller);
    return modified(subject);
  });
}
