// The steps that the public functions return. Operands are checked when a step is made, and the subject when it is
// applied.

import type { Aggregate, Function, Operator, Positional } from "../generated/wire";
import type { ExprNode } from "../typing/nodes";
import { make, type Node, type Stated } from "./node";
import { operand, subjectOf } from "./operand";

export type ExprStep = (subject: unknown) => Stated;

/**
 * Makes the step of the public function `caller`. The step checks its subject and builds the node that `fields`
 * returns.
 */
export const step =
  (caller: string, fields: (subject: Node) => ExprNode): ExprStep =>
  (subject) =>
    make(fields(subjectOf(subject, caller)));

export function binary(caller: string, op: Operator, other: unknown): ExprStep {
  const right = operand(other, `${caller}: the operand`);
  return step(caller, (left) => ({ kind: "BinaryExpr", left, op, right }));
}

export const call = (fun: Function, args: readonly Node[]): ExprNode => ({ kind: "ScalarFunction", fun, args });

export const aggregate = (fun: Aggregate, args: readonly Node[], distinct = false): ExprNode => ({
  kind: "AggregateFunction",
  fun,
  args,
  distinct,
});

export const positional = (fun: Positional, args: readonly Node[]): ExprNode => ({
  kind: "WindowFunction",
  fun,
  args,
  partitionBy: [],
  orderBy: [],
  windowFrame: null,
  distinct: false,
});

/** The arguments after the subject, by the names that messages use for them. */
type Operands = Readonly<Record<string, unknown>>;

const publicName = (fun: string): string => fun.charAt(0).toLowerCase() + fun.slice(1);

const stepsOf =
  <Fun extends string>(fields: (fun: Fun, args: readonly Node[]) => ExprNode) =>
  (fun: Fun, others: Operands = {}, caller = publicName(fun)): ExprStep => {
    const args = Object.entries(others).map(([name, value]) => operand(value, `${caller}: ${name}`));
    return step(caller, (subject) => fields(fun, [subject, ...args]));
  };

export const scalarStep = stepsOf(call);
export const aggregateStep = stepsOf(aggregate);
export const positionalStep = stepsOf(positional);

/** The operands that were not left out. */
export const given = (others: Operands): Operands =>
  Object.fromEntries(Object.entries(others).filter(([, value]) => value !== undefined));
