// Chooses the reader or the writer for a name on the command line.

import { existsSync, statSync } from "node:fs";
import { oneOf, optional } from "../args";
import { invalid, PipeframeError, quoted } from "../error";
import type { Stated } from "../expr/node";
import { writeExcel } from "../frame/excel";
import { read, scanLater } from "../frame/reading";
import { writeArrow, writeCsv, writeJson, writeNdjson, writeParquet, type Writer } from "../frame/writers";
import type { QueryOptions } from "../task";
import type { Source } from "./arguments";
import { harmless } from "./output";

export const STDIN = "-";

const FORMATS = {
  csv: "Csv",
  json: "Json",
  ndjson: "Ndjson",
  parquet: "Parquet",
  arrow: "Arrow",
  excel: "Excel",
} as const;

type Format = keyof typeof FORMATS;

const ENDINGS: Readonly<Record<Format, readonly string[]>> = {
  csv: ["csv", "tsv", "tab", "psv", "txt"],
  json: ["json", "geojson"],
  ndjson: ["ndjson", "jsonl"],
  parquet: ["parquet", "parq", "pq"],
  arrow: ["arrow", "arrows", "feather", "ipc"],
  excel: ["xlsx", "xlsm", "xls", "ods"],
};

const NAMES = Object.keys(FORMATS) as Format[];

/** A scan where the format has one, so that a file may be larger than memory. */
export async function opened({ files, options: given }: Source, running: QueryOptions): Promise<Stated> {
  const { format: asked, ...own } = given.onBadRow === "skip" ? { ...given, onBadRow: tellSkipped } : given;
  const chosen = optional(asked, "--options: format", (value, what) => oneOf(value, what, NAMES));
  if (files[0] === STDIN) return read(FORMATS[chosen ?? "csv"], process.stdin, { ...own, ...running });
  const paths = files.map(located);
  const options = { ...(paths.some(isPattern) && { glob: true }), ...own, ...running };
  const format = chosen ?? sharedFormat(paths);
  if (format === "json" || format === "excel") return read(FORMATS[format], paths, options);
  try {
    return await scanLater(paths, { ...options, format });
  } catch (error) {
    // Only the listing of a folder or a pattern tells what it holds.
    if (!String(error).includes("a workbook cannot be scanned")) throw error;
    return read("Excel", paths, options);
  }
}

function tellSkipped({ file, line }: { file?: string; line: number }): void {
  process.stderr.write(`${harmless(`Skipped line ${line}${file ? ` of ${file}` : ""}.`)}\n`);
}

export function writerFor(file: string): Writer {
  const path = located(file);
  const [ending, isPacked] = endingOf(path);
  const format = sharedFormat([path]);
  if (format === "csv") return writeCsv(path, { separator: { tsv: "\t", tab: "\t", psv: "|" }[ending] });
  if (format === "json" && ending === "json") return writeJson(path);
  if (format === "ndjson") return writeNdjson(path);
  if (format === "parquet" && !isPacked) return writeParquet(path);
  if (format === "arrow" && !isPacked) return writeArrow(path);
  if (ending === "xlsx" && !isPacked) return writeExcel(path);
  const endings = ".csv, .tsv, .json or .ndjson, each also with .gz or .zst, or in .parquet, .arrow or .xlsx";
  throw invalid(
    `--out: ${quoted(nameOf(path))} tells no format that can be written. Use a name that ends in ${endings}.`,
  );
}

/** Rethrows `error`. If it asks for a reader's option, it also says how to give one here. */
export function withAdvice(error: unknown): never {
  if (!(error instanceof PipeframeError)) throw error;
  const advice = adviceOn(error.message);
  throw advice ? new PipeframeError(error.code, `${error.message}\n${advice}`) : error;
}

function adviceOn(message: string): string | undefined {
  if (message.includes("`onBadRow`")) return `To skip them here, add --options '{"onBadRow": "skip"}'.`;
  return ASKS_FOR_OPTION.test(message) ? "A reader's options go in --options, as JSON." : undefined;
}

const ASKS_FOR_OPTION = /\bthe option `|\{ \w+: |`(schema|columns|header|separator|skipRows|encoding|missing)`/;

function located(file: string): string | URL {
  if (!/^(https?|s3|gs|az|file):\/\//i.test(file)) return file;
  if (URL.canParse(file)) return new URL(file);
  throw invalid("an argument starts like a URL, but is none. Check its host and port.");
}

/** A file that has such a name is that file. */
const isPattern = (path: string | URL): boolean => typeof path === "string" && /[*?[{]/.test(path) && !existsSync(path);

/** The format that all the names tell, if they are those of files. */
function sharedFormat(paths: readonly (string | URL)[]): Format | undefined {
  const formats = new Set(
    paths.map((path) => (isFolder(path) ? undefined : NAMES.find((name) => ENDINGS[name].includes(endingOf(path)[0])))),
  );
  return formats.size === 1 ? [...formats][0] : undefined;
}

const isFolder = (path: string | URL): boolean =>
  typeof path === "string" && existsSync(path) && statSync(path).isDirectory();

/** A URL's query may hold a secret. */
const nameOf = (path: string | URL): string => (typeof path === "string" ? path : path.pathname);

function endingOf(path: string | URL): [ending: string, isPacked: boolean] {
  const [, ending = "", packing] = /\.([a-z]+)(\.gz|\.zst)?$/.exec(nameOf(path).toLowerCase()) ?? [];
  return [ending, packing !== undefined];
}
