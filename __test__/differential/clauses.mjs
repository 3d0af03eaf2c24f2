// The clauses that our SQL and DuckDB's share. `print` gives the text of an expression.

export const listOf = (items, print = String) => items.map((item) => print(item)).join(", ");

export const clause = (keyword, text) => (text ? ` ${keyword} ${text}` : "");

export const sortKeyOf = ({ value, descending, nulls }, print) =>
  `${print(value)}${descending ? " DESC" : ""}${clause("NULLS", nulls?.toUpperCase())}`;

export function overOf({ partition, frame }, order, print) {
  const bound = (offset, end) =>
    offset === null
      ? `UNBOUNDED ${end}`
      : offset === 0
        ? "CURRENT ROW"
        : `${Math.abs(offset)} ${offset < 0 ? "PRECEDING" : "FOLLOWING"}`;
  const bounds = frame
    ? ` ${frame.unit.toUpperCase()} BETWEEN ${bound(frame.from, "PRECEDING")} AND ${bound(frame.to, "FOLLOWING")}`
    : "";
  return `OVER (${(clause("PARTITION BY", listOf(partition, print)) + clause("ORDER BY", listOf(order)) + bounds).trim()})`;
}

export const filterOf = ({ where }, print) => (where ? ` FILTER (WHERE ${print(where)})` : "");

export const groupByOf = ({ sets }, keys) =>
  clause("GROUP BY", sets ? `${sets.toUpperCase()} (${listOf(keys)})` : listOf(keys));

export const limitOf = ({ count, offset }) => clause("LIMIT", count?.toString()) + clause("OFFSET", offset);

/** The query of a `walk` step, from the text of its first rows and of its edges. */
export const recursionOf = ({ name, depth, operator, from, to, rounds }, first, edges) =>
  `WITH RECURSIVE walk(${name}, ${depth}) AS (${first} ${operator} ` +
  `SELECT ${to}, ${depth} + 1 FROM walk JOIN (${edges}) AS edges ON ${name} = ${from} WHERE ${depth} < ${rounds}) ` +
  `SELECT * FROM walk`;
