// The fields of an expression's nodes. They are interfaces because an alias cannot be its own type argument.

import type { Node } from "../generated/node";
import type { DataType } from "./data-type";
import type { Expr, FunctionInfo, Literal } from "./expr";
import type { DataFrame } from "./frame";

/** The fields of the node whose `kind` is `Kind`. @category Type machinery */
export type Variant<Kind> = Extract<Node<Expr, Literal, DataType, DataFrame, FunctionInfo>, { kind: Kind }>;

/**
 * `expr` under the name `name`.
 *
 * @property kind - Which kind of node this is.
 * @property expr - The expression that is named.
 * @property name - The name of its column.
 * @category Nodes
 */
export interface AliasNode extends Variant<"Alias"> {}
/**
 * The column `name`.
 *
 * @property kind - Which kind of node this is.
 * @property name - The name of the column.
 * @category Nodes
 */
export interface ColumnNode extends Variant<"Column"> {}
/**
 * The parameter `name`.
 *
 * @property kind - Which kind of node this is.
 * @property name - The name of the parameter.
 * @property type - The type of its value.
 * @category Nodes
 */
export interface ScalarVariableNode extends Variant<"ScalarVariable"> {}
/**
 * A constant.
 *
 * @property kind - Which kind of node this is.
 * @property value - The constant, as a JS value.
 * @category Nodes
 */
export interface LiteralNode extends Variant<"Literal"> {}
/**
 * An operator between `left` and `right`.
 *
 * @property kind - Which kind of node this is.
 * @property left - The first operand.
 * @property op - The operator.
 * @property right - The second operand.
 * @category Nodes
 */
export interface BinaryExprNode extends Variant<"BinaryExpr"> {}
/**
 * The opposite of a Boolean.
 *
 * @property kind - Which kind of node this is.
 * @property expr - The Boolean to negate.
 * @category Nodes
 */
export interface NotNode extends Variant<"Not"> {}
/**
 * Whether `expr` has a value.
 *
 * @property kind - Which kind of node this is.
 * @property expr - The value to test.
 * @category Nodes
 */
export interface IsNotNullNode extends Variant<"IsNotNull"> {}
/**
 * Whether `expr` is null.
 *
 * @property kind - Which kind of node this is.
 * @property expr - The value to test.
 * @category Nodes
 */
export interface IsNullNode extends Variant<"IsNull"> {}
/**
 * A number with its sign changed.
 *
 * @property kind - Which kind of node this is.
 * @property expr - The number to negate.
 * @category Nodes
 */
export interface NegativeNode extends Variant<"Negative"> {}
/**
 * A field of a struct, or an item of a list.
 *
 * @property kind - Which kind of node this is.
 * @property expr - The struct or list.
 * @property key - The name of the field, or the position of the item, counted from 1.
 * @category Nodes
 */
export interface GetIndexedFieldNode extends Variant<"GetIndexedField"> {}
/**
 * Whether `expr` lies from `low` to `high`.
 *
 * @property kind - Which kind of node this is.
 * @property expr - The value to test.
 * @property negated - Whether the answer is the opposite, as in `notBetween`.
 * @property low - The lower bound, which is included.
 * @property high - The upper bound, which is included.
 * @category Nodes
 */
export interface BetweenNode extends Variant<"Between"> {}
/**
 * What `cond` makes, or `match` when `expr` is not null.
 *
 * @property kind - Which kind of node this is.
 * @property expr - The value that each `when` is compared with, or null if each is a condition.
 * @property whenThenExpr - Pairs of a `when` and a `then`. The first that matches wins.
 * @property elseExpr - The value when no pair matches. Without one, that value is null.
 * @category Nodes
 */
export interface CaseNode extends Variant<"Case"> {}
/**
 * A conversion that may fail.
 *
 * @property kind - Which kind of node this is.
 * @property expr - The value to convert.
 * @property dataType - The type to convert it to.
 * @category Nodes
 */
export interface CastNode extends Variant<"Cast"> {}
/**
 * A conversion that gives null where it cannot succeed.
 *
 * @property kind - Which kind of node this is.
 * @property expr - The value to convert.
 * @property dataType - The type to convert it to.
 * @category Nodes
 */
export interface TryCastNode extends Variant<"TryCast"> {}
/**
 * A sort key with its direction.
 *
 * @property kind - Which kind of node this is.
 * @property expr - The value to sort by.
 * @property asc - Whether the least value comes first.
 * @property nullsFirst - Whether nulls come before the values.
 * @category Nodes
 */
export interface SortNode extends Variant<"Sort"> {}
/**
 * A built-in function of one row.
 *
 * @property kind - Which kind of node this is.
 * @property fun - The name of the function.
 * @property args - The arguments, in order.
 * @category Nodes
 */
