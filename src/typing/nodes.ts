// The fields of an expression's nodes. They are interfaces because an alias cannot be its own type argument.

import type { Node } from "../generated/node";
import type { DataType } from "./data-type";
import type { Expr, FunctionInfo, Literal } from "./expr";
import type { DataFrame } from "./frame";

export type Variant<Kind> = Extract<Node<Expr, Literal, DataType, DataFrame, FunctionInfo>, { kind: Kind }>;

/**
 * `expr` under the name `name`.
 *
 * @category Nodes
 */
export interface AliasNode extends Variant<"Alias"> {}
/**
 * The column `name`.
 *
 * @category Nodes
 */
export interface ColumnNode extends Variant<"Column"> {}
/**
 * The parameter `name`.
 *
 * @category Nodes
 */
export interface ScalarVariableNode extends Variant<"ScalarVariable"> {}
/**
 * A constant.
 *
 * @category Nodes
 */
export interface LiteralNode extends Variant<"Literal"> {}
/**
 * An operator between `left` and `right`.
 *
 * @category Nodes
 */
export interface BinaryExprNode extends Variant<"BinaryExpr"> {}
/**
 * The opposite of a Boolean.
 *
 * @category Nodes
 */
export interface NotNode extends Variant<"Not"> {}
/**
 * Whether `expr` has a value.
 *
 * @category Nodes
 */
export interface IsNotNullNode extends Variant<"IsNotNull"> {}
/**
 * Whether `expr` is null.
 *
 * @category Nodes
 */
export interface IsNullNode extends Variant<"IsNull"> {}
/**
 * A number with its sign changed.
 *
 * @category Nodes
 */
export interface NegativeNode extends Variant<"Negative"> {}
/**
 * A field of a struct, or an item of a list.
 *
 * @category Nodes
 */
export interface GetIndexedFieldNode extends Variant<"GetIndexedField"> {}
/**
 * Whether `expr` lies from `low` to `high`.
 *
 * @category Nodes
 */
export interface BetweenNode extends Variant<"Between"> {}
/**
 * What `cond` makes, or `match` when `expr` is not null.
 *
 * @category Nodes
 */
export interface CaseNode extends Variant<"Case"> {}
/**
 * A conversion that may fail.
 *
 * @category Nodes
 */
export interface CastNode extends Variant<"Cast"> {}
/**
 * A conversion that gives null where it cannot succeed.
 *
 * @category Nodes
 */
export interface TryCastNode extends Variant<"TryCast"> {}
/**
 * A sort key with its direction.
 *
 * @category Nodes
 */
export interface SortNode extends Variant<"Sort"> {}
/**
 * A built-in function of one row.
 *
 * @category Nodes
 */
export interface ScalarFunctionNode extends Variant<"ScalarFunction"> {}
/**
 * A call of a udf.
 *
 * @category Nodes
 */
export interface ScalarUDFNode extends Variant<"ScalarUDF"> {}
/**
 * A built-in function of a group of rows.
 *
 * @category Nodes
 */
export interface AggregateFunctionNode extends Variant<"AggregateFunction"> {}
/**
 * A function of the rows around the current one.
 *
 * @category Nodes
 */
export interface WindowFunctionNode extends Variant<"WindowFunction"> {}
/**
 * A call of a udaf.
 *
 * @category Nodes
 */
export interface AggregateUDFNode extends Variant<"AggregateUDF"> {}
/**
 * Whether `expr` is among `list`.
 *
 * @category Nodes
 */
export interface InListNode extends Variant<"InList"> {}
/**
 * Whether a frame has a row.
 *
 * @category Nodes
 */
export interface ExistsNode extends Variant<"Exists"> {}
/**
 * Whether `expr` is among the values of a frame.
 *
 * @category Nodes
 */
export interface InSubqueryNode extends Variant<"InSubquery"> {}
/**
 * The only value of a frame.
 *
 * @category Nodes
 */
export interface ScalarSubqueryNode extends Variant<"ScalarSubquery"> {}
/**
 * Every column.
 *
 * @category Nodes
 */
export interface WildcardNode extends Variant<"Wildcard"> {}
/**
 * Every column of one table.
 *
 * @category Nodes
 */
export interface QualifiedWildcardNode extends Variant<"QualifiedWildcard"> {}
/**
 * Several groupings at once.
 *
 * @category Nodes
 */
export interface GroupingSetNode extends Variant<"GroupingSet"> {}

/**
 * The fields of an expression, as a union that narrows on `kind`.
 *
 * @category Types
 */
export type ExprNode =
  | AliasNode
  | ColumnNode
  | ScalarVariableNode
  | LiteralNode
  | BinaryExprNode
  | NotNode
  | IsNotNullNode
  | IsNullNode
  | NegativeNode
  | GetIndexedFieldNode
  | BetweenNode
  | CaseNode
  | CastNode
  | TryCastNode
  | SortNode
  | ScalarFunctionNode
  | ScalarUDFNode
  | AggregateFunctionNode
  | WindowFunctionNode
  | AggregateUDFNode
  | InListNode
  | ExistsNode
  | InSubqueryNode
  | ScalarSubqueryNode
  | WildcardNode
  | QualifiedWildcardNode
  | GroupingSetNode;

/** Stands for a child while its type is being defined. */
export interface Child {
  readonly "~child": true;
}

export type Loosened<V> = V extends Child
  ? Expr | NodeFields
  : V extends readonly unknown[] | { readonly sets: unknown }
    ? { readonly [K in keyof V]: Loosened<V[K]> }
    : V;

export type LooseNode<N> = { readonly [K in keyof N]: Loosened<N[K]> };

/**
 * A node written as a plain object, as `rewrite` accepts it. Its children may be written so too.
 *
 * @category Types
 */
export type NodeFields = LooseNode<Node<Child, Literal, DataType, DataFrame, FunctionInfo>>;
