// Compares a result of ours with DuckDB's columns.

import { range } from "../support/values.mjs";
import { columnsOf, isOrdered } from "./tree.mjs";
import { ROUGH, isExact, js } from "./types.mjs";

/** `{ summary, detail }` of the first difference, if there is one. `result` is a count, rows, or an object of columns. */
export function differenceOf(query, result, expected) {
  const columns = columnsOf(query);
  const names = columns.map(({ name }) => name);
  const length = typeof result === "number" ? result : (result.length ?? Object.values(result)[0].length);
  if (length !== expected[0].length) {
    return { summary: "wrong rows", detail: `We give ${length} rows, and DuckDB ${expected[0].length}.` };
  }
  if (typeof result === "number" || length === 0) return undefined;

  const given = Object.keys(Array.isArray(result) ? result[0] : result);
  if (js(given) !== js(names))
    return { summary: "wrong columns", detail: `We give ${js(given)}, and not ${js(names)}.` };

  const actual = names.map((name) =>
    (Array.isArray(result) ? result.map((row) => row[name]) : result[name]).map(primitive),
  );
  const inOrder = mismatchOf(columns, actual, expected);
  if (!inOrder) return undefined;
  const inAnyOrder = mismatchOf(columns, sorted(columns, actual), sorted(columns, expected));
  if (inAnyOrder) return { summary: "wrong rows", detail: `With both results sorted, ${inAnyOrder}` };
  return isOrdered(query) ? { summary: "wrong order", detail: `The rows are right, but ${inOrder}` } : undefined;
}

const primitive = (cell) => (cell instanceof Date ? cell.getTime() : cell);

/** Zero equals -0, since a group or a minimum may keep either. */
function isSame(type, ours, theirs) {
  if (ours === theirs || Object.is(ours, theirs)) return true;
  const areNumbers = Number.isFinite(ours) && Number.isFinite(theirs);
  return type === ROUGH && areNumbers && Math.abs(ours - theirs) <= 1e-9 * Math.max(1, Math.abs(theirs));
}

function mismatchOf(columns, actual, expected) {
  for (const [place, { name, type }] of columns.entries()) {
    const row = actual[place].findIndex((cell, at) => !isSame(type, cell, expected[place][at]));
    const cells = (result) => js(result.map((column) => column[row]));
    if (row >= 0) return `${name} differs in row ${row}: we give ${cells(actual)}, and DuckDB ${cells(expected)}.`;
  }
  return undefined;
}

/** The columns with their rows in an order of their own. A rough column only breaks ties. */
function sorted(columns, cells) {
  const keys = [true, false].flatMap((exact) => cells.filter((_, place) => isExact(columns[place]) === exact));
  const rank = (cell) => (cell === null ? 2 : Number.isNaN(cell) ? 1 : 0);
  const rows = range(cells[0].length).sort((first, second) => {
    for (const key of keys) {
      const [a, b] = [key[first], key[second]];
      const order = rank(a) - rank(b) || (a < b ? -1 : a > b ? 1 : 0);
      if (order !== 0) return order;
    }
    return 0;
  });
  return cells.map((column) => rows.map((row) => column[row]));
}
