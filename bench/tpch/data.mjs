// TPC-H at scale factor 1: Parquet tables, queries and published answers, made once and kept outside the checkout.

import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { run } from "../../scripts/run.mjs";
import { installPeers } from "../libraries.mjs";
import { QUERIES, validationQuery } from "./queries.mjs";

const CACHE = join(homedir(), ".cache", "pipeframe", "tpch");
const FOLDER = join(CACHE, "sf1");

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

/** The path of each table, by name. */
export const TABLES = new Map(Object.keys(TYPES).map((table) => [table, join(FOLDER, `${table}.parquet`)]));

/** @type {(query: number) => string} */
export const queryText = (query) => readFileSync(join(FOLDER, `q${query}.sql`), "utf8");

/** @type {(query: number) => string} */
export const answerText = (query) => readFileSync(join(FOLDER, `q${query}.answer`), "utf8");

/**
 * Makes the files that are missing. The queries are always written anew, so that they follow queries.mjs.
 *
 * @returns {Promise<void>}
 */
export async function prepareTpch() {
  if (!existsSync(FOLDER)) await generate();
  for (const query of QUERIES) {
    const template = readFileSync(join(FOLDER, `q${query}.template`), "utf8");
    writeFileSync(join(FOLDER, `q${query}.sql`), validationQuery(query, template));
  }
}

/** Writes each table as CSV, and the queries' templates and answers. @type {(folder: string, scale: number) => void} */
export const generateCsv = (folder, scale) =>
  run("cargo", ["run", "--release", "--locked", "--", folder, String(scale)], {
    cwd: fileURLToPath(new URL("generator", import.meta.url)),
    env: { CARGO_TARGET_DIR: join(CACHE, "target") },
  });

/** The folder takes its name last, so a run that is cut short leaves none. @returns {Promise<void>} */
async function generate() {
  installPeers();
  const { csvToParquet } = await import("../peers/duckdb-convert.mjs");
  mkdirSync(CACHE, { recursive: true });
  const draft = mkdtempSync(join(CACHE, "draft-"));
  try {
    generateCsv(draft, 1);
    for (const [table, types] of Object.entries(TYPES)) {
      const csv = join(draft, `${table}.csv`);
      await csvToParquet(csv, types, join(draft, `${table}.parquet`));
      rmSync(csv);
    }
    renameSync(draft, FOLDER);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}
