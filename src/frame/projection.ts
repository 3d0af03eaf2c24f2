// Verbs that add, choose and rename columns, and leave the rows as they are.

import { entriesOf, text } from "../args";
import type { Typed } from "../typing/expr";
import type { Exprs, Items, Key, KeyItems, NameTuple, OrList, OutputKeys } from "../typing/keys";
import type { Renaming } from "../typing/operands";
import type { Adds, Drops, RenamesColumns, Selects } from "../typing/verbs";
import { deferred, deferredExprs, keyList, nameList, verb } from "./apply";

/**
 * Adds a column for each expression. One that has the name of a column replaces it in place. The expressions see only
 * the input, not each other, and an aggregate among them is computed over the whole frame. A row stays where an
 * expression gives null.
 *
 * @example
 * const orders = DataFrame.fromRows([{ price: 2.5, qty: 4 }]);
 * const total = pipe(col("price"), Expr.mul(col("qty")), Expr.named("total"));
 * pipe(orders, DataFrame.withColumns([total]), DataFrame.toRowsSync); // [{ price: 2.5, qty: 4, total: 10 }]
 * @category Columns
 */
export function withColumns<const E extends readonly Typed[], S = unknown>(exprs: Exprs<S, E>): Adds<Items<E>, S> {
  const nodes = deferredExprs(exprs, "withColumns: exprs");
  return verb("withColumns", (serializer, names) => ({ WithColumns: { exprs: serializer.exprs(nodes(names)) } }));
}

/**
 * Keeps only `keys`, in their order. Each is a column's name or an expression. Aggregates alone give one row, even from
 * none. A row stays even if all its values are null.
 *
 * @example
 * pipe(DataFrame.fromRows([{ a: 1, b: 2, c: 3 }]), DataFrame.select(["c", "a"]), DataFrame.toRowsSync); // [{ c: 3, a: 1 }]
 * @category Columns
 */
export function select<const E extends readonly Key[], S = unknown>(keys: OutputKeys<S, E>): Selects<KeyItems<E>, S> {
  const nodes = deferred(keys, "select: keys", keyList);
  return verb("select", (serializer, names) => ({ Select: { keys: serializer.exprs(nodes(names)) } }));
}

/**
 * Removes the columns `names`, all of which must exist.
 *
 * @example
 * pipe(DataFrame.fromRows([{ a: 1, b: 2 }]), DataFrame.drop(["a"]), DataFrame.toRowsSync); // [{ b: 2 }]
 * @category Columns
 */
export function drop<const E extends OrList<string> = never, S = unknown>(names: NameTuple<S, E>): Drops<E, S> {
  const dropped = nameList(names, "drop: names");
  return verb("drop", () => ({ Drop: { names: dropped } }));
}

/**
 * Renames columns, given as `{ old: new }`. They keep their places, and all change at once, so two can swap names.
 *
 * @example
 * pipe(DataFrame.fromRows([{ a: 1, b: 2 }]), DataFrame.rename({ a: "id" }), DataFrame.toRowsSync); // [{ id: 1, b: 2 }]
 * @category Columns
 */
export function rename<const M extends Readonly<Record<string, string>>, S = unknown>(
  names: Renaming<S, M>,
): RenamesColumns<M, S> {
  const pairs = entriesOf(names, "rename: names", text);
  return verb("rename", () => ({ Rename: { names: pairs } }));
}
