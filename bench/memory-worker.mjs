// The process in which one job of memory.mjs runs, so that the peak is that job's alone.

import { STREAMED } from "./streamed.mjs";

const [job, path, rows] = process.argv.slice(2);
const started = performance.now();
await STREAMED[job](path, Number(rows));
console.log(
  JSON.stringify({ seconds: (performance.now() - started) / 1000, megabytes: process.resourceUsage().maxRSS / 1024 }),
);
