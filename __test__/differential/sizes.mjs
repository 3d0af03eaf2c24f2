// Estimates of how many rows a step has. They err upward, and keep random joins from growing large.

import { repeatsIn } from "./tables.mjs";
import { keepsRight, namesOf, partsOf, stepsOf } from "./tree.mjs";

export function rowsOf(step) {
  switch (step.kind) {
    case "scan":
      return step.table.size;
    case "limit":
    case "tail":
      return Math.min(step.count ?? Infinity, rowsOf(step.input));
    case "group":
      return step.keys.length === 0 ? 1 : rowsOf(step.input) * (step.sets ? 2 : 1);
    case "set":
      return rowsOf(step.left) + rowsOf(step.right);
    case "asof":
      return rowsOf(step.left);
    case "join":
      return keepsRight(step) ? Math.max(pairsOf(step), rowsOf(step.left), rowsOf(step.right)) : rowsOf(step.left);
    case "lateral":
      return Math.max(step.pairCount, rowsOf(step.left));
    case "explode":
    case "unpivot":
      return rowsOf(step.input) * step.items.length;
    case "walk":
      return rowsOf(step.input) * (step.rounds + 1);
    default:
      return rowsOf(step.input);
  }
}

/** The equalities that tie both inputs. One with a constant may leave every pair of rows to be tried. */
export const keysOf = ({ pairs }) => pairs.filter(({ left, right }) => left.op !== "literal" && right.op !== "literal");

/** How many pairs of rows the equalities of a join let through. */
export function pairsOf({ left, right, pairs }) {
  const [lefts, rights] = [rowsOf(left), rowsOf(right)];
  const matches = (pair) =>
    Math.min(lefts * repeatsOf(right, pair.right.name), rights * repeatsOf(left, pair.left.name));
  return Math.min(lefts * rights, ...keysOf({ pairs }).map(matches));
}

/** How often one value may occur in a column. For an expression, which has no name, that is in every row. */
export function repeatsOf(step, name) {
  const rows = rowsOf(step);
  const source = [...(step.keys ?? []), ...(step.outputs ?? [])].find((output) => output.name === name)?.value;
  if (name === undefined) return rows;
  switch (step.kind) {
    case "scan":
      return repeatsIn(step.table, source.name);
    case "shared":
    case "select":
    case "extend":
      return repeatsOf(step.input, source ? source.name : name);
    case "group":
      return step.keys.length === 1 && step.keys[0].name === name ? 1 : rows;
    case "unique":
      return step.by?.length === 1 && step.by[0].name === name ? 1 : repeatsOf(step.input, name);
    case "filter":
    case "sort":
    case "limit":
    case "tail":
      return Math.min(rows, repeatsOf(step.input, name));
    case "join": {
      const [own, other] = namesOf(step.left).includes(name) ? ["left", "right"] : ["right", "left"];
      const partners = Math.min(
        rowsOf(step[other]),
        ...step.pairs.map((pair) => repeatsOf(step[other], pair[other].name)),
      );
      return Math.min(rows, repeatsOf(step[own], name) * (keepsRight(step) ? Math.max(partners, 1) : 1));
    }
    default:
      return rows;
  }
}

/** The most pairs of rows that a query would try if no condition moved into its comma joins and subqueries. */
export function productOf(query) {
  const listed = (step) => (step.comma ? listed(step.left) * listed(step.right) : Math.max(rowsOf(step), 1));
  const widest = (step) => Math.max(...stepsOf(step).map(rowsOf));
  return Math.max(
    ...stepsOf(query).flatMap((step) => [
      listed(step),
      step.kind === "lateral" ? rowsOf(step.left) * widest(step.right) : 0,
      ...partsOf(step).map((part) => (part.query ? rowsOf(step.input) * widest(part.query) : 0)),
    ]),
  );
}
