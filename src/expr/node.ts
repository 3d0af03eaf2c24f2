// An expression at run time: a frozen node. Its class tells it from data that merely has a `kind`.

import { invalid, PipeframeError, showAs } from "../error";
import { MAX_EXPRESSION_DEPTH, MAX_EXPRESSION_NODES } from "../generated/constants";
import type { Value } from "../generated/wire";
import { encodeValue } from "../literals";
import { applySteps } from "../pipe";
import type * as typing from "../typing/expr";
import type { ExprNode } from "../typing/nodes";
import { childrenOf, mapChildren, placeChildren } from "./children";

export type Node = typing.Expr;

/**
 * The return type for a node whose static type comes from the signature of the enclosing function. Its value type, name
 * and needs exist only for the compiler.
 */
export type Stated = any;

let describe: (node: Node) => string = () => "Expr";

/**
 * Sets how a template string shows an expression. The code for that asks the addon through modules that import this
 * one.
 */
export function describeNodesWith(describer: (node: Node) => string): void {
  describe = describer;
}

// The class has this name because `console.log` shows it.
class Expr {
  #depth = 1;
  /** A shared node counts each time it is used, since it is written out each time. */
  #size = 1;
  /** A literal's value in the wire format. A Date or bytes cannot be frozen, so queries read this private copy. */
  readonly #value: Value;

  constructor(fields: ExprNode) {
    this.#value = fields.kind === "Literal" ? encodeValue(fields.value, "a literal") : null;
    const measured = (child: Node): Node => {
      if (#depth in child) {
        this.#depth = Math.max(this.#depth, child.#depth + 1);
        this.#size += child.#size;
      }
      return child;
    };
    Object.freeze(Object.assign(this, fields, mapChildren(fields, measured, Object.freeze)));
  }

  static is(value: unknown): boolean {
    return typeof value === "object" && value !== null && #depth in value;
  }

  static measure(node: object): [depth: number, size: number] {
    return #depth in node ? [node.#depth, node.#size] : [1, 1];
  }

  static value(node: object): Value {
    return #value in node ? node.#value : null;
  }

  pipe(...steps: unknown[]): unknown {
    return applySteps(this, steps);
  }

  /** A template string asks for a string. Any other hint comes from an operator, which would compute nonsense. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === "string") return describe(this as Stated);
    throw invalid(
      "an expression is not a value, so JS operators such as >, * and + do not work on it. " +
        'Write pipe(col("x"), Expr.gt(1)) or Expr.sql("x > 1"). For its text, use Expr.toString.',
    );
  }
}

/** Makes a node of checked fields. */
export const make = (fields: ExprNode): Stated => new Expr(fields);

export const isNode = (value: unknown): value is Node => Expr.is(value);

showAs("an expression", Expr, isNode);

/** The value of a literal in the wire format. */
export const encodedValue = (literal: Node): Value => Expr.value(literal);

/** Returns `node` with its children replaced, or `node` itself if none of them changed. */
export function withChildren(node: Node, children: readonly Node[]): Node {
  const isSame = childrenOf<Node>(node).every((child, index) => child === children[index]);
  return isSame ? node : make({ ...node, ...placeChildren(node, children) });
}

export const tooDeep = (caller: string): PipeframeError =>
  new PipeframeError(
    "LIMIT_EXCEEDED",
    `${caller}: an expression is more than ${MAX_EXPRESSION_DEPTH} levels deep. ` +
      "Use allOf, anyOf or cond for a long chain, or compute a part in a column of its own.",
  );

/** Refuses trees that are too deep or too large to walk, without walking them. Gives their size. */
export function checkLimits(node: Node, caller: string, sizeOfOthers = 0): number {
  const [depth, size] = Expr.measure(node);
  if (depth > MAX_EXPRESSION_DEPTH) throw tooDeep(caller);
  if (sizeOfOthers + size <= MAX_EXPRESSION_NODES) return size;
  throw new PipeframeError(
    "LIMIT_EXCEEDED",
    `${caller}: the expressions have more than ${MAX_EXPRESSION_NODES} nodes, counting a shared part each time it is used. ` +
      "Compute that part in a column of its own.",
  );
}
