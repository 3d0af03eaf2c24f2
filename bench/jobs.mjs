// What is measured. How a library does a job is in that library's own module, under the job's name.

import { mixedOrders, notes } from "./data.mjs";
import { correlatedSubquery, groupingSets, slidingWindow } from "./expected.mjs";
import { LOOPS } from "./loops.mjs";
import { SUITES } from "./suites/index.mjs";

/**
 * @typedef {object} Job
 * @property {string} name
 * @property {string} [work] What it computes, for the report.
 * @property {number[]} sizes Numbers of input rows, or a suite's scale factors.
 * @property {(rows: number) => import("./data.mjs").Columns} [data] Its input's cells, when they are not `orders`.
 * @property {keyof typeof import("./inputs.mjs").INPUTS} [takes] Its input's form, when that is not the library's frame.
 * @property {"row" | "rows" | "arrays"} [gives] The same for its result.
 * @property {string[]} [peers] Those of its group's peers that do it, when not all do.
 * @property {import("./suites/index.mjs").Suite} [suite] The suite that has a query of this name.
 * @property {string[]} [unordered] When the order of the rows is open, the columns that tell them apart.
 * @property {(orders: import("./data.mjs").Orders) => import("./data.mjs").Columns} [expected] For a job without peers.
 */

/**
 * Jobs that make one section of the report.
 *
 * @typedef {object} Group
 * @property {string} name
 * @property {string[]} peers Who does the jobs beside pipeframe.
 * @property {string[]} [optional] Who does them too, if asked.
 * @property {Job[]} jobs
 * @property {boolean} [sharesProcesses] A library does all the jobs in one process, as a service would.
 * @property {boolean} [showsGrowth] Each job's last size is compared with its first.
 * @property {boolean} [isLoop] One call is too short to time, so a run is many calls.
 * @property {boolean} [showsMemory]
 * @property {boolean} [isOnBun]
 * @property {string} [partOf] A group whose name chooses this one too.
 */

const BULK = [5_000_000];
const LOOP_PEERS = ["nodejs-polars", "Arquero", "json-logic-js", "plain JS"];
const SCALES = [100_000, 1_000_000];

/** @type {(suite: keyof typeof SUITES, sizes: number[]) => Job[]} */
const queriesOf = (suite, sizes) => SUITES[suite].queries.map((name) => ({ name, sizes, suite: SUITES[suite] }));

/** @type {Group[]} */
export const GROUPS = [
  {
    name: "bulk",
    peers: ["nodejs-polars", "DuckDB"],
    optional: ["one thread"],
    showsMemory: true,
    jobs: [
      { name: "arithmetic", work: "`price * qty * 1.2 + 5` as a new column", sizes: BULK },
      { name: "cond", work: "one of three texts, chosen by the price", sizes: BULK },
      { name: "filter", work: "the rows with `price > 500` and `qty < 11`, about a quarter", sizes: BULK },
      { name: "text", work: "whether a note, trimmed and in lower case, contains a word", sizes: BULK, data: notes },
      { name: "group-by", work: "a sum, a mean and a count for each region", sizes: BULK, unordered: ["region"] },
      { name: "median", work: "a sum and a median for each customer", sizes: BULK, unordered: ["customer"] },
      { name: "window", work: "each price as a share of its region's sum", sizes: BULK, unordered: ["id"] },
      { name: "lag", work: "the price of the same customer's order before", sizes: BULK, unordered: ["id"] },
      { name: "sort", work: "all five columns by price, with ties in their first order", sizes: BULK },
      {
        name: "join",
        work: "the orders joined to their customers, then a sum for each of 10 segments",
        sizes: BULK,
        takes: "two frames",
        unordered: ["segment"],
      },
      {
        name: "scan Parquet",
        work: "the filter and then the group-by, from a Parquet file",
        sizes: BULK,
        takes: "parquet",
        unordered: ["region"],
      },
      { name: "scan CSV", work: "the same from a CSV file", sizes: BULK, takes: "csv", unordered: ["region"] },
    ],
  },
  ...Object.keys(SUITES).map((name) => ({
    name,
    peers: ["DuckDB"],
    optional: ["Python Polars", "one thread"],
    sharesProcesses: true,
    jobs: queriesOf(name, [1]),
  })),
  { name: "scale", peers: ["DuckDB"], showsGrowth: true, showsMemory: true, jobs: queriesOf("tpch-duckdb", [1, 10]) },
  { name: "loops", peers: LOOP_PEERS, isLoop: true, jobs: LOOPS },
  {
    name: "bun-loops",
    partOf: "loops",
    peers: LOOP_PEERS,
    isLoop: true,
    isOnBun: true,
    jobs: LOOPS.map((job) => ({ ...job })),
  },
  {
    name: "rows",
    peers: ["nodejs-polars"],
    jobs: [
      {
        name: "rows in",
        work: "objects of six mixed columns to a frame, with no schema given",
        sizes: [500_000],
        data: mixedOrders,
        takes: "rows",
      },
      {
        name: "rows out",
        work: "that frame to an array of objects",
        sizes: [500_000],
        data: mixedOrders,
        gives: "rows",
      },
    ],
  },
  {
    name: "files",
    peers: ["nodejs-polars"],
    jobs: [
      { name: "read CSV", work: "a CSV file to a frame, with no options given", sizes: [3_000_000], takes: "csv" },
      { name: "read Parquet", work: "a Parquet file to a frame", sizes: [3_000_000], takes: "parquet" },
    ],
  },
  {
    name: "growth",
    peers: [],
    showsGrowth: true,
    jobs: [
      {
        name: "sliding window",
        work: "the greatest price in a frame of the last tenth of all rows, so the frame grows with the input",
        sizes: SCALES,
        expected: slidingWindow,
      },
      {
        name: "correlated subquery",
        work: "the orders of more units than the mean of the same customer's orders",
        sizes: SCALES,
        expected: correlatedSubquery,
      },
      {
        name: "grouping sets",
        work: "a sum and a count for the cube of region and customer",
        sizes: SCALES,
        unordered: ["region", "customer"],
        expected: groupingSets,
      },
    ],
  },
];
