// Functions of the user's own. They stay in JS, and a query calls back for them.

import { callback, flag, listOf, optionsOf, text } from "../args";
import { refuseDescription } from "../descriptions";
import { invalid } from "../error";
import { encodeType } from "../schema";
import type { UserFunction } from "../task";
import type { In } from "../typing/context";
import type { DataType, Input, Static } from "../typing/data-type";
import type { ArgNeeds, Args, Arrays, Cells } from "../typing/operands";
import type { Result } from "../typing/steps";
import { make, type Stated } from "./node";
import { operands } from "./operand";
import { infoOf, register } from "./udf-registry";

/**
 * What a udf or udaf takes and gives.
 *
 * @category Your own functions
 */
export interface Signature<A, R> {
  /** The name in messages, in default column names and in stored expressions. */
  readonly name: string;
  /** The type of each argument. */
  readonly args: A;
  /** The type of the result. */
  readonly returns: R;
}

/**
 * What `udf` and `udaf` give: a function from expressions of the types `A` to an expression of the type `R`.
 *
 * @category Your own functions
 */
export type OwnFunction<A extends readonly unknown[], R> = <E extends Args<A>, S = unknown>(
  ...args: E | { [I in keyof A]: In<S> }
) => Result<Static<R>, ArgNeeds<A, E>, S>;

/**
 * Makes a JS function usable in expressions. It is called for each row, nulls included. With `batch: true` it gets an
 * array for each argument and returns an array as long. If it throws, the query fails with `UDF_FAILED`.
 *
 * @example
 * const initial = Expr.udf({ name: "initial", args: ["String"], returns: "String" }, (name) => name?.[0]);
 * initial(lit("Ada")); // "A"
 * @category Your own functions
 */
export function udf<const A extends readonly DataType[], const R extends DataType, Batch extends boolean = false>(
  signature: Signature<A, R> & { readonly batch?: Batch },
  run: NoInfer<
    Batch extends true
      ? (...columns: Arrays<A>) => ArrayLike<Input<Static<R>>>
      : (...values: Cells<A>) => Input<Static<R>>
  >,
): OwnFunction<A, R> {
  const { batch = false, ...declared } = optionsOf(signature, "udf", ["name", "args", "returns", "batch"]);
  return define("udf", declared, flag(batch, "udf: batch") ? "batch" : "row", run);
}

/**
 * Makes a JS function usable as an aggregate. It is called for each group, with an array of the group's values for
 * each argument, nulls included. If it throws, the query fails with `UDF_FAILED`.
 *
 * @example
 * const gaps = Expr.udaf({ name: "gaps", args: ["Int64"], returns: "Int64" }, (xs) => xs.filter((x) => x === null).length);
 * const frame = DataFrame.fromColumns({ x: [1, null, null] });
 * const out = pipe(gaps(col("x")), Expr.named("out"));
 * pipe(frame, DataFrame.select([out]), DataFrame.toColumnsSync).out; // [2]
 * @category Your own functions
 */
export const udaf = <const A extends readonly DataType[], const R extends DataType>(
  signature: Signature<A, R>,
  run: NoInfer<(...groups: Arrays<A>) => Input<Static<R>>>,
): OwnFunction<A, R> => define("udaf", optionsOf(signature, "udaf", ["name", "args", "returns"]), "group", run);

function define(
  caller: string,
  signature: Partial<Record<keyof Signature<never, never>, unknown>>,
  mode: UserFunction["mode"],
  run: unknown,
): Stated {
  const name = text(signature.name, `${caller}: name`);
  if (name === "") throw invalid(`${caller}: the name cannot be empty.`);
  const types = listOf(signature.args, `${caller}: args`, encodeType);
  const declared = { name, args: types, returns: encodeType(signature.returns, `${caller}: returns`), id: nextId++ };
  const own = { declared, mode, run: callback(run, `${caller}: the second argument`) };
  const fun = infoOf(own);

  return register((...values: unknown[]) => {
    if (values.length !== types.length) {
      throw invalid(
        `${name} takes ${types.length} argument${types.length === 1 ? "" : "s"}, but got ${values.length}.`,
      );
    }
    // A function of one argument can be a step of a pipe.
    if (values.length === 1) refuseDescription(values[0], name);
    const args = operands(values, `${name}: arguments`);
    return make(
      mode === "group" ? { kind: "AggregateUDF", fun, args, distinct: false } : { kind: "ScalarUDF", fun, args },
    );
  }, own);
}

let nextId = 1;
