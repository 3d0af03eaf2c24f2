// Generated from crates/plan by `npm run generate`. Do not edit.

import type { Aggregate, Function, GroupingForm, Key, Operator, Positional, WindowFrame } from "./wire";

/** The 27 kinds of node, given the types of a child, a literal's value, a data type, a frame and a user's function. */
export type Node<Expr, Value, TypeSpec, FrameId, Udf> = Readonly<
  | { kind: "Alias"; expr: Expr; name: string }
  | {
      kind: "Column";
      name: string;
      /**
       * How many queries out the column is; absent for a column of this one.
       */
      outer?: number;
    }
  | { kind: "ScalarVariable"; name: string; type: TypeSpec }
  | {
      kind: "Literal";
      value: Value;
      /**
       * Absent when the value alone decides the type.
       */
      type?: TypeSpec;
    }
  | { kind: "BinaryExpr"; left: Expr; op: Operator; right: Expr }
  | { kind: "Not"; expr: Expr }
  | { kind: "IsNotNull"; expr: Expr }
  | { kind: "IsNull"; expr: Expr }
  | { kind: "Negative"; expr: Expr }
  | { kind: "GetIndexedField"; expr: Expr; key: Key }
  | { kind: "Between"; expr: Expr; negated: boolean; low: Expr; high: Expr }
  | { kind: "Case"; expr: Expr | null; whenThenExpr: ReadonlyArray<[Expr, Expr]>; elseExpr: Expr | null }
  | { kind: "Cast"; expr: Expr; dataType: TypeSpec }
  | { kind: "TryCast"; expr: Expr; dataType: TypeSpec }
  | { kind: "Sort"; expr: Expr; asc: boolean; nullsFirst: boolean }
  | { kind: "ScalarFunction"; fun: Function; args: ReadonlyArray<Expr> }
  | { kind: "ScalarUDF"; fun: Udf; args: ReadonlyArray<Expr> }
  | {
      kind: "AggregateFunction";
      fun: Aggregate;
      args: ReadonlyArray<Expr>;
      distinct: boolean;
      filter?: Expr;
      orderBy?: ReadonlyArray<Expr>;
      /**
       * The keys that an `over` further out gave it. Absent where none did.
       */
      partitionBy?: ReadonlyArray<Expr>;
    }
  | {
      kind: "WindowFunction";
      fun: Positional | Aggregate | Udf;
      args: ReadonlyArray<Expr>;
      partitionBy: ReadonlyArray<Expr>;
      orderBy: ReadonlyArray<Expr>;
      windowFrame: WindowFrame | null;
      distinct: boolean;
      filter?: Expr;
    }
  | {
      kind: "AggregateUDF";
      fun: Udf;
      args: ReadonlyArray<Expr>;
      distinct: boolean;
      filter?: Expr;
      /**
       * The keys that an `over` further out gave it. Absent where none did.
       */
      partitionBy?: ReadonlyArray<Expr>;
    }
  | { kind: "InList"; expr: Expr; list: ReadonlyArray<Expr>; negated: boolean }
  | { kind: "Exists"; subquery: FrameId; negated: boolean }
  | { kind: "InSubquery"; expr: Expr; subquery: FrameId; negated: boolean }
  | { kind: "ScalarSubquery"; subquery: FrameId }
  | { kind: "Wildcard" }
  | { kind: "QualifiedWildcard"; qualifier: string }
  | { kind: "GroupingSet"; value: { form: GroupingForm; sets: ReadonlyArray<ReadonlyArray<Expr>> } }
>;
