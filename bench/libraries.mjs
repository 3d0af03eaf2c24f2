// Who takes part. To add a peer, add its package and a module to peers/, and a line here.

/**
 * A library's module. Only the process that measures the library loads it.
 *
 * @typedef {object} Library
 * @property {string} version
 * @property {(orders: import("./data.mjs").Orders) => unknown} load Makes the library's frame, or a promise of it.
 * @property {(frame: any) => import("./data.mjs").Columns} unload Reads a frame back, so that it can be checked.
 * @property {Record<string, (input: any, rows: number) => unknown>} jobs By name; a peer may leave any out. A job does
 *   all its work before it returns, or before its promise resolves.
 */

/** The module of each peer, by name. */
export const PEERS = new Map([["nodejs-polars", "./peers/nodejs-polars.mjs"]]);

export const LIBRARIES = new Map([["pipeframe", "./pipeframe.mjs"], ...PEERS]);
