// What `over` does to a tree.

import { invalid, PipeframeError } from "../error";
import { POSITIONALS } from "../generated/constants";
import type { WindowFunctionNode } from "../typing/nodes";
import { fold } from "./children";
import { checkLimits, make, withChildren, type Node } from "./node";

export type Window = Pick<WindowFunctionNode, "partitionBy" | "orderBy" | "windowFrame">;

export const isPositional = ({ fun }: WindowFunctionNode): boolean => POSITIONALS.some((name) => name === fun);

const lacksWindow = (node: WindowFunctionNode): boolean =>
  isPositional(node) && node.partitionBy.length === 0 && node.orderBy.length === 0 && node.windowFrame === null;

/**
 * `subject` with `window` on its outermost aggregates, and on each positional function that has none. An aggregate
 * further in gets only the keys. It stays an aggregate, since in `aggExprs` it takes the group instead.
 */
export function windowed(subject: Node, window: Window): Node {
  checkLimits(subject, "over");

  const keyed = (node: Node): Node =>
    (node.kind === "AggregateFunction" || node.kind === "AggregateUDF") && !node.partitionBy
      ? make({ ...node, partitionBy: window.partitionBy })
      : node;

  // What has a window keeps it, and so do the positional functions inside it.
  const keyedThroughout = (root: Node): Node =>
    fold<Node, Node>(root, { leave: (node, children) => keyed(withChildren(node, children)) });

  // A frame is for the outermost function: the running total of lagged values does not frame the lag.
  const inner = (operand: Node): Node =>
    fold<Node, Node>(operand, {
      enter: (node) => (node.kind === "WindowFunction" && !lacksWindow(node) ? keyedThroughout(node) : undefined),
      leave(node, children) {
        const changed = withChildren(node, children);
        return changed.kind === "WindowFunction" ? make({ ...changed, ...window, windowFrame: null }) : keyed(changed);
      },
    });

  function outermost(node: Node): Node | undefined {
    if (node.kind === "WindowFunction") {
      if (!lacksWindow(node)) return keyedThroughout(node);
      return make({
        ...node,
        args: node.args.map(inner),
        ...(node.filter && { filter: inner(node.filter) }),
        ...window,
      });
    }
    if (node.kind !== "AggregateFunction" && node.kind !== "AggregateUDF") return undefined;
    if (node.partitionBy) return keyedThroughout(node);
    if (node.kind === "AggregateFunction" && node.orderBy?.length) {
      throw new PipeframeError(
        "UNSUPPORTED",
        "over: an aggregate with an order of its own cannot have a window. Use orderBy.",
      );
    }
    const { fun, args, distinct, filter } = node;
    return make({
      kind: "WindowFunction",
      fun,
      args: args.map(inner),
      ...window,
      distinct,
      ...(filter && { filter: inner(filter) }),
    });
  }

  const result = fold<Node, Node>(subject, { enter: outermost, leave: withChildren });
  if (result !== subject) return result;
  throw invalid(
    "over: the subject has no aggregate or window function without a window. Put one before it, such as Expr.sum.",
  );
}
