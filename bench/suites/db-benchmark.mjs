// The ten questions on groups and the five on joins of db-benchmark (github.com/duckdblabs/db-benchmark), as SQL of ours.
// The tables have the shapes of its G1_1e7_1e2_0_0 and J1_1e7_NA_0_0, with values from a hash of the row's number.

import { join } from "node:path";
import { installPeers } from "../libraries.mjs";
import { cachedFolder } from "./cache.mjs";

/** A query, and terms whose sums over its result tie the keys to their values. */
const QUERIES = {
  "sum by text": ["SELECT id1, sum(v1) AS v1 FROM cases GROUP BY id1"],
  "sum by two texts": ["SELECT id1, id2, sum(v1) AS v1 FROM cases GROUP BY id1, id2"],
  "sum and mean by many texts": ["SELECT id3, sum(v1) AS v1, avg(v3) AS v3 FROM cases GROUP BY id3"],
  "means by integer": ["SELECT id4, avg(v1) AS v1, avg(v2) AS v2, avg(v3) AS v3 FROM cases GROUP BY id4"],
  "sums by many integers": ["SELECT id6, sum(v1) AS v1, sum(v2) AS v2, sum(v3) AS v3 FROM cases GROUP BY id6"],
  "median and deviation": ["SELECT id4, id5, median(v3) AS middle, stddev(v3) AS sd FROM cases GROUP BY id4, id5"],
  "range by many texts": ["SELECT id3, max(v1) - min(v2) AS span FROM cases GROUP BY id3"],
  "largest two": [
    `SELECT id6, v3 FROM (
       SELECT id6, v3, row_number() OVER (PARTITION BY id6 ORDER BY v3 DESC) AS place FROM cases WHERE v3 IS NOT NULL
     ) AS ranked WHERE place <= 2`,
  ],
  regression: ["SELECT id2, id4, power(corr(v1, v2), 2) AS r2 FROM cases GROUP BY id2, id4"],
  "six keys": [
    "SELECT id1, id2, id3, id4, id5, id6, sum(v3) AS v3, count(*) AS n FROM cases GROUP BY id1, id2, id3, id4, id5, id6",
    "v3 * id6 + n * id4",
  ],
  "small inner": ["SELECT facts.*, small.id4 AS label, v2 FROM facts JOIN small USING (id1)", "v1 * v2"],
  "medium inner": ["SELECT facts.*, medium.id5 AS label, v2 FROM facts JOIN medium USING (id2)", "v1 * v2"],
  "medium outer": ["SELECT facts.*, medium.id5 AS label, v2 FROM facts LEFT JOIN medium USING (id2)", "v1 * v2"],
  "medium on text": ["SELECT facts.*, medium.id2 AS code, v2 FROM facts JOIN medium USING (id5)", "v1 * v2"],
  "big inner": ["SELECT facts.*, big.id6 AS label, v2 FROM facts JOIN big USING (id3)", "v1 * v2"],
};

/** The query that makes each table. @type {(rows: number) => Record<string, string>} */
function tables(rows) {
  const upTo = (/** @type {number} */ most, /** @type {string} */ column) =>
    `CAST(hash(n || '${column}') % ${most} + 1 AS INTEGER)`;
  const text = (/** @type {string} */ number, digits = 1) => `format('id{:0${digits}d}', ${number})`;
  const value = (/** @type {string} */ column) => `${upTo(1e8, column)} / 1e6 AS ${column}`;
  // A tenth of each side's keys are missing on the other.
  const dimension = (/** @type {number} */ size, /** @type {string} */ key, /** @type {string} */ label) =>
    `SELECT CAST(n + 1 + ${Math.floor(size / 10)} AS INTEGER) AS ${key}, ${text(key)} AS ${label}, ${value("v2")}
     FROM range(${size}) AS numbers(n) ORDER BY hash(n || 'order')`;
  const [small, medium] = [Math.max(10, rows / 1e6), rows / 1e3];
  return {
    cases: `SELECT ${text(upTo(100, "id1"), 3)} AS id1, ${text(upTo(100, "id2"), 3)} AS id2,
        ${text(upTo(rows / 100, "id3"), 10)} AS id3, ${upTo(100, "id4")} AS id4, ${upTo(100, "id5")} AS id5,
        ${upTo(rows / 100, "id6")} AS id6, ${upTo(5, "v1")} AS v1, ${upTo(15, "v2")} AS v2, ${value("v3")}
      FROM range(${rows}) AS numbers(n)`,
    facts: `SELECT ${upTo(small, "id1")} AS id1, ${upTo(medium, "id2")} AS id2, CAST(n + 1 AS INTEGER) AS id3,
        ${text("id1")} AS id4, ${text("id2")} AS id5, ${text("id3")} AS id6, ${value("v1")}
      FROM range(${rows}) AS numbers(n) ORDER BY hash(n)`,
    small: dimension(small, "id1", "id4"),
    medium: dimension(medium, "id2", "id5"),
    big: dimension(rows, "id3", "id6"),
  };
}

/** Scale 1 is ten million rows. @type {import("./index.mjs").Suite} */
export const dbBenchmark = {
  queries: Object.keys(QUERIES),
  isInMemory: true,
  hasTies: true,

  prepare: (scale) =>
    cachedFolder(`db-benchmark-${scale}`, async (folder) => {
      installPeers();
      const { toParquet } = await import("../peers/duckdb-convert.mjs");
      for (const [name, query] of Object.entries(tables(Math.round(scale * 1e7)))) {
        await toParquet(query, join(folder, `${name}.parquet`));
      }
    }),

  query(_, name) {
    const [text, term] = QUERIES[name];
    return { text, digest: term && `SELECT count(*) AS n, count(${term}) AS whole, sum(${term}) AS total FROM result` };
  },
};
