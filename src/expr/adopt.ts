// Turns the plain objects that a `rewrite` gives into nodes, checking every field.

import { count, flag, integer, isPlainObject, listOf, mustBe, oneOf, text, type Check } from "../args";
import { invalid, quoted } from "../error";
import { AGGREGATES, FUNCTIONS, MAX_EXPRESSION_DEPTH, OPERATORS, POSITIONALS } from "../generated/constants";
import type { Expr as Wire } from "../generated/wire";
import { isFrame } from "../handle";
import type { ExprNode } from "../typing/nodes";
import { windowFrame } from "./frame-bounds";
import { make, tooDeep, type Node } from "./node";
import { dataType, literalValue, operand } from "./operand";
import { userFunctionOf } from "./user-function";

type Fields = Readonly<Record<string, Check<unknown>>>;

const among =
  (choices: readonly string[]): Check<string> =>
  (value, what) =>
    oneOf(value, what, choices);
const many =
  <T>(check: Check<T>): Check<T[]> =>
  (value, what) =>
    listOf(value, what, check);
const maybe =
  <T>(check: Check<T>): Check<T | undefined> =>
  (value, what) =>
    value === undefined || value === null ? undefined : check(value, what);
const orNull =
  <T>(check: Check<T>): Check<T | null> =>
  (value, what) =>
    maybe(check)(value, what) ?? null;

const ownFunction =
  (maker: "udf" | "udaf"): Check<unknown> =>
  (value, what) => {
    const own = typeof value === "object" ? userFunctionOf(value) : undefined;
    if (own && (own.mode === "group") === (maker === "udaf")) return value;
    throw mustBe(what, `the \`fun\` of a node that calls a ${maker}`, value);
  };

function subquery(value: unknown, what: string): unknown {
  if (!isFrame(value)) throw mustBe(what, "a DataFrame", value);
  return value;
}

function frameOfWindow(value: unknown, what: string): unknown {
  if (!isPlainObject(value)) throw mustBe(what, "a plain object or null", value);
  const units = oneOf(value.units, `${what}.units`, ["Rows", "Range", "Groups"]);
  return windowFrame(units, [value.startBound, value.endBound], what);
}

/** The check of each field of each kind, given the check of a child. */
function fieldsByKind(expr: Check<Node>): Record<Wire["kind"], Fields> {
  const exprs = many(expr);
  const pair: Check<Node[]> = (value, what) => {
    if (!Array.isArray(value) || value.length !== 2) throw mustBe(what, "[when, then]", value);
    return exprs(value, what);
  };
  const aggregate = { args: exprs, distinct: flag, filter: maybe(expr) };
  const builtIn = among([...POSITIONALS, ...AGGREGATES]);
  const grouping = { form: among(["Rollup", "Cube", "GroupingSets"]), sets: many(exprs) };
  return {
    Alias: { expr, name: text },
    Column: { name: text, outer: maybe((value, what) => count(value, what, 1)) },
    ScalarVariable: { name: text, type: dataType },
    Literal: { value: literalValue, type: maybe(dataType) },
    BinaryExpr: { left: expr, op: among(OPERATORS), right: expr },
    Not: { expr },
    IsNotNull: { expr },
    IsNull: { expr },
    Negative: { expr },
    GetIndexedField: { expr, key: (value, what) => (typeof value === "number" ? integer : text)(value, what) },
    Between: { expr, negated: flag, low: expr, high: expr },
    Case: { expr: orNull(expr), whenThenExpr: many(pair), elseExpr: orNull(expr) },
    Cast: { expr, dataType },
    TryCast: { expr, dataType },
    Sort: { expr, asc: flag, nullsFirst: flag },
    ScalarFunction: { fun: among(FUNCTIONS), args: exprs },
    ScalarUDF: { fun: ownFunction("udf"), args: exprs },
    AggregateFunction: { fun: among(AGGREGATES), ...aggregate, orderBy: maybe(exprs) },
    WindowFunction: {
      fun: (value, what) => (typeof value === "string" ? builtIn : ownFunction("udaf"))(value, what),
      ...aggregate,
      partitionBy: exprs,
      orderBy: exprs,
      windowFrame: orNull(frameOfWindow),
    },
    AggregateUDF: { fun: ownFunction("udaf"), ...aggregate },
    InList: { expr, list: exprs, negated: flag },
    Exists: { subquery, negated: flag },
    InSubquery: { expr, subquery, negated: flag },
    ScalarSubquery: { subquery },
    Wildcard: {},
    QualifiedWildcard: { qualifier: text },
    GroupingSet: { value: (value, what) => checked(value, what, grouping) },
  };
}

function checked(value: unknown, what: string, fields: Fields): object {
  if (!isPlainObject(value)) throw mustBe(what, "a plain object", value);
  const stray = Object.keys(value).find((name) => !Object.hasOwn(fields, name));
  if (stray !== undefined) throw invalid(`${what} has no field ${quoted(stray)}.`);
  const entries = Object.entries(fields).map(([name, check]) => [name, check(value[name], `${what}.${name}`)]);
  return Object.fromEntries(entries.filter(([, field]) => field !== undefined));
}

/** Gives the function with which `caller` turns a node, a bare value or the fields of a node into a node. */
export function adopter(caller: string): Check<Node> {
  const kinds = new Map<unknown, Fields>(Object.entries(fieldsByKind(adopt)));
  // An object that is used twice is adopted once, so that sharing cannot multiply the work.
  const adopted = new Map<object, Node>();
  let depth = 0;

  function adopt(value: unknown, what: string): Node {
    if (!isPlainObject(value)) return operand(value, what);
    const known = adopted.get(value);
    if (known) return known;
    const { kind, ...rest } = value;
    const fields = kinds.get(kind);
    if (!fields) throw mustBe(`${what}: kind`, "the name of a kind of node", kind);
    if (++depth > MAX_EXPRESSION_DEPTH) throw tooDeep(caller);
    const node: Node = make({ kind, ...checked(rest, `${caller}: ${String(kind)}`, fields) } as ExprNode);
    if (--depth === 0) adopted.clear();
    else adopted.set(value, node);
    return node;
  }

  return adopt;
}
