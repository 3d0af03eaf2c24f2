// Who takes part. To add a peer, add its package and a module to peers/, and a line here.

import { fileURLToPath } from "node:url";
import { install } from "../scripts/install.mjs";
import { installPython } from "./python.mjs";

/** @typedef {import("./data.mjs").Columns} Columns */

/**
 * A library's module. Only the process that measures the library loads it.
 *
 * @typedef {object} Library
 * @property {string} version
 * @property {(path: string, name: string) => unknown} [load] Reads a Parquet file into memory, as the library's frame.
 * @property {(path: string, name: string) => unknown} [scan] Makes a frame that reads a Parquet file at each query.
 * @property {(frame: any) => Columns | Promise<Columns>} [unload] Reads a frame back, so that it can be checked.
 *   Numbers of every type come back as JS numbers.
 * @property {(result: any, query: import("./suites/index.mjs").Query) => unknown} [digest] Runs the query's digest.
 * @property {() => unknown} [free] Drops the latest result, where JS's collector cannot.
 * @property {Record<string, (input: any, rows: number) => unknown>} [jobs] By name, and `sql` for every
 *   query of a suite. A job does all its work before it returns, or before its promise resolves.
 * @property {Record<string, (input: any) => unknown>} [loops] The same for the jobs of hot loops.
 */

/**
 * @typedef {object} Entry
 * @property {string} module
 * @property {() => void} [install]
 * @property {Record<string, string>} [env] What its process has besides this one's environment.
 * @property {boolean} [mayFail] A job that it fails, or answers differently, is timed without it.
 */

/** @type {() => void} */
export const installPeers = () => install(fileURLToPath(new URL("peers", import.meta.url)));

/** @type {Map<string, Entry>} */
export const LIBRARIES = new Map([
  ["pipeframe", { module: "./pipeframe.mjs" }],
  ["nodejs-polars", { module: "./peers/nodejs-polars.mjs", install: installPeers }],
  ["DuckDB", { module: "./peers/duckdb.mjs", install: installPeers }],
  ["Arquero", { module: "./peers/arquero.mjs", install: installPeers }],
  ["json-logic-js", { module: "./peers/json-logic.mjs", install: installPeers }],
  ["plain JS", { module: "./peers/plain.mjs" }],
  [
    "Python Polars",
    { module: "./peers/python-polars.mjs", install: () => installPython(["polars==2.2.0"]), mayFail: true },
  ],
  ["one thread", { module: "./pipeframe.mjs", env: { POLARS_MAX_THREADS: "1" } }],
]);
