// Keys for `groupBy` that group in several ways at once. A key that a grouping leaves out is null in its rows.

import { listOf } from "../args";
import type { GroupingForm } from "../generated/wire";
import type { Key, KeyItems, KeySets, KeyTuple } from "../typing/keys";
import type { GroupingOf } from "../typing/operands";
import type { Gives } from "../typing/steps";
import { scalarStep } from "./build";
import { make, type Node, type Stated } from "./node";
import { key } from "./operand";

/**
 * Groups by all of `keys`, then without the last one, and so on down to a grand total. A key that is left out is null.
 *
 * @example
 * const groups = pipe(DataFrame.fromColumns({ shop: ["a", "b"] }), DataFrame.groupBy([Expr.rollup(["shop"])]));
 * pipe(groups, DataFrame.aggExprs([Expr.countRows]), DataFrame.toColumnsSync).shop; // ["a", "b", null]
 * @category Grouping
 */
export const rollup = <const E extends readonly Key[], S = unknown>(keys: KeyTuple<S, E>): GroupingOf<KeyItems<E>, S> =>
  groupings("Rollup", listOf(keys, "rollup: keys", alone));

/**
 * Groups by every combination of `keys`, the empty one included. A key that is left out is null.
 *
 * @example
 * const groups = pipe(DataFrame.fromColumns({ a: [1], b: [2] }), DataFrame.groupBy([Expr.cube(["a", "b"])]));
 * pipe(groups, DataFrame.aggExprs([Expr.countRows]), DataFrame.countSync); // 4
 * @category Grouping
 */
export const cube = <const E extends readonly Key[], S = unknown>(keys: KeyTuple<S, E>): GroupingOf<KeyItems<E>, S> =>
  groupings("Cube", listOf(keys, "cube: keys", alone));

/**
 * Groups by each of `sets` in turn; an empty set is the grand total. A key that is left out is null.
 *
 * @example
 * const groups = pipe(DataFrame.fromColumns({ a: [1], b: [2] }), DataFrame.groupBy([Expr.groupingSets([["a"], ["b"]])]));
 * pipe(groups, DataFrame.aggExprs([Expr.countRows]), DataFrame.toColumnsSync).a; // [1, null]
 * @category Grouping
 */
export const groupingSets = <const P extends readonly (readonly Key[])[], S = unknown>(
  sets: KeySets<S, P>,
): GroupingOf<{ [I in keyof P]: KeyItems<P[I]> }[number], S> =>
  groupings(
    "GroupingSets",
    listOf(sets, "groupingSets: sets", (set, what) => listOf(set, what, key)),
  );

/**
 * In `aggExprs`, 1 where the row's grouping leaves this key out and 0 where it does not. It tells a total from a group
 * whose key is null.
 *
 * @example
 * const groups = pipe(DataFrame.fromColumns({ shop: ["a"] }), DataFrame.groupBy([Expr.rollup(["shop"])]));
 * const isTotal = pipe(col("shop"), Expr.grouping, Expr.named("isTotal"));
 * pipe(groups, DataFrame.aggExprs([isTotal]), DataFrame.toColumnsSync).isTotal; // [0, 1]
 * @category Grouping
 * @function
 */
export const grouping: Gives<"anything", number> = scalarStep("Grouping");

const alone = (value: unknown, what: string): Node[] => [key(value, what)];

const groupings = (form: GroupingForm, sets: Node[][]): Stated => make({ kind: "GroupingSet", value: { form, sets } });
