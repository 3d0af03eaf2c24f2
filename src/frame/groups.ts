// Verbs that turn groups of rows into single rows.

import { flag, optional, optionsOf } from "../args";
import { invalid, shown } from "../error";
import type { Node, Stated } from "../expr/node";
import { Grouped, handleOf, isFrame } from "../handle";
import type { Typed } from "../typing/expr";
import type { DataFrame } from "../typing/frame";
import type { Exprs, Items, Key, KeyItems, OutputKeys } from "../typing/keys";
import type { Aggregates, Described, GroupsBy } from "../typing/verbs";
import { dispose } from "./about";
import { applyVerb, deferred, deferredExprs, keyList, namesOf } from "./apply";

interface Grouping {
  readonly frame: unknown;
  readonly keys: readonly Node[];
  readonly maintainOrder: boolean;
}

/**
 * Groups the rows that have equal `keys`, for `aggExprs`. Null keys form a group like any other. Groups come in the
 * order of their first rows, unless `maintainOrder` is false. With no keys there is one group, even of no rows.
 *
 * @example
 * const groups = pipe(DataFrame.fromColumns({ shop: ["b", "a", "b"] }), DataFrame.groupBy(["shop"]));
 * pipe(groups, DataFrame.aggExprs([pipe(Expr.countRows, Expr.named("n"))]), DataFrame.toColumnsSync); // { shop: ["b", "a"], n: [2, 1] }
 * @category Groups
 */
export function groupBy<const E extends readonly Key[], S = unknown>(
  keys: OutputKeys<S, E>,
  options?: { readonly maintainOrder?: boolean | undefined },
): GroupsBy<KeyItems<E>, S> {
  const nodes = deferred(keys, "groupBy: keys", keyList);
  const maintainOrder =
    optional(optionsOf(options, "groupBy", ["maintainOrder"]).maintainOrder, "groupBy: maintainOrder", flag) ?? true;
  return (frame): Stated => {
    handleOf(frame, "groupBy");
    const grouping = { frame, keys: nodes(namesOf(frame, "groupBy")), maintainOrder };
    // The keys are checked now, so that the stack trace of a mistake points here.
    dispose(applyVerb("groupBy", frame, (serializer) => ({ GroupBy: { keys: serializer.exprs(grouping.keys) } })));
    return new Grouped<Grouping>(grouping);
  };
}

/**
 * Gives a row for each group of `groupBy`: its keys, and then a column for each expression. Outside an aggregate, an
 * expression can use only the keys. An aggregate inside another takes the group too, but is `UNSUPPORTED` with grouping
 * sets. Rows whose key is null form a group of their own.
 *
 * @example
 * const groups = pipe(DataFrame.fromColumns({ shop: ["a", "a"], x: [1, 2] }), DataFrame.groupBy(["shop"]));
 * const total = pipe(col("x"), Expr.sum, Expr.named("total"));
 * pipe(groups, DataFrame.aggExprs([total]), DataFrame.toRowsSync); // [{ shop: "a", total: 3 }]
 * @category Groups
 */
export function aggExprs<const E extends readonly Typed[], S = unknown>(exprs: Exprs<S, E>): Aggregates<Items<E>, S> {
  const nodes = deferredExprs(exprs, "aggExprs: exprs");
  return (groups: unknown) => {
    const { frame, keys, maintainOrder } = groupingOf(groups);
    const aggregates = nodes(namesOf(frame, "aggExprs"));
    return applyVerb("aggExprs", frame, (serializer) => ({
      AggExprs: { keys: serializer.exprs(keys), exprs: serializer.exprs(aggregates), maintainOrder },
    }));
  };
}

/**
 * Summarizes each column. The column `statistic` names the rows: count, nulls, mean, std, min, 25%, median, 75% and
 * max. Numeric columns give Float64 and others text, with null where a statistic does not apply.
 *
 * @example
 * pipe(DataFrame.fromColumns({ x: [1, 3, null] }), DataFrame.describe, DataFrame.toRowsSync)[2]; // { statistic: "mean", x: 2 }
 * @category Groups
 */
export const describe = <F>(frame: DataFrame<F>): DataFrame<Described<F>> =>
  applyVerb("describe", frame, () => ({ Describe: {} }));

function groupingOf(groups: unknown): Grouping {
  if (groups instanceof Grouped) return groups.grouping;
  const got = isFrame(groups) ? "a DataFrame" : shown(groups);
  throw invalid(`aggExprs must follow groupBy, but got ${got}. To aggregate a whole frame, use select or groupBy([]).`);
}
