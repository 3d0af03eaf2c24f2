// TPC-H's tables, from the tpchgen crate.

import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { run } from "../../../scripts/run.mjs";
import { CACHE } from "../cache.mjs";

const [KEY, INTEGER, MONEY, DATE, TEXT] = ["BIGINT", "INTEGER", "DECIMAL(15, 2)", "DATE", "VARCHAR"];

/** The types of each table's columns, in order. */
export const TYPES = {
  region: [KEY, TEXT, TEXT],
  nation: [KEY, TEXT, KEY, TEXT],
  supplier: [KEY, TEXT, TEXT, KEY, TEXT, MONEY, TEXT],
  customer: [KEY, TEXT, TEXT, KEY, TEXT, MONEY, TEXT, TEXT],
  part: [KEY, TEXT, TEXT, TEXT, TEXT, INTEGER, TEXT, MONEY, TEXT],
  partsupp: [KEY, KEY, INTEGER, MONEY, TEXT],
  orders: [KEY, KEY, TEXT, MONEY, DATE, TEXT, TEXT, INTEGER, TEXT],
  lineitem: [KEY, KEY, KEY, INTEGER, MONEY, MONEY, MONEY, MONEY, TEXT, TEXT, DATE, DATE, DATE, TEXT, TEXT, TEXT],
};

/** Writes each table as CSV, and the queries' templates and answers. @type {(folder: string, scale: number) => void} */
export const generateCsv = (folder, scale) =>
  run("cargo", ["run", "--release", "--locked", "--", folder, String(scale)], {
    cwd: fileURLToPath(new URL("generator", import.meta.url)),
    env: { CARGO_TARGET_DIR: join(CACHE, "target") },
  });
