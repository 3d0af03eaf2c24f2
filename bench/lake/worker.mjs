// One job of bench/lake/run.mjs in pipeframe: once to warm up, and three times timed.

import { readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { DataFrame, pipe } from "pipeframe";

const [[job, format], folder, endpoint] = [process.argv[2].split(" "), ...process.argv.slice(3)];
const [out, all] = [join(folder, "out"), DataFrame.scanParquet(join(folder, "all.parquet"))];
const storage = { endpoint, region: "us-east-1", credentials: { accessKeyId: "made-up", secretAccessKey: "made-up" } };

/** @type {(source: string | URL) => Promise<number>} */
async function scanned(source) {
  const query = "SELECT region, sum(qty * part) AS total, avg(price) AS price FROM t GROUP BY region";
  const { total } = await DataFrame.toColumns(DataFrame.sql(query, { t: await DataFrame.scan(source, { storage }) }));
  return total.reduce((sum, next) => sum + next);
}

/** @type {Record<string, () => Promise<number>>} */
const JOBS = {
  scan: () => scanned(join(folder, "lake")),
  remote: () => scanned(new URL("s3://bench/lake/")),
  partition: () => pipe(all, DataFrame.writeParquet(out, { partitionBy: "part" })).then(() => readdirSync(out).length),
  limited: () =>
    pipe(all, DataFrame.writeParquet(out, { partitionBy: "part", memoryLimit: 256e6 })).then(
      () => readdirSync(out).length,
    ),
  write: () => pipe(all, DataFrame[`write${format}`](out)).then(() => statSync(out).size),
  async stream() {
    let bytes = 0;
    for await (const chunk of pipe(all, DataFrame.toStream(format.toLowerCase()))) bytes += chunk.length;
    return bytes;
  },
};

const times = [];
let answer;
for (let run = 0; run < 4; run++) {
  rmSync(out, { recursive: true, force: true });
  const start = performance.now();
  answer = await JOBS[job]();
  times.push(performance.now() - start);
}
// Unlike maxRSS, this does not count the process that started this one.
const megabytes = Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1]) / 1000;
console.log(JSON.stringify({ answer, times: times.slice(1), megabytes }));
