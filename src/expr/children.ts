// The one place that knows which fields of a node hold other nodes.

import type { Node } from "../generated/node";

/** A node whose children have the type `Child`, in either the public form or the wire format. */
export type Shape<Child> = Node<Child, unknown, unknown, unknown, unknown>;

/**
 * Returns the fields of `node` that hold children, with `change` applied to each child in the order in which `accept`
 * visits them. Each new array passes through `seal`. Arrays for the wire format are not frozen, since `JSON.stringify`
 * needs more stack for frozen ones.
 */
export function mapChildren<Child>(
  node: Shape<Child>,
  change: (child: Child) => unknown,
  seal: (part: object) => object = (part) => part,
): object {
  const all = (children: readonly Child[]) => seal(children.map((child) => change(child)));
  const filtered = (filter: Child | undefined) => filter !== undefined && { filter: change(filter) };
  const keyed = (keys: readonly Child[] | undefined) => keys && { partitionBy: all(keys) };
  switch (node.kind) {
    case "Column":
    case "ScalarVariable":
    case "Literal":
    case "Exists":
    case "ScalarSubquery":
    case "Wildcard":
    case "QualifiedWildcard":
      return {};
    case "Alias":
    case "Not":
    case "IsNotNull":
    case "IsNull":
    case "Negative":
    case "GetIndexedField":
    case "Cast":
    case "TryCast":
    case "Sort":
    case "InSubquery":
      return { expr: change(node.expr) };
    case "BinaryExpr":
      return { left: change(node.left), right: change(node.right) };
    case "Between":
      return { expr: change(node.expr), low: change(node.low), high: change(node.high) };
    case "Case":
      return {
        expr: node.expr && change(node.expr),
        whenThenExpr: seal(node.whenThenExpr.map(all)),
        elseExpr: node.elseExpr && change(node.elseExpr),
      };
    case "ScalarFunction":
    case "ScalarUDF":
      return { args: all(node.args) };
    case "AggregateFunction":
      return {
        args: all(node.args),
        ...filtered(node.filter),
        ...(node.orderBy && { orderBy: all(node.orderBy) }),
        ...keyed(node.partitionBy),
      };
    case "AggregateUDF":
      return { args: all(node.args), ...filtered(node.filter), ...keyed(node.partitionBy) };
    case "WindowFunction":
      return {
        args: all(node.args),
        ...filtered(node.filter),
        partitionBy: all(node.partitionBy),
        orderBy: all(node.orderBy),
      };
    case "InList":
      return { expr: change(node.expr), list: all(node.list) };
    case "GroupingSet":
      return { value: seal({ form: node.value.form, sets: seal(node.value.sets.map(all)) }) };
  }
}

/** How `fold` makes a result of each node. */
export interface Folding<N, Result> {
  /** Called before a node's children. A result that it gives stands for the whole subtree. */
  readonly enter?: (node: N) => Result | undefined;
  /** Called after them, with their results in order. */
  readonly leave: (node: N, children: readonly Result[]) => Result;
}

/**
 * Walks a tree depth first. It keeps its own stack, because the deepest expressions allowed would overflow that of JS.
 */
export function fold<N extends Shape<N>, Result>(root: N, { enter, leave }: Folding<N, Result>): Result {
  const open = (node: N): Visit<N, Result> => ({ node, children: childrenOf<N>(node), results: [] });
  const whole = enter?.(root);
  if (whole !== undefined) return whole;
  const ancestors: Visit<N, Result>[] = [];
  let current = open(root);
  for (;;) {
    const child = current.children[current.results.length];
    const known = child && enter?.(child);
    if (known !== undefined) {
      current.results.push(known);
    } else if (child) {
      ancestors.push(current);
      current = open(child);
    } else {
      const result = leave(current.node, current.results);
      const parent = ancestors.pop();
      if (!parent) return result;
      parent.results.push(result);
      current = parent;
    }
  }
}

interface Visit<N, Result> {
  readonly node: N;
  readonly children: readonly N[];
  readonly results: Result[];
}

/** The fields of `node` that hold children, with `children` in their places. */
export function placeChildren(node: Shape<unknown>, children: readonly unknown[]): object {
  let next = 0;
  return mapChildren(node, () => children[next++]);
}

export function childrenOf<Child>(node: Shape<Child>): Child[] {
  const children: Child[] = [];
  mapChildren(node, (child) => children.push(child));
  return children;
}
