// The functions that run a frame's plan into a file.

import { flag, mustBe, optional, optionsOf, text } from "../args";
import type { Writing } from "../generated/wire";
import { handleOf, isFrame } from "../handle";
import type { DataFrame } from "../typing/frame";
import { type Path, pathOf } from "./io";
import { atOnce, laterOptions, QUERY_OPTIONS, type QueryOptions, queryOptions, run } from "./query";

/**
 * The options of `writeCsv` and `toCsv`.
 *
 * @category Options
 */
export interface WriteCsvOptions extends QueryOptions {
  /** The character between cells. A comma by default. */
  readonly separator?: string;
  /** Whether the first line has the names of the columns. True by default. */
  readonly header?: boolean;
  /** Whether a `'` goes before text that a spreadsheet would run as a formula. True by default; readers remove it. */
  readonly escapeFormulas?: boolean;
}

/**
 * The options of `writeParquet`.
 *
 * @category Options
 */
export interface WriteParquetOptions extends QueryOptions {
  /** How the pages are compressed. With zstd by default. */
  readonly compression?: "uncompressed" | "snappy" | "gzip" | "lz4" | "zstd";
}

/**
 * The options of `writeArrow`.
 *
 * @category Options
 */
export interface WriteArrowOptions extends QueryOptions {
  /** How the buffers are compressed. Not at all by default. */
  readonly compression?: "uncompressed" | "lz4" | "zstd";
}

/**
 * Writes a frame as CSV in UTF-8. A null is an empty cell, and an empty text is `""`. The file is replaced whole or not
 * at all, and compressed if its name ends in `.gz` or `.zst`.
 *
 * @example
 * await pipe(DataFrame.fromRows([{ id: 1, note: "=1+1" }]), DataFrame.writeCsv("notes.csv"));
 * DataFrame.toRowsSync(DataFrame.scanCsv("notes.csv")); // [{ id: 1, note: "=1+1" }]
 * @category Writing files
 */
export const writeCsv = (path: Path, options?: WriteCsvOptions): Writer =>
  writer("writeCsv", path, options, CSV_WRITING, csvWriting);

/**
 * Writes a frame as one JSON object a line, with `null` for a null. The file is replaced whole or not at all, and
 * compressed if its name ends in `.gz` or `.zst`.
 *
 * @example
 * await pipe(DataFrame.fromRows([{ id: 1, tags: ["new"] }]), DataFrame.writeNdjson("items.ndjson"));
 * DataFrame.toRowsSync(DataFrame.scanNdjson("items.ndjson")); // [{ id: 1, tags: ["new"] }]
 * @category Writing files
 */
export const writeNdjson = (path: Path, options?: QueryOptions): Writer =>
  writer("writeNdjson", path, options, [], () => ({ format: "Ndjson" }));

/**
 * Writes a frame as Parquet, which keeps its types and nulls. The file is replaced whole or not at all.
 *
 * @example
 * await pipe(DataFrame.fromColumns({ kg: [0.5, null] }), DataFrame.writeParquet("weights.parquet"));
 * DataFrame.toColumnsSync(DataFrame.scanParquet("weights.parquet")); // { kg: [0.5, null] }
 * @category Writing files
 */
export const writeParquet = (path: Path, options?: WriteParquetOptions): Writer =>
  writer("writeParquet", path, options, ["compression"], compressed("Parquet"));

/**
 * Writes a frame as an Arrow IPC file, which keeps its types and nulls. The file is replaced whole or not at all.
 *
 * @example
 * await pipe(DataFrame.fromColumns({ kg: [0.5, null] }), DataFrame.writeArrow("weights.arrow"));
 * DataFrame.toColumnsSync(DataFrame.scanArrow("weights.arrow")); // { kg: [0.5, null] }
 * @category Writing files
 */
export const writeArrow = (path: Path, options?: WriteArrowOptions): Writer =>
  writer("writeArrow", path, options, ["compression"], compressed("Arrow"));

/**
 * Writes a frame. Like any terminal, it also takes `{ signal }` after the frame.
 *
 * @category Types
 */
export type Writer = (frame: DataFrame<unknown>, options?: QueryOptions) => Promise<void>;

type Given = { readonly [option: string]: unknown };

function writer(
  caller: string,
  path: unknown,
  options: unknown,
  known: readonly string[],
  writingOf: (given: Given, caller: string) => Writing,
): Writer {
  // If the frame is passed here by mistake, the async writer is never called. So this mistake throws instead of
  // rejecting.
  if (isFrame(path) || isFrame(options)) throw mustBe(`${caller}: the file`, "a path", isFrame(path) ? path : options);
  return async (frame, later) => {
    const given = { ...optionsOf(options, caller, [...known, ...QUERY_OPTIONS]), ...laterOptions(later, caller) };
    const { id, functions, cluster } = handleOf(frame, caller);
    // A cluster's path has nothing to do with this machine's folders.
    const writing = { ...writingOf(given, caller), path: (cluster ? text : pathOf)(path, `${caller}: the file`) };
    await run(
      { caller, job: { Write: [id, writing] }, functions, cluster, options: queryOptions(given, caller) },
      asNothing,
    );
  };
}

const asNothing = atOnce(() => {});

/** @internal */
export const CSV_WRITING = ["separator", "header", "escapeFormulas"] as const;

/** @internal */
export const csvWriting = (given: Given, caller: string): Writing => ({
  format: "Csv",
  separator: optional(given.separator, `${caller}: separator`, text),
  header: optional(given.header, `${caller}: header`, flag),
  escapeFormulas: optional(given.escapeFormulas, `${caller}: escapeFormulas`, flag),
});

const compressed =
  (format: "Parquet" | "Arrow") =>
  (given: Given, caller: string): Writing => ({
    format,
    compression: optional(given.compression, `${caller}: compression`, text),
  });
