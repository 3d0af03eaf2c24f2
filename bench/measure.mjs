// Times one job at one size. Each library has a process of its own, and they take turns.

import { fork } from "node:child_process";
import { difference } from "./compare.mjs";
import { orders } from "./data.mjs";
import { inputOf } from "./inputs.mjs";
import { differenceFromAnswer } from "./tpch/answers.mjs";

/**
 * @typedef {import("./jobs.mjs").Job} Job
 * @typedef {{ median: number, low: number, high: number }} Spread Milliseconds; quartiles at the ends.
 * @typedef {Spread & { version: string, megabytes: number }} Timing
 * @typedef {{ job: Job, rows: number, timings: Map<string, Timing> }} Measurement
 * @typedef {{ library: string, ask(request: string): Promise<any>, stop(): void }} Worker
 */

/**
 * Rejects if a library fails, or if its result differs from the others'.
 *
 * @param {Job} job
 * @param {{ rows: number, warmUps: number, runs: number, libraries: string[], isLoop?: boolean }} options
 * @returns {Promise<Measurement>}
 */
export async function measure(job, { rows, warmUps, runs, libraries, isLoop }) {
  const workers = [];
  const files = (await inputOf(job).write?.(job, rows)) ?? [];
  try {
    const facts = new Map();
    for (const library of libraries) {
      const worker = await startWorker(
        library,
        job,
        rows,
        files.map(({ path }) => path),
      );
      workers.push(worker);
      facts.set(worker, await worker.ask("load"));
    }
    await checkResults(job, rows, workers);

    const times = new Map(workers.map((worker) => [worker, []]));
    for (let run = 0; run < warmUps + runs; run++) {
      for (const worker of workers) times.get(worker).push(await worker.ask(isLoop ? "timeLoop" : "time"));
    }
    const timing = (/** @type {Worker} */ worker) => ({
      ...facts.get(worker),
      ...quartiles(times.get(worker).slice(warmUps)),
    });
    return { job, rows, timings: new Map(workers.map((worker) => [worker.library, timing(worker)])) };
  } finally {
    for (const worker of workers) worker.stop();
    for (const file of files) file.remove();
  }
}

/**
 * @param {string} library
 * @param {Job} job
 * @param {number} rows
 * @param {string[]} paths
 * @returns {Promise<Worker>}
 */
async function startWorker(library, job, rows, paths) {
  const child = fork(new URL("worker.mjs", import.meta.url), [library, job.name, String(rows), ...paths], {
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
  await answer();
  return {
    library,
    ask(request) {
      child.send(request);
      return answer();
    },
    stop: () => child.kill(),
  };
}

/**
 * @param {Job} job
 * @param {number} rows
 * @param {Worker[]} workers
 * @returns {Promise<void>}
 */
async function checkResults(job, rows, workers) {
  let first = job.expected && { library: "plain JS", columns: job.expected(orders(rows)) };
  for (const { library, ask } of workers) {
    const columns = await ask("result");
    const wrong = job.query && differenceFromAnswer(job.query, columns);
    if (wrong) throw new Error(`${job.name}: the published answer and ${library} disagree: ${wrong}.`);
    // Each library has its own name for a column that a query leaves without one.
    const named = job.query ? { ...Object.values(columns) } : columns;
    const found = first && difference(first.columns, named, job.unordered);
    if (found) throw new Error(`${job.name}: ${first.library} and ${library} disagree: ${found}.`);
    first ??= { library, columns: named };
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
