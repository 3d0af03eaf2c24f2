// `npm run bench:spill [-- GIGABYTES]`: operators on five times the memory that they may use, beside DuckDB under the same
// limit. It fails for a wrong answer, for more than twice DuckDB's time, and for memory past the bound of docs/services.md.

import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { fail } from "../scripts/run.mjs";
import { installPeers } from "./libraries.mjs";

const ROW_BYTES = 64;
const gigabytes = Number(process.argv[2] ?? 5);
if (!(gigabytes > 0)) fail("Usage: npm run bench:spill [-- GIGABYTES]");
const [rows, limit] = [Math.round((gigabytes * 1e9) / ROW_BYTES), Math.round((gigabytes * 1e9) / 5)];

/** Eight Int64s a row. The keys all differ, in a scattered order. @type {(count: number) => string} */
const table = (count) => `(
  SELECT n * 7919 % 1000000007 AS k, n AS a, n * 3 % 999983 AS b, n * 5 % 99991 AS c, n * 104729 % 1000000009 AS d,
    n * 11 % 9973 AS e, n * 1299709 % 2147483647 AS f, n * 13 % 997 AS g
  FROM generate_series(1, ${count}) AS s (n))`;

/** A number that depends on every column. @type {(table: string) => string} */
const mixed = (table) => [..."kabcdefg"].map((name) => `${table}.${name}`).join(" + ");

/** Each gives one row. The sort's offset keeps it from being dropped, and makes the answer depend on the order. */
const JOBS = {
  sort: `SELECT count(*), sum((${mixed("t")}) % 1000) FROM (SELECT * FROM ${table(rows)} u ORDER BY k OFFSET ${rows >> 1}) t`,
  "group by distinct keys": `SELECT count(*), sum((${mixed("t")}) % 1000) FROM (
    SELECT k, ${[..."abcdefg"].map((name) => `max(${name}) AS ${name}`).join(", ")} FROM ${table(rows)} u GROUP BY k) t`,
  "join of two halves": `SELECT count(*), sum((${mixed("l")} + ${mixed("r")}) % 1000)
    FROM ${table(rows >> 1)} l JOIN ${table(rows >> 1)} r ON l.k = r.k`,
};

/** @type {(library: string, text: string) => { answer: string, seconds: number, megabytes: number }} */
const run = (library, text) =>
  JSON.parse(
    execFileSync(process.execPath, [
      fileURLToPath(new URL("spill-worker.mjs", import.meta.url)),
      library,
      text,
      String(limit),
    ]),
  );

installPeers();
console.log(`${gigabytes} GB in ${rows.toLocaleString("en-US")} rows, within ${limit / 1e6} MB\n`);
console.log("| job | seconds | DuckDB's seconds | MB of growth | DuckDB's |\n| --- | --: | --: | --: | --: |");
for (const [job, text] of Object.entries(JOBS)) {
  const [ours, theirs] = [run("pipeframe", text), run("DuckDB", text)];
  if (ours.answer !== theirs.answer) fail(`${job}: pipeframe gives ${ours.answer}, and DuckDB ${theirs.answer}.`);
  const figures = [
    ours.seconds.toFixed(1),
    theirs.seconds.toFixed(1),
    Math.round(ours.megabytes),
    Math.round(theirs.megabytes),
  ];
  console.log(`| ${job} | ${figures.join(" | ")} |`);
  if (ours.seconds > 2 * theirs.seconds || ours.megabytes > (1.3 * limit) / 1e6 + 50) process.exitCode = 1;
}
