// The static types that the package exports.

export type { Open, Row } from "./columns";
export type { DataType, Decimal, Schema, Time } from "./data-type";
export type { FunctionInfo, Literal } from "./expr";
export type { ColumnExprs } from "./keys";
export type * from "./nodes";
export type { FrameWith, Groups } from "./verbs";

// The rest are inferred and seldom written. A library that exports an expression or a step needs them for its
// declarations.
export type { Expr as ExprType, ExprOf, Typed } from "./expr";
export type { DataFrame as FrameType } from "./frame";
export type { Every, Several } from "./keys";
export type { Later, Ref, Waiting } from "./results";
export type { Chooses, Compares, Computes, Derives, Gets, Gives, Keeps, Modifies, Renames } from "./steps";
export type {
  Adds,
  Aggregates,
  Drops,
  Explodes,
  GroupsBy,
  JoinNeeds,
  Joins,
  KeepsColumns,
  Pivots,
  RenamesColumns,
  Reusable,
  Selects,
  Unnests,
  Unpivots,
} from "./verbs";
