// Who takes part. To add a peer, add its package and a module to peers/, and a line here.

import { fileURLToPath } from "node:url";
import { install } from "../scripts/install.mjs";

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
 * @property {Record<string, (input: any, rows: number) => unknown>} jobs By name, and `sql` for every
 *   TPC-H query. A job does all its work before it returns, or before its promise resolves.
 */

/** The module of each peer, by name. */
export const PEERS = new Map([
  ["nodejs-polars", "./peers/nodejs-polars.mjs"],
  ["DuckDB", "./peers/duckdb.mjs"],
  ["Arquero", "./peers/arquero.mjs"],
  ["plain JS", "./peers/plain.mjs"],
]);

export const LIBRARIES = new Map([["pipeframe", "./pipeframe.mjs"], ...PEERS]);

/** @type {() => void} */
export const installPeers = () => install(fileURLToPath(new URL("peers", import.meta.url)));
