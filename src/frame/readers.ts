// Frames made of files, bytes and streams.

import { mustBe } from "../args";
import { invalid } from "../error";
import type { Format } from "../generated/wire";
import { Frame, published } from "../handle";
import * as native from "../native";
import type { Schema } from "../typing/data-type";
import type { DataFrame } from "../typing/frame";
import { arePaths, type ByteStream, bytesOf, drained, isStream, type Path, pathsOf } from "./io";
import { asFrame, type QueryOptions, run, runSync, type Task } from "./query";
import {
  type CsvOptions,
  type FileOptions,
  type FileSchema,
  type JsonOptions,
  type ReaderSettings,
  readerSettings,
} from "./reader-options";

/**
 * One file, or several with the same columns, whose rows follow one another.
 *
 * @category Types
 */
export type Paths = Path | readonly Path[];

/**
 * The content of a file.
 *
 * @category Types
 */
export type Bytes = Uint8Array | ArrayBuffer;

/**
 * Makes a frame of CSV files, reading only enough to know the schema; each terminal reads what it needs. An empty cell
 * is null unless it is quoted. A later row that does not fit the schema is `MALFORMED_INPUT`, with its line.
 *
 * @example
 * await pipe(DataFrame.fromColumns({ sku: ["A1", "B7"], left: [4, null] }), DataFrame.writeCsv("stock.csv"));
 * DataFrame.toColumnsSync(DataFrame.scanCsv("stock.csv", { columns: ["left", "sku"] })); // { left: [4, null], sku: ["A1", "B7"] }
 * @category Reading files
 */
export const scanCsv = <const D extends Schema = {}, K extends string = never>(
  paths: Paths,
  options?: CsvOptions<D, K>,
): DataFrame<FileSchema<D, K>> => published(scan("Csv", paths, options));

/**
 * Makes a frame of files with one JSON object a line, reading only enough to know the schema; each terminal reads what
 * it needs. A missing key is null.
 *
 * @example
 * await pipe(DataFrame.fromColumns({ id: [1, 2] }), DataFrame.writeNdjson("events.ndjson"));
 * DataFrame.schema(DataFrame.scanNdjson("events.ndjson", { schema: { id: "Int32" } })); // { id: "Int32" }
 * @category Reading files
 */
export const scanNdjson = <const D extends Schema = {}, K extends string = never>(
  paths: Paths,
  options?: FileOptions<D, K>,
): DataFrame<FileSchema<D, K>> => published(scan("Ndjson", paths, options));

/**
 * Makes a frame of Parquet files, reading only their schema; each terminal reads the columns and rows that it needs.
 * Nulls stay null.
 *
 * @example
 * await pipe(DataFrame.fromColumns({ day: [1, 2], sold: [30, 12] }), DataFrame.writeParquet("sales.parquet"));
 * DataFrame.toColumnsSync(DataFrame.scanParquet("sales.parquet", { columns: ["sold"] })); // { sold: [30, 12] }
 * @category Reading files
 */
export const scanParquet = <const D extends Schema = {}, K extends string = never>(
  paths: Paths,
  options?: FileOptions<D, K>,
): DataFrame<FileSchema<D, K>> => published(scan("Parquet", paths, options));

/**
 * Makes a frame of Arrow IPC files, reading only their schema; each terminal reads what it needs. Nulls stay null.
 *
 * @example
 * await pipe(DataFrame.fromColumns({ sold: [30, 12] }), DataFrame.writeArrow("sales.arrow"));
 * DataFrame.countSync(DataFrame.scanArrow("sales.arrow")); // 2
 * @category Reading files
 */
export const scanArrow = <const D extends Schema = {}, K extends string = never>(
  paths: Paths,
  options?: FileOptions<D, K>,
): DataFrame<FileSchema<D, K>> => published(scan("Arrow", paths, options));

