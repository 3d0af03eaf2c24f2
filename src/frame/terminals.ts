// The functions that run a frame's plan and give its rows to JS.

import { Buffer, constants } from "node:buffer";
import { optionsOf } from "../args";
import { PipeframeError } from "../error";
import type { FrameId, Job } from "../generated/wire";
import { handleOf, published } from "../handle";
import * as native from "../native";
import { inThisRealm } from "../realm";
import type { Field } from "../rows/column";
import { columnsOutput, type Output, rowsOutput, typedArraysOutput } from "../rows/output";
import type { Row } from "../typing/columns";
import type { DataFrame } from "../typing/frame";
import { schemaOf } from "./about";
import type { OwnBytes } from "./io";
import {
  asFrame,
  atOnce,
  type Finish,
  into,
  QUERY_OPTIONS,
  type QueryOptions,
  queryOptions,
  run,
  runSync,
  type Task,
  taskOf,
} from "./query";
import type { Columns, TypedArrays } from "./result-types";
import { type WriteCsvOptions, type WriteParquetOptions, WRITING, writingOf, type Written } from "./writers";

/**
 * Runs a frame and gives an object for each row. A null cell is `null`, never a missing key. The work happens off the
 * event loop, and the objects are built in turns that let timers run.
 *
 * @example
 * const frame = DataFrame.fromColumns({ id: [1, 2], name: ["Ada", null] });
 * await DataFrame.toRows(frame); // [{ id: 1, name: "Ada" }, { id: 2, name: null }]
 * @category Terminals
 */
export const toRows = async <S>(frame: DataFrame<S>, options?: QueryOptions): Promise<Row<S>[]> =>
  run(...collecting<Row<S>[]>("toRows", frame, options, rowsOutput));

/**
 * `toRows`, blocking until it is done. Nulls are treated as in `toRows`.
 *
 * @example
 * DataFrame.toRowsSync(DataFrame.fromColumns({ id: [1, null] })); // [{ id: 1 }, { id: null }]
 * @category Terminals
 */
export const toRowsSync = <S>(frame: DataFrame<S>, options?: QueryOptions): Row<S>[] =>
  runSync(...collecting<Row<S>[]>("toRowsSync", frame, options, rowsOutput));

/**
 * Runs a frame and gives an array for each column, with `null` for a null cell.
 *
 * @example
 * const frame = DataFrame.fromRows([{ id: 1, name: "Ada" }, { id: 2 }]);
 * await DataFrame.toColumns(frame); // { id: [1, 2], name: ["Ada", null] }
 * @category Terminals
 */
export const toColumns = async <S>(frame: DataFrame<S>, options?: QueryOptions): Promise<Columns<S>> =>
  run(...collecting<Columns<S>>("toColumns", frame, options, columnsOutput));

/**
 * `toColumns`, blocking until it is done. Nulls are treated as in `toColumns`.
 *
 * @example
 * DataFrame.toColumnsSync(DataFrame.fromRows([{ id: 1 }, { id: null }])); // { id: [1, null] }
 * @category Terminals
 */
export const toColumnsSync = <S>(frame: DataFrame<S>, options?: QueryOptions): Columns<S> =>
  runSync(...collecting<Columns<S>>("toColumnsSync", frame, options, columnsOutput));

/**
 * Runs a frame of integers and floats, and gives a new typed array for each column: the one of its type, a Float64Array
 * for Int64, and a BigInt64Array for BigInt. A null, or a column of another type, is `TYPE_MISMATCH`.
 *
 * @example
 * const frame = DataFrame.fromColumns({ id: [1, 2], level: Uint8Array.of(7, 9) });
 * await DataFrame.toTypedArrays(frame); // { id: Float64Array.of(1, 2), level: Uint8Array.of(7, 9) }
 * @category Terminals
 */
export const toTypedArrays = async <S>(frame: DataFrame<S>, options?: QueryOptions): Promise<TypedArrays<S>> =>
  run(...collecting<TypedArrays<S>>("toTypedArrays", frame, options, typedArraysOutput));

/**
 * `toTypedArrays`, blocking until it is done. Nulls are treated as in `toTypedArrays`.
 *
 * @example
 * DataFrame.toTypedArraysSync(DataFrame.fromColumns({ kg: [0.5, 2] })); // { kg: Float64Array.of(0.5, 2) }
 * @category Terminals
 */
export const toTypedArraysSync = <S>(frame: DataFrame<S>, options?: QueryOptions): TypedArrays<S> =>
  runSync(...collecting<TypedArrays<S>>("toTypedArraysSync", frame, options, typedArraysOutput));

/**
 * Runs a frame and gives it as Arrow IPC bytes, which `fromArrow` and other Arrow libraries read. Nulls stay null.
 *
 * @example
 * const bytes = await DataFrame.toArrow(DataFrame.fromColumns({ n: [1, null] }));
 * DataFrame.toColumnsSync(DataFrame.fromArrow(bytes)); // { n: [1, null] }
 * @category Terminals
 */
export const toArrow = async (frame: DataFrame<unknown>, options?: QueryOptions): Promise<Uint8Array> =>
  run(taskOf("toArrow", frame, options, arrowJob), asBytes);

/**
 * `toArrow`, blocking until it is done. Nulls are treated as in `toArrow`.
 *
 * @example
 * const bytes = DataFrame.toArrowSync(DataFrame.fromColumns({ n: [1, 2] }));
 * DataFrame.countSync(DataFrame.fromArrow(bytes)); // 2
 * @category Terminals
 */
export const toArrowSync = (frame: DataFrame<unknown>, options?: QueryOptions): Uint8Array =>
  runSync(taskOf("toArrowSync", frame, options, arrowJob), asBytes);

