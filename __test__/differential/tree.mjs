// A query is a tree of plain data, in which a step has a `kind`, and an expression an `op` and a `type`. This module makes
// the simplest nodes, and tells what follows from a tree. Each new column has a name of its own, so that a name needs no
// table, and one that a subquery lacks belongs to the enclosing query.

import { FALLIBLE, FUNCTIONS } from "./functions.mjs";

export const column = ({ name, type }) => ({ op: "column", type, name });
export const literal = (type, value) => ({ op: "literal", type, value });
export const call = (op, type, ...args) => ({ op, type, args });
export const test = (op, ...args) => call(op, "bool", ...args);
export const allOf = (tests) => tests.reduce((left, right) => test("and", left, right));

export const filter = (input, condition) => ({ kind: "filter", input, condition });
export const select = (input, outputs) => ({ kind: "select", input, outputs });
export const passedOn = (source) => ({ name: source.name, value: column(source) });

/** One input of a set operation, with the result's columns. */
export const sideOf = (set, side) =>
  select(
    set[side],
    set.outputs.map((output) => ({ name: output.name, value: output[side] })),
  );

/** All that a pair of rows must meet in a join without `using`. */
export const conditionsOf = ({ pairs, condition }) => [
  ...pairs.map(({ left, right }) => test("eq", left, right)),
  ...(condition ? [condition] : []),
];

export const isBranch = (value) => typeof value === "object" && value !== null && !(value instanceof Date);

/** Every object and array in a tree, parents first, except below those for which `enters` is false. */
export function nodesOf(tree, enters = () => true, found = new Set()) {
  found.add(tree);
  for (const child of Object.values(tree)) if (isBranch(child) && enters(child)) nodesOf(child, enters, found);
  return found;
}

/** The parts of a step or an expression that are not in another step. */
export const partsOf = (node) => [...nodesOf(node, (child) => !child.kind)];

export const hasWindow = (node) => partsOf(node).some(({ op }) => op === "window");
export const hasSubquery = (node) => partsOf(node).some(({ query }) => query);
export const canFail = (node) => partsOf(node).some(({ op }) => op in FALLIBLE);

export const stepsOf = (query) => [...nodesOf(query)].filter(({ kind }) => kind);

export const keepsRight = ({ how }) => how !== "semi" && how !== "anti";

/** The `{ name, type }` of each column of a step. */
export function columnsOf(step) {
  const typed = (outputs) => outputs.map(({ name, value, left }) => ({ name, type: (value ?? left).type }));
  const beside = (first, second) => [...first, ...second.filter(({ name }) => !first.some((it) => it.name === name))];
  switch (step.kind) {
    case "scan":
    case "shared":
    case "select":
    case "set":
      return typed(step.outputs);
    case "extend":
      return beside(columnsOf(step.input), typed(step.outputs));
    case "group":
      return typed([...step.keys, ...step.outputs]);
    case "join":
    case "asof":
    case "lateral":
      return beside(columnsOf(step.left), keepsRight(step) ? columnsOf(step.right) : []);
    case "explode":
      return [...columnsOf(step.input), { name: step.name, type: step.items[0].type }];
    case "unpivot":
      return [...step.index, { name: step.label, type: "text" }, { name: step.name, type: step.items[0].type }];
    case "walk":
      return [
        { name: step.name, type: step.start.type },
        { name: step.depth, type: "int" },
      ];
    default:
      return columnsOf(step.input);
  }
}

export const namesOf = (step) => columnsOf(step).map(({ name }) => name);

/** Whether the order of a step's rows is promised. */
export function isOrdered(step) {
  if (step.loose || step.comma || step.sets) return false;
  switch (step.kind) {
    case "scan":
      return true;
    case "walk":
      return false;
    case "sort":
      return (
        isOrdered(step.input) || namesOf(step).every((name) => step.order.some(({ value }) => value.name === name))
      );
    case "group":
      return step.keys.length === 0 || isOrdered(step.input);
    case "set":
      return step.operator === "UNION ALL" && isOrdered(step.left) && isOrdered(step.right);
    case "asof":
      return isOrdered(step.left);
    case "join":
    case "lateral":
      return isOrdered(step.left) && (!keepsRight(step) || isOrdered(step.right));
    default:
      return isOrdered(step.input);
  }
}

/** Whether a function or a window depends on the order of rows that tie. */
export const isSequential = (node) =>
  node.op === "window" ? node.frame?.unit === "rows" || isSequential(node.call) : FUNCTIONS[node.op]?.sequential;

/** Whether a query has one right answer: no step chooses rows by an order that is not promised. */
export const isDetermined = (query) =>
  stepsOf(query).every((step) => {
    if (step.kind === "asof") return isOrdered(step.right);
    const chooses = ["limit", "tail"].includes(step.kind) || step.by || partsOf(step).some(isSequential);
    return !chooses || isOrdered(step.input);
  });

/** The tables that a query reads, the leftmost first. */
export const tablesIn = (query) => [...new Set(stepsOf(query).flatMap(({ table }) => table ?? []))];
