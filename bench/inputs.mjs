// The forms that a job's input can take.

import { readdirSync } from "node:fs";
import { join, parse } from "node:path";
import { asRows, customers, orders } from "./data.mjs";
import { ordersFile } from "./files.mjs";

/**
 * @typedef {import("./jobs.mjs").Job} Job
 * @typedef {{ job: Job, rows: number, paths: string[], library: import("./libraries.mjs").Library }} Setting
 *
 * @typedef {object} Input
 * @property {(job: Job, rows: number) => Promise<{ path: string, remove?(): void }[]>} [write] Makes the files that
 *   the libraries share.
 * @property {(setting: Setting) => unknown} read Makes the input, in the process of one library.
 */

/** @type {(format: "csv" | "parquet") => Input["write"]} */
const oneFile = (format) => async (job, rows) => [await ordersFile(format, rows, job.data)];

/** The tables that this process has opened, by path. A suite's queries share them. @type {Map<string, unknown>} */
const opened = new Map();

/** @satisfies {Record<string, Input>} */
export const INPUTS = {
  // A frame comes from a file, since JS arrays of its cells would outweigh it in the peak memory.
  frame: { write: oneFile("parquet"), read: ({ library, paths }) => library.load(paths[0], "input") },

  "two frames": {
    write: async (_, rows) => [await ordersFile("parquet", rows), await ordersFile("parquet", rows, customers)],
    read: async ({ library, paths }) => ({
      orders: await library.load(paths[0], "orders"),
      customers: await library.load(paths[1], "customers"),
    }),
  },

  csv: { write: oneFile("csv"), read: ({ paths }) => paths[0] },

  parquet: { write: oneFile("parquet"), read: ({ paths }) => paths[0] },

  rows: { read: ({ job: { data = orders }, rows }) => asRows(data(rows)) },

  arrays: {
    read({ rows }) {
      const { qty, price } = orders(rows);
      return { qty: Float64Array.from(qty), price: Float64Array.from(price) };
    },
  },

  suite: {
    write: async ({ suite }, scale) => [{ path: await suite.prepare(scale) }],
    async read({ job: { name, suite }, paths: [folder], library }) {
      const [open, tables] = [suite.isInMemory ? library.load : library.scan, {}];
      for (const file of readdirSync(folder).filter((each) => each.endsWith(".parquet"))) {
        const [path, table] = [join(folder, file), parse(file).name];
        if (!opened.has(path)) opened.set(path, await open(path, table));
        tables[table] = opened.get(path);
      }
      return { ...suite.query(folder, name), tables };
    },
  },
};

/** @type {(job: Job) => Input} */
export const inputOf = (job) => INPUTS[job.suite ? "suite" : (job.takes ?? "frame")];
