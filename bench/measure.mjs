// Times one job at one size. Each library has a process of its own, and they take turns.

import { fork } from "node:child_process";
import { difference } from "./compare.mjs";
import { orders } from "./data.mjs";
import { ordersFile } from "./files.mjs";

export const WARM_UPS = 3;

/**
 * @typedef {{ version: string, median: number, low: number, high: number }} Timing Milliseconds; quartiles at the ends.
 * @typedef {{ job: import("./jobs.mjs").Job, rows: number, timings: Map<string, Timing> }} Measurement
 * @typedef {{ library: string, version: string, hasJob: boolean, ask(request: string): Promise<any>, stop(): void }} Worker
 */

/**
 * Rejects if a library fails, or if its result differs from the others'.
 *
 * @param {import("./jobs.mjs").Job} job
 * @param {{ rows: number, runs: number, libraries: string[] }} options
 * @returns {Promise<Measurement>}
 */
export async function measure(job, { rows, runs, libraries }) {
  const started = [];
  const file = job.file && (await ordersFile(job.file, rows));
  try {
    for (const library of libraries) started.push(await startWorker(library, job, rows, file?.path));
    const workers = started.filter(({ hasJob }) => hasJob);
    await Promise.all(workers.map((worker) => worker.ask("load")));
    await checkResults(job, rows, workers);

    const times = new Map(workers.map((worker) => [worker, []]));
    for (let run = 0; run < WARM_UPS + runs; run++) {
      for (const worker of workers) times.get(worker).push(await worker.ask("time"));
    }
    const timing = (/** @type {Worker} */ worker) => ({
      version: worker.version,
      ...quartiles(times.get(worker).slice(WARM_UPS)),
    });
    return { job, rows, timings: new Map(workers.map((worker) => [worker.library, timing(worker)])) };
  } finally {
    for (const worker of started) worker.stop();
    file?.remove();
  }
}

/**
 * @param {string} library
 * @param {import("./jobs.mjs").Job} job
 * @param {number} rows
 * @param {string} [path]
 * @returns {Promise<Worker>}
 */
async function startWorker(library, job, rows, path = "") {
  const child = fork(new URL("worker.mjs", import.meta.url), [library, job.name, String(rows), path], {
    execArgv: ["--expose-gc"],
    serialization: "advanced",
  });
  /** @type {() => Promise<any>} */
  const answer = () =>
    new Promise((resolve, reject) => {
      const ended = (/** @type {number | null} */ status, /** @type {string | null} */ signal) =>
        reject(new Error(`${job.name}: the process of ${library} ended with ${signal ?? `status ${status}`}.`));
      child.once("exit", ended).once("message", (message) => {
        child.off("exit", ended);
        resolve(message);
      });
    });
  const { version, hasJob } = await answer();
  return {
    library,
    version,
    hasJob,
    ask(request) {
      child.send(request);
      return answer();
    },
    stop: () => child.kill(),
  };
}

/**
 * @param {import("./jobs.mjs").Job} job
 * @param {number} rows
 * @param {Worker[]} workers
 * @returns {Promise<void>}
 */
async function checkResults(job, rows, workers) {
  let first = job.expected && { library: "plain JS", columns: job.expected(orders(rows)) };
  for (const { library, ask } of workers) {
    const columns = await ask("result");
    const found = first && difference(first.columns, columns, job.unordered);
    if (found) throw new Error(`${job.name}: ${first.library} and ${library} disagree: ${found}.`);
    first ??= { library, columns };
  }
}

/**
 * @param {number[]} times
 * @returns {{ median: number, low: number, high: number }}
 */
function quartiles(times) {
  const sorted = times.toSorted((a, b) => a - b);
  const at = (/** @type {number} */ share) => {
    const place = share * (sorted.length - 1);
    const below = sorted[Math.floor(place)];
    return below + (sorted[Math.ceil(place)] - below) * (place % 1);
  };
  return { median: at(0.5), low: at(0.25), high: at(0.75) };
}
