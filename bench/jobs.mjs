// What is measured. How a library does a job is in that library's own module, under the job's name.

import { correlatedSubquery, groupingSets, slidingWindow } from "./expected.mjs";

/**
 * @typedef {object} Job
 * @property {string} name
 * @property {string} work What it computes, for the report.
 * @property {number[]} sizes Numbers of input rows.
 * @property {"rows"} [takes] Set when the input is an array of objects rather than the library's frame.
 * @property {"csv" | "parquet"} [file] Set when the input is the path of a file of this format.
 * @property {"rows"} [gives] The same for the result.
 * @property {string[]} [unordered] When the order of the rows is open, the columns that tell them apart.
 * @property {(orders: import("./data.mjs").Orders) => import("./data.mjs").Columns} [expected] For a job without peers.
 */

const SCALES = [100_000, 1_000_000];

/** @type {Job[]} Jobs that run beside the peers. */
export const COMPARED = [
  { name: "arithmetic", work: "`price * qty * 1.2 + 5` as a new column", sizes: [5_000_000] },
  { name: "filter", work: "the rows with `price > 500` and `qty < 11`, about a quarter", sizes: [5_000_000] },
  { name: "group-by", work: "a sum, a mean and a count for each region, in order of appearance", sizes: [5_000_000] },
  { name: "window", work: "each price as a share of its region's sum", sizes: [5_000_000] },
  { name: "rows in", work: "an array of objects to a frame, with no schema given", sizes: [1_000_000], takes: "rows" },
  { name: "rows out", work: "a frame to an array of objects", sizes: [1_000_000], gives: "rows" },
  { name: "read CSV", work: "a CSV file to a frame, with no options given", sizes: [3_000_000], file: "csv" },
  { name: "read Parquet", work: "a Parquet file to a frame", sizes: [3_000_000], file: "parquet" },
  { name: "scan CSV", work: "the filter and then the group-by, from a CSV file", sizes: [3_000_000], file: "csv" },
  { name: "scan Parquet", work: "the same from a Parquet file", sizes: [3_000_000], file: "parquet" },
];

/** @type {Job[]} Jobs that show how pipeframe's time grows with the rows. */
export const SCALED = [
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
];

export const JOBS = [...COMPARED, ...SCALED];
