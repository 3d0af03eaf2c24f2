/**
 * DataFrames for Node and Bun, built from expressions and run by Polars.
 *
 * @module
 */

import * as Expr from "./expr";
import * as DataFrame from "./frame";
import * as native from "./native";
import type { Expr as Expression } from "./typing/expr";
import type { DataFrame as Frame } from "./typing/frame";
import type { Waiting } from "./typing/results";

// Each of these two names is both a namespace of functions and the type that they work on.

/**
 * A table: a plan with a known schema, which a terminal such as `toRows` runs. Written bare, the type accepts any frame;
 * `DataFrame<{ price: number }>` accepts one that has at least that column.
 *
 * @typeParam S - The type of each column's values, by name.
 * @category Types
 */
type DataFrame<S = any> = Frame<S>;

/**
 * An expression: a frozen tree that says how to compute a column. Written bare, the type accepts any expression;
 * `Expr<number>` accepts one that gives numbers.
 *
 * @typeParam T - The type of its values.
 * @typeParam N - The name of its column.
 * @typeParam R - What it needs from a frame that it has not met yet.
 * @category Types
 */
type Expr<T = any, N = string, R = any> = Expression<T | Waiting, N, R>;

export { DataFrame, Expr };
export { PipeframeError, type ErrorCode } from "./error";
export { col, lit, param } from "./expr/leaves";
export { pipe } from "./pipe";

/**
 * Tells how the native engine was built, for bug reports and benchmarks.
 *
 * @example
 * engineInfo().threads > 0; // true
 * @category Basics
 */
export const engineInfo = (): native.EngineInfo => native.engineInfo();

export type { Field, FieldSchema } from "./expr/analysis";
export type { TimeField, TimeUnit } from "./expr/time";
export type { StoredExpr } from "./expr/tree";
export type { OwnFunction, Signature } from "./expr/udf";
export type { Rewriter, Visitor } from "./expr/visit";
export type { WindowOptions } from "./expr/windows";
export type { ByteStream, Path } from "./frame/inputs";
export type { JoinAsofOptions, JoinOptions } from "./frame/joins";
export type { Prepared, PreparedInput, RunOptions } from "./frame/prepare";
export type { Progress, QueryOptions } from "./frame/query";
export type { Bytes, Paths } from "./frame/readers";
export type { BadRow, CsvOptions, FileOptions, JsonOptions } from "./frame/reading";
export type { PivotOptions, UnpivotOptions } from "./frame/reshape";
export type { Columns, TypedArrays } from "./frame/results";
export type { SortOptions, UniqueOptions } from "./frame/selection";
export type { SourceOptions } from "./frame/sources";
export type { WriteArrowOptions, WriteCsvOptions, WriteParquetOptions } from "./frame/writers";
export type { EngineInfo } from "./native";
export type * from "./typing";
