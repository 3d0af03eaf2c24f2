// The process in which one library does one job. It answers each message from measure.mjs with one of its own.

import { setImmediate } from "node:timers/promises";
import { asColumns, asRows, orders } from "./data.mjs";
import { JOBS } from "./jobs.mjs";
import { LIBRARIES } from "./libraries.mjs";

const [libraryName, jobName, size, path] = process.argv.slice(2);
const rows = Number(size);
const job = JOBS.find(({ name }) => name === jobName);
/** @type {import("./libraries.mjs").Library} */
const library = await import(LIBRARIES.get(libraryName));
const work = library.jobs[jobName];
let input;

/** @type {Record<string, () => Promise<unknown>>} */
const requests = {
  async load() {
    if (job.file) input = path;
    else input = job.takes === "rows" ? asRows(orders(rows)) : await library.load(orders(rows));
    return null;
  },
  async result() {
    const result = await work(input, rows);
    return job.gives === "rows" ? asColumns(result) : library.unload(result);
  },
  async time() {
    const started = performance.now();
    await work(input, rows);
    return performance.now() - started;
  },
};

process.on("message", async (request) => {
  const answer = await requests[request]();
  // Frees what the run left now, rather than during anyone's next. Addons' finalizers need a turn of the event loop.
  globalThis.gc();
  await setImmediate();
  process.send(answer);
});
process.send({ version: library.version, hasJob: work !== undefined });
