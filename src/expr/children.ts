// The one place that knows which fields of a node hold other nodes.

import type { Node } from "../generated/node";

/** A node whose children are `Child`, in the public form or the one that crosses. */
export type Shape<Child> = Node<Child, unknown, unknown, unknown, unknown>;

/**
 * The fields of `node` that hold children, with `change` applied to each child, in the order in which `accept` visits them.
 * Arrays are new and frozen.
 */
export function mapChildren<Child>(node: Shape<Child>, change: (child: Child) => unknown): object {
  const all = (children: readonly Child[]) => Object.freeze(children.map((child) => change(child)));
  const filtered = (filter: Child | undefined) => filter !== undefined && { filter: change(filter) };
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
        whenThenExpr: Object.freeze(node.whenThenExpr.map(all)),
        elseExpr: node.elseExpr && change(node.elseExpr),
      };
    case "ScalarFunction":
    case "ScalarUDF":
      return { args: all(node.args) };
    case "AggregateFunction":
      return { args: all(node.args), ...filtered(node.filter), ...(node.orderBy && { orderBy: all(node.orderBy) }) };
    case "AggregateUDF":
      return { args: all(node.args), ...filtered(node.filter) };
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
      return { value: Object.freeze({ form: node.value.form, sets: Object.freeze(node.value.sets.map(all)) }) };
  }
}

export function childrenOf<Child>(node: Shape<Child>): Child[] {
  const children: Child[] = [];
  mapChildren(node, (child) => children.push(child));
  return children;
}