/**
 * Reads CSV into memory. The whole input decides the types, and the frame no longer depends on it. An empty cell is
 * null unless it is quoted, digits with a leading zero stay text, and ISO 8601 columns become Date or Datetime.
 *
 * @example
 * const frame = await DataFrame.readCsv(Buffer.from("zip,people\n01067,\n20095,3100\n"));
 * DataFrame.toRowsSync(frame); // [{ zip: "01067", people: null }, { zip: "20095", people: 3100 }]
 * @category Reading files
 */
export const readCsv = async <const D extends Schema = {}, K extends string = never>(
  input: Paths | Bytes | ByteStream,
  options?: CsvOptions<D, K> & QueryOptions,
): Promise<DataFrame<FileSchema<D, K>>> => published(await read("Csv", input, options));

/**
 * `readCsv` of files or bytes, blocking until it is done. Nulls are treated as in `readCsv`.
 *
 * @example
 * const frame = DataFrame.readCsvSync(Buffer.from("item;kg\nflour;1,5\n"), { separator: ";", decimal: "," });
 * DataFrame.toRowsSync(frame); // [{ item: "flour", kg: 1.5 }]
 * @category Reading files
 */
export const readCsvSync = <const D extends Schema = {}, K extends string = never>(
  input: Paths | Bytes,
  options?: CsvOptions<D, K> & QueryOptions,
): DataFrame<FileSchema<D, K>> => published(readSync("Csv", input, options));

/**
 * Reads one JSON object a line into memory. The whole input decides the types, and the frame no longer depends on it. A
 * missing key is null, and a column declared String takes numbers as they are written.
 *
 * @example
 * const frame = await DataFrame.readNdjson(Buffer.from('{"id":1}\n{"id":2,"ok":true}\n'));
 * DataFrame.toRowsSync(frame); // [{ id: 1, ok: null }, { id: 2, ok: true }]
 * @category Reading files
 */
export const readNdjson = async <const D extends Schema = {}, K extends string = never>(
  input: Paths | Bytes | ByteStream,
  options?: FileOptions<D, K> & QueryOptions,
): Promise<DataFrame<FileSchema<D, K>>> => published(await read("Ndjson", input, options));

/**
 * `readNdjson` of files or bytes, blocking until it is done. Nulls are treated as in `readNdjson`.
 *
 * @example
 * const frame = DataFrame.readNdjsonSync(Buffer.from('{"price":1.50}\n'), { schema: { price: "String" } });
 * DataFrame.toRowsSync(frame); // [{ price: "1.50" }]
 * @category Reading files
 */
export const readNdjsonSync = <const D extends Schema = {}, K extends string = never>(
  input: Paths | Bytes,
  options?: FileOptions<D, K> & QueryOptions,
): DataFrame<FileSchema<D, K>> => published(readSync("Ndjson", input, options));

/**
 * Reads a JSON array of objects into memory: the whole document, or the one under the key `at`. The whole input decides
 * the types. A missing key is null, and a column declared String takes numbers as they are written.
 *
 * @example
 * const frame = await DataFrame.readJson(Buffer.from('{"page":1,"items":[{"id":7}]}'), { at: "items" });
 * DataFrame.toRowsSync(frame); // [{ id: 7 }]
 * @category Reading files
 */
export const readJson = async <const D extends Schema = {}, K extends string = never>(
  input: Paths | Bytes | ByteStream,
  options?: JsonOptions<D, K> & QueryOptions,
): Promise<DataFrame<FileSchema<D, K>>> => published(await read("Json", input, options));

/**
 * `readJson` of files or bytes, blocking until it is done. Nulls are treated as in `readJson`.
 *
 * @example
 * DataFrame.toColumnsSync(DataFrame.readJsonSync(Buffer.from('[{"id":7},{}]'))); // { id: [7, null] }
 * @category Reading files
 */
export const readJsonSync = <const D extends Schema = {}, K extends string = never>(
  input: Paths | Bytes,
  options?: JsonOptions<D, K> & QueryOptions,
): DataFrame<FileSchema<D, K>> => published(readSync("Json", input, options));

/**
 * Reads Parquet into memory, after which the frame no longer depends on its input. Nulls stay null.
 *
 * @example
 * await pipe(DataFrame.fromColumns({ score: [9, null] }), DataFrame.writeParquet("scores.parquet"));
 * DataFrame.toColumnsSync(await DataFrame.readParquet("scores.parquet")); // { score: [9, null] }
 * @category Reading files
 */
