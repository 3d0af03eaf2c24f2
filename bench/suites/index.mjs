// The public benchmarks. A suite is a folder of Parquet tables, and SQL that every library gets unchanged.

import { dbBenchmark } from "./db-benchmark.mjs";
import { duckdbSuite } from "./duckdb-kits.mjs";
import { tpch } from "./tpch/index.mjs";

/**
 * @typedef {object} Query
 * @property {string} text
 * @property {string} [digest] For a result too large to compare cell by cell: a query that sums it up, as `result`.
 *
 * @typedef {object} Suite
 * @property {string[]} queries Their names.
 * @property {(scale: number) => Promise<string>} prepare Gives the folder, which it makes at the first call.
 * @property {(folder: string, name: string) => Query} query
 * @property {boolean} [isInMemory] The tables are loaded beforehand, rather than scanned by each query.
 * @property {boolean} [hasTies] Its queries leave the order of some rows open.
 * @property {(folder: string, name: string, result: import("../data.mjs").Columns) => string | undefined} [check]
 *   Tells how a result differs from the published answer.
 */

/** @satisfies {Record<string, Suite>} */
export const SUITES = {
  tpch,
  "tpch-duckdb": duckdbSuite("tpch", 22),
  tpcds: { ...duckdbSuite("tpcds", 99), hasTies: true },
  "db-benchmark": dbBenchmark,
};
