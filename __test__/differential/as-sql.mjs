// Writes a query in pipeframe's SQL. A step joins the SELECT of its input wherever a clause is still free for it, so that
// the text is as flat as a person would write it.

import { clause, filterOf, groupByOf, limitOf, listOf, overOf, recursionOf, sortKeyOf } from "./clauses.mjs";
import { spell } from "./functions.mjs";
import {
  canFail,
  conditionsOf,
  hasSubquery,
  hasWindow,
  keepsRight,
  literal,
  namesOf,
  select,
  sideOf,
} from "./tree.mjs";
import { TYPES, sqlLiteral } from "./types.mjs";

/** How far a SELECT has been written. While it is `OPEN`, its columns are those of its tables. */
const [OPEN, GROUPED, SELECTED, SORTED, LIMITED] = [0, 1, 2, 3, 4];

/** `parameter(literal)` gives the name of the parameter that stands for a literal, if one does. */
export function asSql(query, parameter) {
  const writer = { parameter, aliases: 0, ctes: new Map(), outer: new Map() };
  const text = textOf(blockOf(writer, query));
  const ctes = listOf([...writer.ctes.values()], ({ name, body }) => `${name} AS (${body})`);
  return ctes ? `WITH ${ctes} ${text}` : text;
}

/** A block is one SELECT. Its `columns` map each name to a text, and its `tail` has the clauses after WHERE. */
const blockOf = (writer, step) => STEPS[step.kind](writer, step);

function textOf({ body, distinct = "", columns, tables, where, tail }) {
  if (body) return body + tail;
  const outputs = listOf([...columns], ([name, text]) => (text.endsWith(`.${name}`) ? text : `${text} AS ${name}`));
  return `SELECT ${distinct}${outputs} FROM ${listOf(tables)}${clause("WHERE", where.join(" AND "))}${tail}`;
}

/** A block that reads a table or a subquery. Each of `names` is a pair of a column's name here and there. */
function reading(writer, source, names) {
  const alias = `r${++writer.aliases}`;
  const columns = new Map(names.map(([name, original]) => [name, `${alias}.${original}`]));
  return { stage: OPEN, columns, tables: [`${source} AS ${alias}`], where: [], tail: "" };
}

const unchanged = (names) => names.map((name) => [name, name]);
const renamings = ({ outputs }) => outputs.map(({ name, value }) => [name, value.name]);

/** The block of a step if it `fits` what comes next, and else a new one around it. */
function inputOf(writer, step, fits = ({ stage }) => stage === OPEN) {
  const block = blockOf(writer, step);
  return fits(block) ? block : reading(writer, `(${textOf(block)})`, unchanged(namesOf(step)));
}

const isOneTable = ({ stage, tables, where }) => stage === OPEN && tables.length === 1 && where.length === 0;
const isUnjoined = (block) => isOneTable(block) && !block.isJoined;
const never = () => false;

function projected(writer, { input, outputs }, keepsInput) {
  const block = inputOf(writer, input);
  const print = printer(writer, block.columns);
  const columns = new Map([
    ...(keepsInput ? block.columns : []),
    ...outputs.map(({ name, value }) => [name, print(value)]),
  ]);
  return { ...block, columns, stage: outputs.every(({ value }) => value.op === "column") ? OPEN : SELECTED };
}

const joined = (left, text, columns) => ({ ...left, tables: [`${left.tables[0]} ${text}`], columns, isJoined: true });

/** As a key, a bare number is the place of a column, and any other bare literal is refused. */
const keyOf = (value, print) =>
  value.op === "literal" ? `CAST(${print(value)} AS ${TYPES[value.type].sql})` : print(value);

