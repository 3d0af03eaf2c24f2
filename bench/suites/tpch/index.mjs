// TPC-H in the specification's spelling, with its published answers.

import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { installPeers } from "../../libraries.mjs";
import { cachedFolder } from "../cache.mjs";
import { differenceFromAnswer } from "./answers.mjs";
import { generateCsv, TYPES } from "./data.mjs";
import { QUERIES, validationQuery } from "./queries.mjs";

/** @type {import("../index.mjs").Suite} */
export const tpch = {
  queries: QUERIES.map((number) => `q${number}`),

  prepare: (scale) =>
    cachedFolder(`tpch-${scale}`, async (folder) => {
      installPeers();
      const { csvToParquet } = await import("../../peers/duckdb-convert.mjs");
      generateCsv(folder, scale);
      for (const [table, types] of Object.entries(TYPES)) {
        const csv = join(folder, `${table}.csv`);
        await csvToParquet(csv, types, join(folder, `${table}.parquet`));
        rmSync(csv);
      }
    }),

  query: (folder, name) => ({
    text: validationQuery(Number(name.slice(1)), readFileSync(join(folder, `${name}.template`), "utf8")),
  }),

  check: (folder, name, result) =>
    differenceFromAnswer(name, readFileSync(join(folder, `${name}.answer`), "utf8"), result),
};
