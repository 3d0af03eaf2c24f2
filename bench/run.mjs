// `npm run bench`: measures the chosen jobs and prints the tables.

import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { install } from "../scripts/install.mjs";
import { fail } from "../scripts/run.mjs";
import { JOBS, SCALED } from "./jobs.mjs";
import { LIBRARIES, PEERS } from "./libraries.mjs";
import { measure } from "./measure.mjs";
import { summary, writePage } from "./report.mjs";

const USAGE = `Usage: npm run bench -- [NAME ...] [options]

  NAME            only the jobs whose name contains it: ${JOBS.map(({ name }) => name).join(", ")}
  --library NAME  only this library, and may be repeated: ${[...LIBRARIES.keys()].join(", ")}
  --rows N        this many rows instead of each job's own sizes
  --runs N        timed runs of each job (default 15)
  --write         put the results of a full run in docs/performance.md`;

try {
  await benchmark(readOptions());
} catch (error) {
  fail(error.message);
}

/** @typedef {{ jobs: import("./jobs.mjs").Job[], libraries: string[], rows?: number, runs: number, write: boolean }} Options */

/** @type {(options: Options) => Promise<void>} */
async function benchmark({ jobs, libraries, rows: onlySize, runs, write }) {
  const measurements = [];
  for (const job of jobs) {
    const entrants = SCALED.includes(job) ? libraries.filter((library) => !PEERS.has(library)) : libraries;
    if (entrants.length === 0) continue;
    if (entrants.some((library) => PEERS.has(library))) install(fileURLToPath(new URL("peers", import.meta.url)));
    for (const rows of onlySize ? [onlySize] : job.sizes) {
      console.error(`${job.name}, ${rows.toLocaleString("en-US")} rows`);
      measurements.push(await measure(job, { rows, runs, libraries: entrants }));
    }
  }
  console.log(`\n${await summary(measurements)}`);
  if (write) await writePage(measurements, runs);
}

/** @type {() => Options} */
function readOptions() {
  const { values, positionals: names } = parseArgs({
    allowPositionals: true,
    options: {
      library: { type: "string", multiple: true },
      rows: { type: "string" },
      runs: { type: "string", default: "15" },
      write: { type: "boolean", default: false },
      help: { type: "boolean" },
    },
  });
  if (values.help) {
    console.log(USAGE);
    process.exit(0);
  }

  const libraries = values.library ?? [...LIBRARIES.keys()];
  for (const library of libraries) if (!LIBRARIES.has(library)) refuse(`There is no library "${library}".`);
  for (const part of names) if (!JOBS.some(({ name }) => name.includes(part))) refuse(`No job's name has "${part}".`);
  if (values.write && (names.length > 0 || values.library || values.rows)) {
    refuse("--write replaces every table, so it takes no NAME, --library or --rows.");
  }
  return {
    jobs: JOBS.filter(({ name }) => names.length === 0 || names.some((part) => name.includes(part))),
    libraries,
    rows: values.rows === undefined ? undefined : positive("--rows", values.rows),
    runs: positive("--runs", values.runs),
    write: values.write,
  };
}

/** @type {(option: string, text: string) => number} */
function positive(option, text) {
  const number = Number(text);
  return Number.isSafeInteger(number) && number > 0 ? number : refuse(`${option} takes a whole number above 0.`);
}

/** @type {(problem: string) => never} */
function refuse(problem) {
  return fail(`${problem}\n\n${USAGE}`);
}