export interface ScalarFunctionNode extends Variant<"ScalarFunction"> {}
/**
 * A call of a udf.
 *
 * @property kind - Which kind of node this is.
 * @property fun - The udf's name and types.
 * @property args - The arguments, in order.
 * @category Nodes
 */
export interface ScalarUDFNode extends Variant<"ScalarUDF"> {}
/**
 * A built-in function of a group of rows.
 *
 * @property kind - Which kind of node this is.
 * @property fun - The name of the function.
 * @property args - The arguments, in order.
 * @property distinct - Whether equal values count once.
 * @property filter - Only the rows for which this is true count.
 * @property orderBy - The sort keys that order the rows of a group.
 * @property partitionBy - The keys that an `over` further out gave it. In `aggExprs` it takes the group instead.
 * @category Nodes
 */
export interface AggregateFunctionNode extends Variant<"AggregateFunction"> {}
/**
 * A function of the rows around the current one.
 *
 * @property kind - Which kind of node this is.
 * @property fun - The name of a built-in function, or a udaf.
 * @property args - The arguments, in order.
 * @property partitionBy - The keys that split the rows into partitions.
 * @property orderBy - The sort keys that order the rows of a partition.
 * @property windowFrame - Which rows around the current one it sees, or null for the default.
 * @property distinct - Whether equal values count once.
 * @property filter - Only the rows for which this is true count.
 * @category Nodes
 */
export interface WindowFunctionNode extends Variant<"WindowFunction"> {}
/**
 * A call of a udaf.
 *
 * @property kind - Which kind of node this is.
 * @property fun - The udaf's name and types.
 * @property args - The arguments, in order.
 * @property distinct - Whether equal values count once.
 * @property filter - Only the rows for which this is true count.
 * @property partitionBy - The keys that an `over` further out gave it. In `aggExprs` it takes the group instead.
 * @category Nodes
 */
export interface AggregateUDFNode extends Variant<"AggregateUDF"> {}
/**
 * Whether `expr` is among `list`.
 *
 * @property kind - Which kind of node this is.
 * @property expr - The value to look for.
 * @property list - The values to look among.
 * @property negated - Whether the answer is the opposite, as in `notIn`.
 * @category Nodes
 */
export interface InListNode extends Variant<"InList"> {}
/**
 * Whether a frame has a row.
 *
 * @property kind - Which kind of node this is.
 * @property subquery - The frame to test.
 * @property negated - Whether the answer is the opposite.
 * @category Nodes
 */
export interface ExistsNode extends Variant<"Exists"> {}
/**
 * Whether `expr` is among the values of a frame.
 *
 * @property kind - Which kind of node this is.
 * @property expr - The value to look for.
 * @property subquery - The frame of one column to look in.
 * @property negated - Whether the answer is the opposite, as in `notIn`.
 * @category Nodes
 */
export interface InSubqueryNode extends Variant<"InSubquery"> {}
/**
 * The only value of a frame.
 *
 * @property kind - Which kind of node this is.
 * @property subquery - A frame of one column and at most one row.
 * @category Nodes
 */
export interface ScalarSubqueryNode extends Variant<"ScalarSubquery"> {}
/**
 * Every column.
 *
 * @property kind - Which kind of node this is.
 * @category Nodes
 */
export interface WildcardNode extends Variant<"Wildcard"> {}
/**
 * Every column of one table.
 *
 * @property kind - Which kind of node this is.
 * @property qualifier - The name of the table.
 * @category Nodes
 */
export interface QualifiedWildcardNode extends Variant<"QualifiedWildcard"> {}
/**
 * Several groupings at once.
 *
 * @property kind - Which kind of node this is.
 * @property value - The lists of keys, `sets`, and the `form` that says how they make groupings.
 * @category Nodes
 */
export interface GroupingSetNode extends Variant<"GroupingSet"> {}

/**
 * The fields of an expression, as a union that narrows on `kind`.
 *
 * @category The tree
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

/** Stands for a child while its type is being defined. @category Type machinery */
export interface Child {
  /** @hidden */
  readonly "~child": true;
}

/** The field `V` of a node, in which each child may be an expression or a plain object. @category Type machinery */
export type Loosened<V> = V extends Child
  ? Expr | NodeFields
  : V extends readonly unknown[] | { readonly sets: unknown }
    ? { readonly [K in keyof V]: Loosened<V[K]> }
    : V;

/** The node `N`, whose children may be expressions or plain objects. @category Type machinery */
export type LooseNode<N> = { readonly [K in keyof N]: Loosened<N[K]> };

/**
 * A node written as a plain object, as `rewrite` accepts it. Its children may be written so too.
 *
 * @category The tree
 */
export type NodeFields = LooseNode<Node<Child, Literal, DataType, DataFrame, FunctionInfo>>;