export const readParquet = async <const D extends Schema = {}, K extends string = never>(
  input: Paths | Bytes | ByteStream,
  options?: FileOptions<D, K> & QueryOptions,
): Promise<DataFrame<FileSchema<D, K>>> => published(await read("Parquet", input, options));

/**
 * `readParquet` of files or bytes, blocking until it is done. Nulls are treated as in `readParquet`.
 *
 * @example
 * await pipe(DataFrame.fromColumns({ mark: [9, 7] }), DataFrame.writeParquet("marks.parquet"));
 * DataFrame.countSync(DataFrame.readParquetSync("marks.parquet")); // 2
 * @category Reading files
 */
export const readParquetSync = <const D extends Schema = {}, K extends string = never>(
  input: Paths | Bytes,
  options?: FileOptions<D, K> & QueryOptions,
): DataFrame<FileSchema<D, K>> => published(readSync("Parquet", input, options));

/**
 * Reads Arrow IPC into memory, after which the frame no longer depends on its input. Nulls stay null.
 *
 * @example
 * const bytes = DataFrame.toArrowSync(DataFrame.fromRows([{ id: 1, name: "Ada" }]));
 * DataFrame.toRowsSync(await DataFrame.readArrow(bytes, { columns: ["name"] })); // [{ name: "Ada" }]
 * @category Reading files
 */
export const readArrow = async <const D extends Schema = {}, K extends string = never>(
  input: Paths | Bytes | ByteStream,
  options?: FileOptions<D, K> & QueryOptions,
): Promise<DataFrame<FileSchema<D, K>>> => published(await read("Arrow", input, options));

/**
 * `readArrow` of files or bytes, blocking until it is done. Nulls are treated as in `readArrow`.
 *
 * @example
 * const bytes = DataFrame.toArrowSync(DataFrame.fromColumns({ id: [1, null] }));
 * DataFrame.toColumnsSync(DataFrame.readArrowSync(bytes)); // { id: [1, null] }
 * @category Reading files
 */
export const readArrowSync = <const D extends Schema = {}, K extends string = never>(
  input: Paths | Bytes,
  options?: FileOptions<D, K> & QueryOptions,
): DataFrame<FileSchema<D, K>> => published(readSync("Arrow", input, options));

function scan(format: Format, paths: unknown, options: unknown): Frame {
  const caller = `scan${format}`;
  if (bytesOf(paths) || isStream(paths))
    throw invalid(`${caller} takes paths. For bytes or a stream, use read${format}.`);
  const { reading, functions } = readerSettings(caller, format, options, "scan");
  const request = { Scan: { ...reading, paths: pathsOf(paths, caller, reading.glob) } };
  return new Frame((owner) => native.build(request, owner), { functions });
}

async function read(format: Format, input: unknown, options: unknown): Promise<Frame> {
  const caller = `read${format}`;
  const plan = readerSettings(caller, format, options, "read");
  const whole = isStream(input) ? await drained(input, caller, plan.reading.csv.encoding, plan.options) : input;
  return run(readTask(caller, plan, whole, "a path, bytes or a stream"), asFrame);
}

function readSync(format: Format, input: unknown, options: unknown): Frame {
  const caller = `read${format}Sync`;
  if (isStream(input)) throw invalid(`${caller} cannot wait for a stream. Use read${format}.`);
  return runSync(readTask(caller, readerSettings(caller, format, options, "read"), input, "a path or bytes"), asFrame);
}

function readTask(
  caller: string,
  { reading, functions, options }: ReaderSettings,
  input: unknown,
  takes: string,
): Task {
  if (arePaths(input)) {
    return { caller, job: { Read: { ...reading, paths: pathsOf(input, caller, reading.glob) } }, functions, options };
  }
  const bytes = bytesOf(input);
  if (!bytes) throw mustBe(`${caller}: the input`, takes, input);
  return { caller, job: { Read: reading }, bytes, functions, options };
}
