// Times one job at one size. Each library has a process of its own, and they take turns.

import { difference } from "./compare.mjs";
import { orders } from "./data.mjs";
import { inputOf } from "./inputs.mjs";
import { LIBRARIES } from "./libraries.mjs";

/**
 * @typedef {import("./jobs.mjs").Job} Job
 * @typedef {import("./data.mjs").Columns} Columns
 * @typedef {{ median: number, low: number, high: number }} Spread Milliseconds; quartiles at the ends.
 * @typedef {Spread & { runtime: string, version: string, megabytes: number }} Timing
 * @typedef {{ job: Job, size: number, timings: Map<string, Timing> }} Measurement
 */

/**
 * Rejects if a library fails, or if its result differs from the others'. An optional peer is then only left out.
 *
 * @param {import("./jobs.mjs").Group} group
 * @param {Job} job
 * @param {import("./processes.mjs").Workers} workers
 * @param {{ size: number, warmUps: number, runs: number, libraries: string[] }} options
 * @returns {Promise<Measurement>}
 */
export async function measure(group, job, workers, { size, warmUps, runs, libraries }) {
  const files = (await inputOf(job).write?.(job, size)) ?? [];
  try {
    const paths = files.map(({ path }) => path);
    const [check, entries] = [checker(job, size, paths), []];
    for (const library of libraries) {
      try {
        const worker = await workers.of(library);
        const facts = await worker.ask("load", { group: group.name, job: job.name, size, paths });
        check(library, await worker.ask("result"));
        entries.push({ worker, facts, times: [] });
      } catch (error) {
        if (!LIBRARIES.get(library).mayFail) throw error;
        console.error(`  ${error.message.slice(0, 200)}`);
      }
    }
    for (let run = 0; run < warmUps + runs; run++) {
      for (const { worker, times } of entries) times.push(await worker.ask(group.isLoop ? "timeLoop" : "time"));
    }
    const timings = entries.map(({ worker, facts, times }) => [
      worker.library,
      { ...facts, ...quartiles(times.slice(warmUps)) },
    ]);
    return { job, size, timings: new Map(timings) };
  } finally {
    for (const file of files) file.remove?.();
  }
}

/**
 * @param {Job} job
 * @param {number} size
 * @param {string[]} paths
 * @returns {(library: string, columns: Columns) => void} Throws if a result is not the expected or the first one.
 */
function checker({ name, suite, expected, unordered }, size, paths) {
  let first = expected && { library: "plain JS", columns: expected(orders(size)) };
  return (library, columns) => {
    const wrong = suite?.check?.(paths[0], name, columns);
    if (wrong) throw new Error(`the published answer and ${library} disagree: ${wrong}.`);
    // Each library has its own name for a column that a query leaves without one.
    const named = suite ? { ...Object.values(columns) } : columns;
    const found = first && difference(first.columns, named, suite?.hasTies ? Object.keys(named) : unordered);
    if (found) throw new Error(`${first.library} and ${library} disagree: ${found}.`);
    first ??= { library, columns: named };
  };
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
