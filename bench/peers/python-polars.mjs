// Python Polars' streaming engine, in a process that this module starts. It runs only the suites' SQL.
// ../libraries.mjs says what such a module exports. A frame is a table's name.

import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { PYTHON } from "../python.mjs";

const python = spawn(PYTHON, [fileURLToPath(new URL("python_polars.py", import.meta.url))], {
  stdio: ["pipe", "pipe", "ignore"],
});
const replies = createInterface(python.stdout)[Symbol.asyncIterator]();

/** @type {(method: string, ...args: unknown[]) => Promise<any>} */
async function call(method, ...args) {
  python.stdin.write(`${JSON.stringify([method, ...args])}\n`);
  const { value: line, done } = await replies.next();
  const { value, error } = done ? { error: "Python ended" } : JSON.parse(line);
  if (error) throw new Error(error);
  return value;
}

export const version = await call("version");

/** @type {(path: string, name: string) => Promise<void>} */
export const load = (path, name) => call("register", path, name, true);

/** @type {(path: string, name: string) => Promise<void>} */
export const scan = (path, name) => call("register", path, name, false);

/** @type {() => Promise<void>} */
export const free = () => call("free");

/** The result is the latest query's. @type {() => Promise<import("../data.mjs").Columns>} */
export async function unload() {
  const asDate = (/** @type {number | null} */ time) => (time === null ? null : new Date(time));
  const columns = await call("columns");
  return Object.fromEntries(columns.map(({ name, isDate, cells }) => [name, isDate ? cells.map(asDate) : cells]));
}

/** @type {(result: unknown, query: import("../suites/index.mjs").Query) => Promise<void>} */
export const digest = (_, query) => call("digest", query.digest);

/** @type {Record<string, (input: any) => Promise<unknown>>} */
export const jobs = { sql: ({ text }) => call("run", text) };
