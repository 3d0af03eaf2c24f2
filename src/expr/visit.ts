// Walks over an expression's tree, depth first.

import { callback, isPlainObject, mustBe, optional, optionsOf } from "../args";
import { invalid } from "../error";
import type { Expr } from "../typing/expr";
import type { NodeFields } from "../typing/nodes";
import { fold } from "./children";
import { checkLimits, isNode, withChildren, type Node } from "./node";
import { subjectOf } from "./operand";
import { adopt } from "./plain-nodes";

/**
 * What `accept` calls for each node.
 *
 * @category The tree
 */
export interface Visitor {
  /** Called before the node's children. Returning `"stop"` skips them and the node's `postVisit`. */
  readonly preVisit?: ((node: Expr) => unknown) | undefined;
  /** Called after the node's children. */
  readonly postVisit?: ((node: Expr) => unknown) | undefined;
}

/**
 * What `rewrite` calls for each node.
 *
 * @category The tree
 */
export interface Rewriter {
  /** Called before the node's children. Returning `"stop"` leaves the node and all below it as they are. */
  readonly preVisit?: ((node: Expr) => unknown) | undefined;
  /** Gets the node with its children rewritten, and gives what replaces it: an expression, or the fields of one. */
  readonly mutate: (node: Expr) => Expr | NodeFields;
}

/**
 * Shows each node of an expression to `visitor`, depth first and from left to right. It does not enter the frame of a
 * subquery.
 *
 * @example
 * const kinds = new Array();
 * pipe(col("a"), Expr.gt(1), Expr.accept({ postVisit: (node) => kinds.push(node.kind) }));
 * kinds; // ["Column", "Literal", "BinaryExpr"]
 * @category The tree
 */
export function accept(visitor: Visitor): (expr: Expr) => void {
  const { preVisit, postVisit } = methodsOf(visitor, "accept", ["preVisit", "postVisit"]);
  return (expr) => {
    fold<Node, Node>(walkable(expr, "accept"), {
      enter: stopping(preVisit),
      leave(node) {
        postVisit?.(node);
        return node;
      },
    });
  };
}

/**
 * Makes a new expression by passing each node to `mutate`, children before their parent. The subject stays as it is.
 *
 * @example
 * const rename = Expr.rewrite({ mutate: (node) => (node.kind === "Column" ? col(`old_${node.name}`) : node) });
 * pipe(col("a"), Expr.add(col("b")), rename, Expr.toString); // "old_a + old_b"
 * @category The tree
 */
export function rewrite(rewriter: Rewriter): (expr: Expr) => Expr {
  const { preVisit, mutate } = methodsOf(rewriter, "rewrite", ["preVisit", "mutate"]);
  if (!mutate) throw mustBe("rewrite: mutate", "a function", mutate);
  return (expr) =>
    fold<Node, Node>(walkable(expr, "rewrite"), {
      enter: stopping(preVisit),
      leave: (node, children) => adopt(mutate(withChildren(node, children))),
    });
}

/** Leaves a node as it is where `preVisit` says so. */
const stopping =
  (preVisit?: (node: Node) => unknown) =>
  (node: Node): Node | undefined =>
    preVisit?.(node) === "stop" ? node : undefined;

function walkable(expr: unknown, caller: string): Node {
  const node = subjectOf(expr, caller);
  checkLimits(node, caller);
  return node;
}

/**
 * The methods of a visitor, bound to it. It may be an instance of a class and have state, but no method that is
 * misspelled.
 */
function methodsOf<const K extends string>(
  visitor: unknown,
  caller: string,
  names: readonly K[],
): Partial<Record<K, (node: Node) => unknown>> {
  if (typeof visitor !== "object" || visitor === null)
    throw mustBe(`${caller}: the argument`, `an object with ${names.join(" and ")}`, visitor);
  if (isNode(visitor)) throw invalid(`${caller} must be called with an object that has ${names.join(" or ")}.`);
  if (isPlainObject(visitor)) {
    optionsOf(
      Object.fromEntries(Object.entries(visitor).filter(([, member]) => typeof member === "function")),
      caller,
      names,
    );
  }
  const methods: Partial<Record<K, (node: Node) => unknown>> = {};
  for (const name of names) {
    const method = optional(Reflect.get(visitor, name), `${caller}: ${name}`, callback);
    if (method) methods[name] = method.bind(visitor);
  }
  return methods;
}
