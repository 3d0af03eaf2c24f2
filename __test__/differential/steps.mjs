// The random steps from which the other kinds are built. queries.mjs says what a context is.

import { sortKey } from "./expressions.mjs";
import { COLUMNS } from "./tables.mjs";
import { column, columnsOf, isOrdered, passedOn, select } from "./tree.mjs";
import { isExact } from "./types.mjs";

export const scopeOf = ({ random, language }, ...inputs) => ({
  random,
  language,
  columns: inputs.flatMap(columnsOf).filter(isExact),
  ordered: inputs.every(isOrdered),
});

export const named = ({ fresh }, value) => ({ name: fresh(value.name ?? "v"), value });

/** Some columns of a table. One is an integer, so that any two tables can be joined. */
export function scan(context, most = 4) {
  const { pick, subset } = context.random;
  const names = new Set([pick(["id", "id", "k", "n"]), ...subset(most, Object.keys(COLUMNS))]);
  const outputs = [...names].map((name) => named(context, column({ name, type: COLUMNS[name] })));
  return { kind: "scan", table: context.table(), outputs };
}

export function withExactColumns(context, input) {
  return columnsOf(input).every(isExact) ? input : select(input, scopeOf(context, input).columns.map(passedOn));
}

/** A sort whose result has a promised order. If the input has none, every column breaks ties. */
export function sorted(context, input) {
  const scope = scopeOf(context, input);
  const order = context.random.several(3, () => sortKey(scope));
  if (scope.ordered) return { kind: "sort", input, order };
  const rest = scope.columns.filter(({ name }) => !order.some(({ value }) => value.name === name));
  return {
    kind: "sort",
    input: withExactColumns(context, input),
    order: [...order, ...rest.map((it) => ({ value: column(it) }))],
  };
}

/** The input, sorted if it has no promised order. */
export const settled = (context, input) => (isOrdered(input) ? input : sorted(context, input));

export const limited = (context, input, count) => ({ kind: "limit", input: settled(context, input), count });
