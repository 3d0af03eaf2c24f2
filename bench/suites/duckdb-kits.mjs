// TPC-H and TPC-DS as DuckDB's extensions of those names generate and spell them.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { run } from "../../scripts/run.mjs";
import { installPython, PYTHON } from "../python.mjs";
import { cachedFolder } from "./cache.mjs";

/** The extensions come from PyPI, so no download is needed at run time. DuckDB checks their signatures on loading. */
const VERSION = "1.5.5";

/** @type {(kit: "tpch" | "tpcds", queries: number) => import("./index.mjs").Suite} */
export const duckdbSuite = (kit, queries) => ({
  queries: Array.from({ length: queries }, (_, index) => `q${index + 1}`),

  prepare: (scale) =>
    cachedFolder(`duckdb-${kit}-${scale}`, (folder) => {
      installPython(["duckdb", "duckdb-extensions", `duckdb-extension-${kit}`].map((name) => `${name}==${VERSION}`));
      run(PYTHON, [fileURLToPath(new URL("duckdb_kits.py", import.meta.url)), kit, String(scale), folder]);
    }),

  query: (folder, name) => ({ text: readFileSync(join(folder, `${name}.sql`), "utf8") }),
});