const STEPS = {
  scan: (writer, step) => reading(writer, step.table.name, renamings(step)),

  shared(writer, step) {
    const { ctes } = writer;
    if (!ctes.has(step.input)) {
      const body = textOf(blockOf(writer, step.input));
      ctes.set(step.input, { name: `shared${ctes.size + 1}`, body });
    }
    return reading(writer, ctes.get(step.input).name, renamings(step));
  },

  select: (writer, step) => projected(writer, step, false),
  extend: (writer, step) => projected(writer, step, true),

  filter(writer, { input, condition }) {
    // The parts of one WHERE run in any order, so a part that may fail stands in a query of its own.
    const mayFail = canFail(condition);
    const mayBeHaving = !hasWindow(condition) && !hasSubquery(condition);
    const block = inputOf(
      writer,
      input,
      ({ stage }) => !mayFail && (stage === OPEN || (stage === GROUPED && mayBeHaving)),
    );
    const text = printer(writer, block.columns)(condition);
    if (block.stage === OPEN && !hasWindow(condition))
      return { ...block, where: [...block.where, text], stage: mayFail ? SELECTED : OPEN };
    return {
      ...block,
      stage: SELECTED,
      tail: block.tail + clause(block.stage === GROUPED ? "HAVING" : "QUALIFY", text),
    };
  },

  group(writer, step) {
    // Two names for one column would be one key of the grouping sets.
    const hasAliases = ({ columns }) => new Set(columns.values()).size < columns.size;
    const block = inputOf(writer, step.input, (it) => it.stage === OPEN && !(step.sets && hasAliases(it)));
    const print = printer(writer, block.columns);
    const keys = step.keys.map(({ name, value }) => [name, keyOf(value, print)]);
    const columns = new Map([...keys, ...step.outputs.map(({ name, value }) => [name, print(value)])]);
    return {
      ...block,
      stage: GROUPED,
      columns,
      tail: groupByOf(
        step,
        keys.map(([, text]) => text),
      ),
    };
  },

  unique(writer, { input, by }) {
    const block = inputOf(writer, input);
    return {
      ...block,
      stage: SELECTED,
      distinct: by ? `DISTINCT ON (${listOf(by, printer(writer, block.columns))}) ` : "DISTINCT ",
    };
  },

  sort(writer, { input, order }) {
    const byName = order.every(({ value }) => value.op === "column");
    // Before DISTINCT ON, an ORDER BY would also choose the row that is kept.
    const fits = ({ stage, distinct }) => stage === OPEN || (byName && stage <= SELECTED && !distinct?.includes("ON"));
    const block = inputOf(writer, input, fits);
    const print = printer(writer, block.stage === OPEN ? block.columns : new Map(unchanged(namesOf(input))));
    const keys = listOf(order, (key) => sortKeyOf(key, (value) => keyOf(value, print)));
    return { ...block, stage: SORTED, tail: block.tail + clause("ORDER BY", keys) };
  },

  limit(writer, step) {
    const block = inputOf(writer, step.input, ({ stage }) => stage < LIMITED);
    return { ...block, stage: LIMITED, tail: block.tail + limitOf(step) };
  },

  set(writer, step) {
    const [left, right] = ["left", "right"].map((side) => textOf(blockOf(writer, sideOf(step, side))));
    return { stage: SELECTED, body: `(${left}) ${step.operator} (${right})`, tail: "" };
  },

  join(writer, step) {
    const { how, using, comma } = step;
    const left = inputOf(writer, step.left, comma ? undefined : using ? never : isOneTable);
    const right = inputOf(writer, step.right, comma ? undefined : using ? never : isUnjoined);
    const both = new Map([...left.columns, ...right.columns]);
    const conditions = conditionsOf(step).map(printer(writer, both));
    if (comma) {
      const tables = comma === "before" ? [...right.tables, ...left.tables] : [...left.tables, ...right.tables];
      return { ...left, columns: both, tables, where: [...left.where, ...right.where, ...conditions] };
    }
    const columns = keepsRight(step) ? both : left.columns;
    if (how === "inner" && conditions.length === 0) return joined(left, `CROSS JOIN ${right.tables[0]}`, columns);
    const tie = using ? `USING (${using})` : `ON ${conditions.join(" AND ") || "true"}`;
    const block = joined(left, `${how.toUpperCase()} JOIN ${right.tables[0]} ${tie}`, columns);
    return using ? { ...block, stage: SELECTED, columns: new Map([...columns, [using, using]]) } : block;
  },

  lateral(writer, step) {
    const left = inputOf(writer, step.left, isOneTable);
    const right = reading(
      writer,
      `LATERAL ${subqueryOf(writer, left.columns, step.right)}`,
      unchanged(namesOf(step.right)),
    );
    const text = step.how === "left" ? `LEFT JOIN ${right.tables[0]} ON true` : `CROSS JOIN ${right.tables[0]}`;
    return joined(left, text, new Map([...left.columns, ...right.columns]));
  },

  explode(writer, { input, name, items, where }) {
    const left = inputOf(writer, input, isOneTable);
    const print = printer(writer, left.columns);
    const list = `ARRAY[${listOf(items, print)}]`;
    const right = reading(
      writer,
      `UNNEST(${where ? `CASE WHEN ${print(where)} THEN ${list} END` : list})`,
      unchanged([name]),
    );
    return joined(left, `CROSS JOIN ${right.tables[0]}(${name})`, new Map([...left.columns, ...right.columns]));
  },

  walk(writer, step) {
    const first = select(step.input, [
      { name: step.name, value: step.start },
      { name: step.depth, value: literal("int", 0) },
    ]);
    const text = recursionOf(step, textOf(blockOf(writer, first)), textOf(blockOf(writer, step.edges)));
    return reading(writer, `(${text})`, unchanged(namesOf(step)));
  },
};

function subqueryOf(writer, columns, query) {
  const { outer } = writer;
  writer.outer = new Map([...outer, ...columns]);
  const text = textOf(blockOf(writer, query));
  writer.outer = outer;
  return `(${text})`;
}

/** Gives the text of an expression over these columns. */
const printer = (writer, columns) =>
  function print(node) {
    switch (node.op) {
      case "column":
        return columns.get(node.name) ?? writer.outer.get(node.name);
      case "literal":
        return writer.parameter(node) ? `@${writer.parameter(node)}` : sqlLiteral(node);
      case "exists":
        return `EXISTS ${subqueryOf(writer, columns, node.query)}`;
      case "scalar":
        return subqueryOf(writer, columns, node.query);
      case "among":
        return `(${print(node.args[0])} ${node.relation} ${subqueryOf(writer, columns, node.query)})`;
      case "window":
        return `${print(node.call)} ${overOf(
          node,
          node.order.map((key) => sortKeyOf(key, print)),
          print,
        )}`;
      default:
        return spell("sql", node.op, node.args.map(print)) + filterOf(node, print);
    }
  };
