// `npm run bench:lake`: 1,000 partitions beside Python Polars, and `toStream` beside the writers. It fails for a wrong
// answer, and for more than 1.2 times the peer's time, unless only pipeframe has a memory limit.

import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { DataFrame, pipe } from "pipeframe";
import { fail } from "../../scripts/run.mjs";
import { installPython, PYTHON } from "../python.mjs";
import { slowBucket } from "./slow-bucket.mjs";

const [ROWS, PARTITIONS, LATENCY, ROUNDS] = [10_000_000, 1000, 20, 3];

/** @typedef {{ answer: number, times: number[], megabytes: number }} Result */

/** @type {(command: string, script: string, ...args: string[]) => Promise<Result>} */
async function worker(command, script, ...args) {
  // Few handles, and no credentials but those that the workers make up.
  const line = [
    "-c",
    'ulimit -n 256 && exec "$@"',
    "sh",
    command,
    fileURLToPath(new URL(script, import.meta.url)),
    ...args,
  ];
  return JSON.parse((await promisify(execFile)("sh", line, { env: { PATH: process.env.PATH } })).stdout);
}

/** @type {(results: Result[]) => number} */
function median(results) {
  const times = results.flatMap((result) => result.times).sort((a, b) => a - b);
  return times[times.length >> 1];
}

installPython(["polars==2.2.0"]);
const folder = mkdtempSync(join(tmpdir(), "pipeframe-lake-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
const rows = DataFrame.sql(
  `SELECT n AS id, n * 7919 % ${PARTITIONS} AS part, n * 31 % 9973 / 100.0e0 AS price, n * 13 % 17 AS qty,
     'region ' || CAST(n % 97 AS TEXT) AS region FROM generate_series(1, ${ROWS}) s (n)`,
  {},
);
await pipe(rows, DataFrame.writeParquet(join(folder, "all.parquet")));
await pipe(rows, DataFrame.writeParquet(join(folder, "lake"), { partitionBy: "part" }));
const bucket = await slowBucket(folder, LATENCY);

/** @type {(job: string) => () => Promise<Result>} */
const ours = (job) => () => worker(process.execPath, "worker.mjs", job, folder, bucket.endpoint);
/** @type {(job: string) => () => Promise<Result>} */
const polars = (job) => () => worker(PYTHON, "worker.py", job, folder, bucket.endpoint);

const JOBS = [
  ["scan 1,000 files", ours("scan"), "Python Polars", polars("scan")],
  [`the same through ${LATENCY} ms`, ours("remote"), "Python Polars", polars("remote")],
  ["write 1,000 partitions", ours("partition"), "Python Polars", polars("partition")],
  ["the same with a memoryLimit of 256 MB", ours("limited"), "Python Polars", polars("partition")],
  ["toStream, CSV", ours("stream Csv"), "writeCsv", ours("write Csv")],
  ["toStream, Parquet", ours("stream Parquet"), "writeParquet", ours("write Parquet")],
];

console.log(
  "| job | ms | peak MB | peer | its ms | its peak MB | ratio of times |\n| --- | --: | --: | --- | --: | --: | --: |",
);
for (const [name, own, peer, other] of JOBS) {
  const [mine, theirs] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    mine.push(await own());
    theirs.push(await other());
  }
  if (mine[0].answer !== theirs[0].answer)
    fail(`${name}: pipeframe gives ${mine[0].answer}, and ${peer} ${theirs[0].answer}.`);
  const figures = (/** @type {Result[]} */ results) =>
    [median(results), Math.max(...results.map(({ megabytes }) => megabytes))]
      .map((it) => Math.round(it).toLocaleString("en-US"))
      .join(" | ");
  const ratio = median(mine) / median(theirs);
  console.log(`| ${name} | ${figures(mine)} | ${peer} | ${figures(theirs)} | ${ratio.toFixed(2)} |`);
  if (ratio > 1.2 && !name.includes("memoryLimit")) process.exitCode = 1;
}
bucket.stop();
