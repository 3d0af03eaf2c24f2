// The options of readers: their types, and their checked form.

import { callback, type Check, count, flag, listOf, oneOrMany, optional, optionsOf, text } from "../args";
import type { BadRow, CsvReading, Format, Reading, Udf } from "../generated/wire";
import { encodeSchema } from "../schema";
import { type Functions, NO_FUNCTIONS } from "../task";
import type { At, Build, Declared, Merge, Open, Pair } from "../typing/columns";
import type { Schema } from "../typing/data-type";
import { QUERY_OPTIONS, type QueryOptions, queryOptions } from "./query";

export type { BadRow };

/**
 * What every reader takes.
 *
 * @category Options
 */
export interface FileOptions<D extends Schema = Schema, K extends string = string> {
  /** The only columns to read, in this order. */
  readonly columns?: readonly K[];
  /** The types of some or all columns. The input decides the others. */
  readonly schema?: D;
  /** Whether a path is a pattern such as `"logs/*.csv"`. By default it is taken literally. */
  readonly glob?: boolean;
}

/**
 * The options of `scanCsv` and `readCsv`. What is not given is found from the file.
 *
 * @category Options
 */
export interface CsvOptions<D extends Schema = Schema, K extends string = string> extends FileOptions<D, K> {
  /** The ASCII character between cells. */
  readonly separator?: string;
  /** Whether the first record has the names of the columns. */
  readonly header?: boolean;
  /** How many records come before the header. */
  readonly skipRows?: number;
  /** The character encoding, such as `"windows-1252"`. */
  readonly encoding?: string;
  /** The decimal mark. */
  readonly decimal?: string;
  /** The mark between groups of digits, or `""` for none. */
  readonly thousands?: string;
  /** The cells that mean null, besides an empty one without quotes. By default, words such as `n/a` among numbers. */
  readonly nullValues?: string | readonly string[];
  /** How dates are written, in strftime's notation: `"%d/%m/%Y"`. */
  readonly dateFormat?: string;
  /** Whether the `'` that `writeCsv` puts before a formula is removed. True by default. */
  readonly escapeFormulas?: boolean;
  /** Hears of each row that cannot be read, which is then skipped. Without it such a row is `MALFORMED_INPUT`. */
  readonly onBadRow?: (row: BadRow) => void;
}

/**
 * The options of `readJson`.
 *
 * @category Options
 */
export interface JsonOptions<D extends Schema = Schema, K extends string = string> extends FileOptions<D, K> {
  /** The key under which a document keeps its records, such as `"features"`, or several keys: `"data.items"`. */
  readonly at?: string;
}

/**
 * The static schema of a file that is read with the data types `D`: exactly the columns `K`, or else any.
 *
 * @category Type machinery
 */
export type FileSchema<D, K> = [K] extends [never]
  ? Merge<Open, Declared<D>>
  : string extends K
    ? Merge<Open, Declared<D>>
    : Build<K extends unknown ? Pair<K, At<Declared<D>, K>> : never>;

const FILE_OPTIONS = ["columns", "schema", "glob"];

const FORMAT_OPTIONS: Readonly<Record<Format, readonly string[]>> = {
  Csv: [
    "separator",
    "header",
    "skipRows",
    "encoding",
    "decimal",
    "thousands",
    "nullValues",
    "dateFormat",
    "escapeFormulas",
    "onBadRow",
  ],
  Json: ["at"],
  Ndjson: [],
  Parquet: [],
  Arrow: [],
};

/** @internal */
export interface ReaderSettings {
  /** The request for the addon. The caller fills in its paths. */
  readonly reading: Reading;
  readonly functions: Functions;
  readonly options: QueryOptions;
}

/** @internal The checked options of `caller`. A scan runs no query, so it takes no signal. */
export function readerSettings(
  caller: string,
  format: Format,
  options: unknown,
  kind: "scan" | "read",
): ReaderSettings {
  const known = [...FILE_OPTIONS, ...FORMAT_OPTIONS[format], ...(kind === "read" ? QUERY_OPTIONS : [])];
  const given = optionsOf(options, caller, known);
  const option = <T>(name: string, check: Check<T>): T | undefined =>
    optional(given[name], `${caller}: ${name}`, check);

  const functions = option("onBadRow", listener) ?? NO_FUNCTIONS;
  const csv: CsvReading = {
    separator: option("separator", text),
    header: option("header", flag),
    skipRows: option("skipRows", count),
    encoding: option("encoding", text),
    decimal: option("decimal", text),
    thousands: option("thousands", text),
    nullValues: option("nullValues", (value, what) => oneOrMany(value, what, text)),
    dateFormat: option("dateFormat", text),
    escapeFormulas: option("escapeFormulas", flag),
    onBadRow: functions.keys().next().value,
  };
  const reading: Reading = {
    format,
    paths: [],
    glob: option("glob", flag) ?? false,
    columns: option("columns", (value, what) => listOf(value, what, text)),
    schema: option("schema", encodeSchema) ?? [],
    csv,
    at: option("at", text),
  };
  return { reading, functions, options: queryOptions(given, caller) };
}

// An `onBadRow` listener is kept among the frame's udfs. The ids of udfs count up from 1, so these count down to avoid
// them.
let lastListenerId = Number.MAX_SAFE_INTEGER;

function listener(value: unknown, what: string): Functions {
  const id = --lastListenerId;
  const declared: Udf = { name: "onBadRow", args: [], returns: "Null", id };
  return new Map([[id, { declared, mode: "row", run: callback(value, what) }]]);
}
