// `npm run bench:memory [-- GIGABYTES]`: the peak memory of jobs that stream a large CSV file. It fails above the limit.

import { execFileSync } from "node:child_process";
import { appendFileSync, readFileSync, statSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { fail } from "../scripts/run.mjs";
import { ordersFile } from "./files.mjs";
import { STREAMED } from "./streamed.mjs";

const LIMIT_MEGABYTES = 500;
const BLOCK_ROWS = 100_000;
const gigabytes = Number(process.argv[2] ?? 5);
if (!(gigabytes > 0)) fail("Usage: npm run bench:memory [-- GIGABYTES]");

const file = await ordersFile("csv", BLOCK_ROWS);
try {
  const whole = readFileSync(file.path);
  const block = whole.subarray(whole.indexOf("\n") + 1);
  let rows = BLOCK_ROWS;
  for (; statSync(file.path).size < gigabytes * 1e9; rows += BLOCK_ROWS) appendFileSync(file.path, block);

  console.log(`${gigabytes} GB of CSV, ${rows.toLocaleString("en-US")} rows\n`);
  console.log("| job | seconds | peak MB |\n| --- | --: | --: |");
  for (const job of Object.keys(STREAMED)) {
    const script = fileURLToPath(new URL("memory-worker.mjs", import.meta.url));
    const { seconds, megabytes } = JSON.parse(execFileSync(process.execPath, [script, job, file.path, String(rows)]));
    console.log(`| ${job} | ${seconds.toFixed(1)} | ${Math.round(megabytes)} |`);
    if (megabytes > LIMIT_MEGABYTES) process.exitCode = 1;
  }
} finally {
  file.remove();
}
