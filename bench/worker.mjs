// The process in which one library does its jobs. It answers each message from processes.mjs with one of its own.

import { readFileSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { asColumns } from "./data.mjs";
import { inputOf } from "./inputs.mjs";
import { GROUPS } from "./jobs.mjs";
import { LIBRARIES } from "./libraries.mjs";

const LOOP_MILLISECONDS = 100;

/** @type {import("./libraries.mjs").Library} */
const library = await import(LIBRARIES.get(process.argv[2]).module);
let job, work, input, rows;
/** The latest result. A loop keeps it too, so that V8 cannot leave out the work. */
let result;

/** @type {Record<string, (details: any) => Promise<unknown>>} */
const requests = {
  async load({ group, job: jobName, size, paths }) {
    const { jobs, isLoop } = GROUPS.find(({ name }) => name === group);
    job = jobs.find(({ name }) => name === jobName);
    [work, rows] = [(isLoop ? library.loops : library.jobs)[job.suite ? "sql" : jobName], size];
    input = await inputOf(job).read({ job, rows, paths, library });
    result = await work(input, rows);
    const runtime = process.versions.bun ? `Bun ${process.versions.bun}` : `Node ${process.versions.node}`;
    return { runtime, version: library.version, megabytes: peakKilobytes() / 1024 };
  },
  async result() {
    const columns = await columnsOf(input?.digest ? await library.digest(result, input) : result);
    result = undefined;
    return columns;
  },
  async time() {
    const started = performance.now();
    await work(input, rows);
    return performance.now() - started;
  },
  async timeLoop() {
    const started = performance.now();
    let [calls, elapsed] = [0, 0];
    // The batches grow, so that reading the clock costs next to nothing.
    for (let batch = 1; elapsed < LOOP_MILLISECONDS; batch = Math.ceil(calls / 4)) {
      for (let call = 0; call < batch; call++) result = work(input, rows);
      calls += batch;
      elapsed = performance.now() - started;
    }
    return elapsed / calls;
  },
};

process.on("message", async ({ request, details }) => {
  const answer = await requests[request](details).then(
    (value) => ({ value }),
    (error) => ({ error: error.message }),
  );
  // Frees what the run left now, rather than during anyone's next. Addons' finalizers need a turn of the event loop.
  if (request !== "load") await library.free?.();
  globalThis.gc();
  await setImmediate();
  process.send(answer);
});
process.send({});

/** @type {(given: any) => Promise<import("./data.mjs").Columns>} */
async function columnsOf(given) {
  if (job.gives === "row") return asColumns([given]);
  if (job.gives === "rows") return asColumns(given);
  if (job.gives === "arrays")
    return Object.fromEntries(Object.entries(given).map(([name, array]) => [name, [...array]]));
  return library.unload(given);
}

/** On Linux, `maxRSS` starts from the size of the parent process, which has just made the input. @type {() => number} */
function peakKilobytes() {
  if (process.platform !== "linux") return process.resourceUsage().maxRSS;
  return Number(/^VmHWM:\s*(\d+)/m.exec(readFileSync("/proc/self/status", "utf8"))[1]);
}
