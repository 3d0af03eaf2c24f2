// Random steps and expressions that pair the rows of two inputs. The right input is cut until the pairs are few enough.

import {
  INEQUALITIES,
  aggregate,
  anyColumn,
  anyExpression,
  condition,
  constant,
  expression,
  operand,
} from "./expressions.mjs";
import { keysOf, pairsOf, repeatsOf, rowsOf } from "./sizes.mjs";
import { limited, named, scan, scopeOf, settled, sorted } from "./steps.mjs";
import { allOf, call, column, columnsOf, conditionsOf, filter, literal, passedOn, select, test } from "./tree.mjs";

const HOWS = ["inner", "inner", "inner", "left", "left", "right", "full", "semi", "anti"];

export function join(context, left, other = context.relation()) {
  const { random, language } = context;
  const right = random.oneIn(12) ? totalOf(context, other) : other;
  const step = { kind: "join", how: random.pick(HOWS), ...link(context, left, right) };
  const [pair] = step.pairs;
  const mayMerge =
    step.pairs.length === 1 &&
    !step.condition &&
    pair.left.name &&
    pair.right.name &&
    pair.left.type === pair.right.type;
  const merged = mayMerge &&
    random.oneIn(3) && {
      right: renamed(step.right, pair),
      pairs: [{ left: pair.left, right: pair.left }],
      using: pair.left.name,
    };
  return { ...step, ...merged, loose: language === "pipe" && random.oneIn(8) };
}

/** One row of aggregates. */
export function totalOf(context, input) {
  const scope = scopeOf(context, input);
  const outputs = [call("max", "int", operand(scope, "int")), aggregate(scope)].map((value) => named(context, value));
  return { kind: "group", input, keys: [], outputs };
}

/** The input, in which the right column of a pair has the name of the left one. */
const renamed = (input, { left, right }) =>
  select(
    input,
    columnsOf(input).map((it) => ({ name: it.name === right.name ? left.name : it.name, value: column(it) })),
  );

/** Three to six tables, each tied to the ones before it, and listed in another order. */
export function commaJoin(context, input) {
  const { random } = context;
  let query = input;
  for (let count = 2 + random.below(4); count > 0; count--) {
    const right = random.oneIn(5) ? context.relation() : scan(context, 1);
    query = { kind: "join", how: "inner", ...link(context, query, right, 4), comma: random.pick(["before", "after"]) };
  }
  return random.oneIn(2) ? filter(query, condition(scopeOf(context, query))) : query;
}

/** How two inputs are tied: `pairs` of equal keys, and a further `condition`. A larger `keyed` makes keys more likely. */
function link(context, left, right, keyed = 1) {
  const { oneIn, pick, several, weighted } = context.random;
  const pair = () => pairOf(context, left, right);
  const compared = (ops, { left: first, right: second } = pair()) => test(pick(ops), first, second);
  const loosely = () => condition(scopeOf(context, ...pick([[left], [right], [left, right]])), 1);
  const tie = weighted(
    [8 * keyed, () => ({ pairs: [pair()] })],
    [2, () => ({ pairs: [pair(), pair()] })],
    [3, () => ({ pairs: [pair()], condition: oneIn(2) ? loosely() : compared(["neq", ...INEQUALITIES]) })],
    [2, () => ({ condition: allOf(several(2, () => compared(INEQUALITIES))) })],
    [2, () => ({ condition: band(context, left, right) })],
    [2, () => ({ condition: test("or", compared(["eq"]), oneIn(2) ? compared(["eq"]) : loosely()) })],
    [1, () => ({ condition: compared(["same", "same", "neq"]) })],
    [1, () => ({ condition: loosely() })],
    [1, () => ({})],
  )();
  return fitted(context, { left, right, pairs: [], ...tie });
}

/** A key of each input. Of a few that are tried, the one with the fewest matches wins where the inputs are large. */
function pairOf(context, left, right) {
  const { random } = context;
  const [lefts, rights] = [scopeOf(context, left), scopeOf(context, right)];
  const shared = lefts.columns.filter(({ type }) => rights.columns.some((it) => it.type === type));
  const one = () => {
    const first = anyColumn(shared.length > 0 ? { ...lefts, columns: shared } : lefts);
    return random.weighted(
      [20, () => ({ left: first, right: operand(rights, first.type) })],
      [3, () => ({ left: expression(lefts, first.type, 1), right: expression(rights, first.type, 1) })],
      [1, () => ({ left: first, right: constant(rights, first.type) })],
      [1, () => ({ left: operand(lefts, "int"), right: operand(rights, random.pick(["key", "float", "decimal"])) })],
    )();
  };
  const cost = (pair) => Math.max(pairsOf({ left, right, pairs: [pair] }), mostPairs(left, right));
  return random.several(3, one).reduce((best, pair) => (cost(pair) < cost(best) ? pair : best));
}