/**
 * Runs a frame and gives the bytes that `writeParquet` would write. Nulls stay null.
 *
 * @example
 * const bytes = await DataFrame.toParquet(DataFrame.fromColumns({ n: [1, null] }));
 * DataFrame.toColumnsSync(DataFrame.readParquetSync(bytes)); // { n: [1, null] }
 * @category Terminals
 */
export const toParquet = async (frame: DataFrame<unknown>, options?: WriteParquetOptions): Promise<OwnBytes> =>
  run(writeTask("toParquet", "Parquet", frame, options), asBytes);

/**
 * `toParquet`, blocking until it is done. Nulls are treated as in `toParquet`.
 *
 * @example
 * const bytes = DataFrame.toParquetSync(DataFrame.fromColumns({ n: [1, 2] }), { compression: "snappy" });
 * DataFrame.countSync(DataFrame.readParquetSync(bytes)); // 2
 * @category Terminals
 */
export const toParquetSync = (frame: DataFrame<unknown>, options?: WriteParquetOptions): OwnBytes =>
  runSync(writeTask("toParquetSync", "Parquet", frame, options), asBytes);

/**
 * Runs a frame and gives the text that `writeCsv` would write. A null is an empty cell, and an empty text is `""`.
 *
 * @example
 * const frame = DataFrame.fromColumns({ id: [1, 2], note: ["a, b", null] });
 * await DataFrame.toCsv(frame); // 'id,note\n1,"a, b"\n2,\n'
 * @category Terminals
 */
export const toCsv = async (frame: DataFrame<unknown>, options?: WriteCsvOptions): Promise<string> =>
  run(writeTask("toCsv", "Csv", frame, options), asText);

/**
 * `toCsv`, blocking until it is done. Nulls are treated as in `toCsv`.
 *
 * @example
 * DataFrame.toCsvSync(DataFrame.fromRows([{ a: 1, b: 2 }]), { separator: ";" }); // "a;b\n1;2\n"
 * @category Terminals
 */
export const toCsvSync = (frame: DataFrame<unknown>, options?: WriteCsvOptions): string =>
  runSync(writeTask("toCsvSync", "Csv", frame, options), asText);

/**
 * Runs as much of a frame as it takes to count its rows. A row of nulls counts.
 *
 * @example
 * await DataFrame.count(DataFrame.fromColumns({ n: [4, null, 6] })); // 3
 * @category Terminals
 */
export const count = async (frame: DataFrame<unknown>, options?: QueryOptions): Promise<number> =>
  run(taskOf("count", frame, options, countJob), asCount);

/**
 * `count`, blocking until it is done. Nulls are treated as in `count`.
 *
 * @example
 * DataFrame.countSync(DataFrame.fromRows([])); // 0
 * @category Terminals
 */
export const countSync = (frame: DataFrame<unknown>, options?: QueryOptions): number =>
  runSync(taskOf("countSync", frame, options, countJob), asCount);

/**
 * Runs a frame and holds its rows in memory, so that the queries built on the result do not repeat the work. Nulls stay
 * null.
 *
 * @example
 * const sorted = await pipe(DataFrame.fromColumns({ n: [3, 1, 2] }), DataFrame.sort("n"), DataFrame.collect);
 * DataFrame.toColumnsSync(sorted); // { n: [1, 2, 3] }
 * @category Terminals
 */
export const collect = async <S>(frame: DataFrame<S>, options?: QueryOptions): Promise<DataFrame<S>> =>
  published(await run(taskOf("collect", frame, options, holdJob), asFrame));

/**
 * `collect`, blocking until it is done. Nulls are treated as in `collect`.
 *
 * @example
 * const first = pipe(DataFrame.fromColumns({ n: [3, 1, 2] }), DataFrame.limit(1), DataFrame.collectSync);
 * DataFrame.toRowsSync(first); // [{ n: 3 }]
 * @category Terminals
 */
export const collectSync = <S>(frame: DataFrame<S>, options?: QueryOptions): DataFrame<S> =>
  published(runSync(taskOf("collectSync", frame, options, holdJob), asFrame));

const collectJob = (frame: FrameId): Job => ({ Collect: frame });
const holdJob = (frame: FrameId): Job => ({ Hold: frame });
const countJob = (frame: FrameId): Job => ({ Count: frame });
const arrowJob = (frame: FrameId): Job => ({ Write: [frame, { format: "Arrow" }] });

function writeTask(caller: string, format: Written, frame: unknown, options: unknown): Task {
  const { id, functions, cluster } = handleOf(frame, caller);
  const given = optionsOf(options, caller, [...WRITING[format], ...QUERY_OPTIONS]);
  return {
    caller,
    job: { Write: [id, writingOf(format, given, caller)] },
    functions,
    cluster,
    options: queryOptions(given, caller),
  };
}

function collecting<Result>(
  caller: string,
  frame: unknown,
  options: unknown,
  outputOf: (schema: readonly Field[], caller: string) => Output<unknown>,
): [Task, Finish<Result>] {
  const task = taskOf(caller, frame, options, collectJob);
  // The output has the frame's schema, of which `Result` is the static form.
  return [task, into(outputOf(schemaOf(handleOf(frame, caller)), caller) as Output<Result>)];
}

const asCount = atOnce((_query, rows) => rows);
const asBytes = atOnce((query) => inThisRealm<Uint8Array>(Uint8Array, native.bytes(query)) as OwnBytes);

const asText = atOnce((query) => {
  const bytes = native.bytes(query);
  if (bytes.length <= constants.MAX_STRING_LENGTH) {
    return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString();
  }
  const problem = `${bytes.length} bytes are more than a string can hold. Use writeCsv.`;
  throw new PipeframeError("LIMIT_EXCEEDED", `toCsv: ${problem}`);
});
