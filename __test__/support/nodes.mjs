import { Expr, pipe } from "pipeframe";

export const VARIANTS = [
  "Alias",
  "Column",
  "ScalarVariable",
  "Literal",
  "BinaryExpr",
  "Not",
  "IsNotNull",
  "IsNull",
  "Negative",
  "GetIndexedField",
  "Between",
  "Case",
  "Cast",
  "TryCast",
  "Sort",
  "ScalarFunction",
  "ScalarUDF",
  "AggregateFunction",
  "WindowFunction",
  "AggregateUDF",
  "InList",
  "Exists",
  "InSubquery",
  "ScalarSubquery",
  "Wildcard",
  "QualifiedWildcard",
  "GroupingSet",
];

export const SUBQUERY_VARIANTS = ["Exists", "InSubquery", "ScalarSubquery"];

export const isExpr = (value) => VARIANTS.includes(value?.kind) && typeof value.pipe === "function";

/** Every node of `expr`, parents first. */
export function nodesOf(expr) {
  const nodes = [];
  pipe(expr, Expr.accept({ preVisit: (node) => void nodes.push(node) }));
  return nodes;
}