/** A left value lies in a range that a right row gives. */
function band(context, left, right) {
  const { left: value, right: low } = pairOf(context, left, right);
  const high =
    low.type === "int"
      ? call("add", "int", low, literal("int", context.random.pick([0, 2, 9])))
      : operand(scopeOf(context, right), low.type);
  return context.random.oneIn(2)
    ? test("between", value, low, high)
    : test("and", test("gte", value, low), test("lt", value, high));
}

const mostPairs = (left, right) => Math.min(Math.max(20_000, 3 * rowsOf(left), 3 * rowsOf(right)), 150_000);

function fitted(context, tie) {
  const { left, right, pairs } = tie;
  const most = mostPairs(left, right);
  if (pairsOf(tie) <= most) return tie;
  const by = pairs.find((pair) => pair.right.name)?.right;
  if (by && context.random.oneIn(2))
    return { ...tie, right: { kind: "unique", input: settled(context, right), by: [by], keep: "first" } };
  const partners = Math.min(rowsOf(left), ...keysOf(tie).map((pair) => repeatsOf(left, pair.left.name)));
  return { ...tie, right: limited(context, right, Math.max(Math.floor(most / partners), 1)) };
}

export function asof(context, left) {
  const { random } = context;
  const right = settled(context, context.relation());
  const pairsAmong = (types) =>
    scopeOf(context, left).columns.flatMap((first) =>
      columnsOf(right)
        .filter(({ type }) => type === first.type && types.includes(type))
        .map((second) => ({ left: column(first), right: column(second) })),
    );
  const on = random.pick(pairsAmong(["int", "key", "date", "time"]));
  if (!on) return join(context, left, right);
  const isApart = (pair) => pair.left.name !== on.left.name && pair.right.name !== on.right.name;
  const by = random.oneIn(3)
    ? undefined
    : random.pick(pairsAmong(["int", "text", "bool", "key", "float"]).filter(isApart));
  return {
    kind: "asof",
    left,
    right: by ? renamed(right, by) : right,
    on,
    using: by?.left.name,
    direction: random.pick(["backward", "forward"]),
    tolerance: on.left.type === "int" ? random.pick([undefined, 0, 3]) : undefined,
  };
}

/** The rows of another input that belong to a row of `outer`, and how many such pairs there may be. */
function correlated(context, outer) {
  const tie = link(context, outer, context.relation(), 2);
  const conditions = conditionsOf(tie);
  return { rows: conditions.length > 0 ? filter(tie.right, allOf(conditions)) : tie.right, pairCount: pairsOf(tie) };
}

export function subquery(context, outer) {
  const { random } = context;
  const rows = random.oneIn(3) ? context.relation() : correlated(context, outer).rows;
  const scope = scopeOf(context, rows);
  const negated = (tested) => (random.oneIn(3) ? test("not", tested) : tested);
  const scalar = (query) => ({ op: "scalar", type: columnsOf(query)[0].type, query });
  const { left, right } = pairOf(context, outer, rows);
  const relation = context.language === "sql" && random.oneIn(4) ? random.pick(["> ANY", "<= ALL", "<> ANY"]) : "IN";
  return random.weighted(
    [3, () => negated({ op: "exists", type: "bool", query: rows })],
    [
      3,
      () =>
        negated({ op: "among", type: "bool", relation, args: [left], query: select(rows, [named(context, right)]) }),
    ],
    [3, () => scalar({ kind: "group", input: rows, keys: [], outputs: [named(context, aggregate(scope))] })],
    [1, () => scalar(select(limited(context, sorted(context, rows), 1), [passedOn(anyColumn(scope))]))],
  )();
}

export function lateral(context, left) {
  const { random } = context;
  const { rows, pairCount } = correlated(context, left);
  const scope = scopeOf(context, rows);
  const counts = () => [named(context, call("countRows", "int"))];
  const right = random.either(
    () => rows,
    () => totalOf(context, rows),
    () => ({ kind: "group", input: rows, keys: [named(context, anyColumn(scope))], outputs: counts() }),
    () => ({ ...limited(context, sorted(context, rows), 1 + random.below(3)), offset: random.below(2) }),
    () => ({ kind: "extend", input: rows, outputs: [named(context, anyExpression(scopeOf(context, left, rows)))] }),
  );
  return { kind: "lateral", how: random.pick(["inner", "left"]), left, right, pairCount };
}

/** A recursive query that follows edges from the input's values. A node has one edge at most, so no round grows. */
export function walk(context, input) {
  const { random, fresh } = context;
  const [from, to] = ["id", random.pick(["id", "k", "n"])].map((name) => named(context, column({ name, type: "int" })));
  return {
    kind: "walk",
    input,
    start: call("add", "int", operand(scopeOf(context, input), "int"), literal("int", 0)),
    edges: { kind: "scan", table: context.table(), outputs: [from, to] },
    from: from.name,
    to: to.name,
    rounds: 1 + random.below(3),
    operator: random.pick(["UNION", "UNION ALL"]),
    name: fresh("node"),
    depth: fresh("depth"),
  };
}
