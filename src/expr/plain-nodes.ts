// Turns the plain objects that a `rewrite` gives into nodes, checking every field.

import { count, flag, integer, isPlainObject, listOf, mustBe, oneOf, text, type Check } from "../args";
import { invalid, PipeframeError, quoted } from "../error";
import { AGGREGATES, FUNCTIONS, OPERATORS, POSITIONALS } from "../generated/constants";
import type { Expr as Wire } from "../generated/wire";
import { isFrame } from "../handle";
import type { ExprNode } from "../typing/nodes";
import { make, type Node } from "./node";
import { dataType, literalValue, operand } from "./operand";
import { userFunctionOf } from "./udf-registry";
import { windowFrame } from "./window-frame";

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
function fieldsByKind(expr: Check<unknown>): Record<Wire["kind"], Fields> {
  const exprs = many(expr);
  const pair: Check<unknown[]> = (value, what) => {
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
    AggregateFunction: { fun: among(AGGREGATES), ...aggregate, orderBy: maybe(exprs), partitionBy: maybe(exprs) },
    WindowFunction: {
      fun: (value, what) => (typeof value === "string" ? builtIn : ownFunction("udaf"))(value, what),
      ...aggregate,
      partitionBy: exprs,
      orderBy: exprs,
      windowFrame: orNull(frameOfWindow),
    },
    AggregateUDF: { fun: ownFunction("udaf"), ...aggregate, partitionBy: maybe(exprs) },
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

/**
 * Turns the result of `mutate` into a node. The result may be a node already, a bare value, or a plain object with a
 * node's fields.
 */
export function adopt(result: unknown): Node {
  if (!isPlainObject(result)) return operand(result, "rewrite: the result of mutate");
  // The walk keeps its own stack. The first check of an object pushes its plain children, and a second check builds the
  // node once they are converted. An object that is shared is converted once.
  const adopted = new Map<object, Node>();
  const opened = new Set<object>();
  const pending = [result];
  const kinds = fieldsByKind((child, what) => {
    if (!isPlainObject(child)) return operand(child, what);
    if (!adopted.has(child)) pending.push(child);
    return adopted.get(child) ?? child;
  });

  for (let next = pending.at(-1); next; next = pending.at(-1)) {
    const waiting = pending.length;
    const fields = adopted.has(next) ? undefined : checkedNode(next, kinds);
    if (pending.length === waiting) {
      if (fields) adopted.set(next, make(fields));
      pending.pop();
    } else if (opened.has(next)) {
      throw new PipeframeError("LIMIT_EXCEEDED", "rewrite: the result of mutate contains itself.");
    }
    opened.add(next);
  }
  return adopted.get(result) as Node;
}

function checkedNode({ kind, ...fields }: Readonly<Record<string, unknown>>, kinds: Record<string, Fields>): ExprNode {
  const checks = typeof kind === "string" && Object.hasOwn(kinds, kind) ? kinds[kind] : undefined;
  if (!checks) throw mustBe("rewrite: a node's kind", 'one of the 27 kinds, such as "Column"', kind);
  return { kind, ...checked(fields, `rewrite: ${String(kind)}`, checks) } as ExprNode;
}
