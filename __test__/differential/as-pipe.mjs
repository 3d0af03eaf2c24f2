// Writes a query as the source text of a pipe, so that the program in a report is the one that ran.

import { listOf } from "./clauses.mjs";
import { spell } from "./functions.mjs";
import { namesOf, sideOf } from "./tree.mjs";
import { TYPES, js, jsObject } from "./types.mjs";

/** Statements that declare `frame`. `parameter(literal)` gives the name of the parameter that stands for it, if one does. */
export function asPipe(query, parameter) {
  const writer = { parameter, shared: new Map() };
  const text = frameOf(writer, query, "\n  ");
  return [...[...writer.shared.values()].map(({ name, body }) => `const ${name} = ${body};`), `const frame = ${text};`];
}

const frameOf = (writer, step, space = "") =>
  `pipe(${space}${stagesOf(writer, step).join(`,${space || " "}`)}${space && "\n"})`;

/** The arguments of `pipe`: a frame, and the verbs that are applied to it. */
function stagesOf(writer, step) {
  if (step.kind === "set")
    return [`DataFrame.concat([${listOf(["left", "right"], (side) => frameOf(writer, sideOf(step, side)))}])`];
  const input = step.input ?? step.left;
  const names = step.table ? undefined : [input, step.right].flatMap((it) => (it ? namesOf(it) : []));
  const before = step.table
    ? [step.table.name]
    : step.kind === "shared"
      ? [sharedName(writer, input)]
      : stagesOf(writer, input);
  const verbs = VERBS[step.kind](step, printer(writer, names), (other) => frameOf(writer, other));
  return [...before, ...[verbs].flat().map((verb) => `DataFrame.${verb}`)];
}

function sharedName(writer, step) {
  if (!writer.shared.has(step)) {
    const body = frameOf(writer, step);
    writer.shared.set(step, { name: `shared${writer.shared.size + 1}`, body });
  }
  return writer.shared.get(step).name;
}

const arrayOf = (items, print) => `[${listOf(items, print)}]`;
const piped = (subject, ...steps) =>
  steps.some(Boolean) ? `pipe(${listOf([subject, ...steps.filter(Boolean)])})` : subject;
const outputsOf = (outputs, print) =>
  arrayOf(outputs, ({ name, value }) => piped(print(value), value.name !== name && `Expr.named("${name}")`));
const sortKeyOf = ({ value, descending, nulls }, print) =>
  piped(print(value), descending && "Expr.desc", nulls && (nulls === "first" ? "Expr.nullsFirst" : "Expr.nullsLast"));
const selection = ({ outputs }, print) => `select(${outputsOf(outputs, print)})`;

const VERBS = {
  scan: selection,
  shared: selection,
  select: selection,
  extend: ({ outputs }, print) => `withColumns(${outputsOf(outputs, print)})`,
  filter: ({ condition }, print) => `filterExpr(${print(condition)})`,
  sort: ({ order }, print) => `sort(${arrayOf(order, (key) => sortKeyOf(key, print))})`,
  limit: ({ count = Infinity, offset }) => `limit(${count}${offset ? `, ${offset}` : ""})`,
  tail: ({ count }) => `tail(${count})`,

  group({ keys, outputs, sets, loose }, print) {
    const grouping = `groupBy(${sets ? `[Expr.${sets}(${arrayOf(keys, ({ value }) => print(value))})]` : outputsOf(keys, print)}${loose ? ", { maintainOrder: false }" : ""})`;
    const names = js(Object.fromEntries(keys.map(({ name, value }) => [value.name, name])));
    return [grouping, `aggExprs(${outputsOf(outputs, print)})`, ...(sets ? [`rename(${names})`] : [])];
  },

  unique: ({ by, keep, loose }, print) =>
    `unique(${by ? arrayOf(by, print) : "undefined"}, ${js({ keep, maintainOrder: loose ? false : undefined })})`,

  join({ right, how, pairs, using, condition, loose }, print, frame) {
    const keys = (side) => !using && pairs.length > 0 && arrayOf(pairs, (pair) => print(pair[side]));
    const isUntied = pairs.length === 0 && !condition;
    const options = jsObject([
      ["how", js(isUntied && how === "inner" ? "cross" : how)],
      ["on", using && js(using)],
      ["leftOn", keys("left")],
      ["rightOn", keys("right")],
      ["where", condition ? print(condition) : isUntied && how !== "inner" && "lit(true)"],
      ["maintainOrder", loose && "false"],
    ]);
    return `join(${frame(right)}, ${options})`;
  },

  asof: ({ right, on, using, direction, tolerance }, _, frame) =>
    `joinAsof(${frame(right)}, ${js({ leftOn: on.left.name, rightOn: on.right.name, by: using, direction, tolerance })})`,

  explode({ name, items, where }, print) {
    const list = `Expr.list(${arrayOf(items, print)})`;
    const value = where ? spell("pipe", "when", [print(where), list]) : list;
    return [`withColumns([pipe(${value}, Expr.named("${name}"))])`, `explode("${name}")`];
  },

  unpivot: ({ index, items, label, name }) =>
    `unpivot(${js({ index: index.map((it) => it.name), on: items.map((it) => it.name), names: [label, name] })})`,
};

/** Gives the text of an expression. A column that is not among `names` belongs to the enclosing query. */
const printer = (writer, names) =>
  function print(node) {
    switch (node.op) {
      case "column":
        return `${!names || names.includes(node.name) ? "col" : "Expr.outer"}("${node.name}")`;
      case "literal":
        return writer.parameter(node) ? asParam(writer.parameter(node), node) : asLit(node);
      case "exists":
      case "scalar":
        return `Expr.${node.op}(${frameOf(writer, node.query)})`;
      case "among":
        return piped(print(node.args[0]), `Expr.isIn(${frameOf(writer, node.query)})`);
      case "window": {
        const { call, partition, order, frame } = node;
        const options = jsObject([
          ["orderBy", order.length > 0 && arrayOf(order, (key) => sortKeyOf(key, print))],
          [frame?.unit, frame && js([frame.from, frame.to])],
        ]);
        return piped(print(call), `Expr.over(${arrayOf(partition, print)}, ${options})`);
      }
      default:
        return piped(spell("pipe", node.op, node.args.map(print)), node.where && `Expr.where(${print(node.where)})`);
    }
  };

export const asParam = (name, { type }) => `param("${name}", ${js(TYPES[type].ours)})`;

const asLit = ({ type, value }) =>
  value !== null && ["int", "key", "text", "bool"].includes(type)
    ? `lit(${js(value)})`
    : `lit(${js(value)}, ${js(TYPES[type].ours)})`;
