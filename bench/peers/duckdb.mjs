// The jobs, written in DuckDB's SQL. ../libraries.mjs says what such a module exports. A frame is a table's name.

import { tmpdir } from "node:os";
import { join } from "node:path";
import { DuckDBInstance, version as engineVersion } from "@duckdb/node-api";
import { quoted } from "./duckdb-convert.mjs";

const database = await DuckDBInstance.create();
const connection = await database.connect();

// As in PostgreSQL and pipeframe. It decides which rows some of TPC-DS's limits keep.
await connection.run("SET default_null_order = 'nulls_last_on_asc_first_on_desc'");

export const version = engineVersion().replace(/^v/, "");

/** Runs a query to its end. The result stays in DuckDB's memory, as the others' frames do in theirs. */
const run = (/** @type {string} */ sql) => connection.run(sql);

/** @type {(kind: "TABLE" | "VIEW") => (path: string, name: string) => Promise<string>} */
const create = (kind) => async (path, name) => {
  await run(`CREATE ${kind} ${name} AS FROM read_parquet(${quoted(path)})`);
  return name;
};

export const load = create("TABLE");

export const scan = create("VIEW");

/** @type {(result: import("@duckdb/node-api").DuckDBResult) => Promise<import("../data.mjs").Columns>} */
export async function unload(result) {
  const plain = (/** @type {unknown} */ cell) => (typeof cell === "bigint" ? Number(cell) : cell);
  const columns = Object.entries(await result.getColumnsObjectJS());
  return Object.fromEntries(columns.map(([name, cells]) => [name, cells.map(plain)]));
}

/** DuckDB cannot query a result, so it is made again. @type {(result: unknown, query: import("../suites/index.mjs").Query) => unknown} */
export const digest = (_, query) => run(`WITH result AS MATERIALIZED (${query.text}) ${query.digest}`);

/** The one row of a query that may use so many bytes. @type {(text: string, bytes: number) => Promise<unknown[]>} */
export async function limited(text, bytes) {
  await run(`SET memory_limit = '${bytes}B'; SET temp_directory = ${quoted(join(tmpdir(), `duckdb-${process.pid}`))}`);
  const [row] = await (await run(text)).getRows();
  connection.closeSync();
  database.closeSync();
  return row;
}

const FILTER = "price > 500 AND qty < 11";
const BY_REGION = "region, sum(qty) AS units, avg(price) AS mean, count(id) AS orders";

/** @type {(source: string) => Promise<unknown>} */
const summary = (source) => run(`SELECT ${BY_REGION} FROM ${source} WHERE ${FILTER} GROUP BY region`);

/** @type {Record<string, (input: any) => Promise<unknown>>} */
export const jobs = {
  arithmetic: (orders) => run(`SELECT price * qty * 1.2 + 5 AS total FROM ${orders}`),

  cond: (orders) =>
    run(
      `SELECT CASE WHEN price > 900 THEN 'high' WHEN price > 300 THEN 'middle' ELSE 'low' END AS tier FROM ${orders}`,
    ),

  filter: (orders) => run(`SELECT * FROM ${orders} WHERE ${FILTER}`),

  text: (notes) => run(`SELECT contains(lower(trim(note)), 'urgent') AS urgent FROM ${notes}`),

  "group-by": (orders) => run(`SELECT ${BY_REGION} FROM ${orders} GROUP BY region`),

  median: (orders) =>
    run(`SELECT customer, sum(qty) AS units, median(price) AS median FROM ${orders} GROUP BY customer`),

  window: (orders) => run(`SELECT id, price / sum(price) OVER (PARTITION BY region) AS share FROM ${orders}`),

  lag: (orders) => run(`SELECT id, lag(price) OVER (PARTITION BY customer ORDER BY id) AS before FROM ${orders}`),

  sort: (orders) => run(`SELECT * FROM ${orders} ORDER BY price, id`),

  join: ({ orders, customers }) =>
    run(`SELECT segment, sum(price) AS revenue FROM ${orders} JOIN ${customers} USING (customer) GROUP BY segment`),

  "scan Parquet": (path) => summary(`read_parquet(${quoted(path)})`),

  "scan CSV": (path) => summary(`read_csv(${quoted(path)})`),

  sql: ({ text }) => run(text),
};
