// `npm run bench`: measures the chosen jobs and prints the tables.

import { parseArgs } from "node:util";
import { fail } from "../scripts/run.mjs";
import { GROUPS, JOBS } from "./jobs.mjs";
import { installPeers, LIBRARIES, PEERS } from "./libraries.mjs";
import { measure } from "./measure.mjs";
import { writeSection } from "./page.mjs";
import { summary } from "./report.mjs";

const USAGE = `Usage: npm run bench -- [NAME ...] [options]

  NAME            only this group or job, or else the jobs whose name contains it
  --library NAME  only this library, and may be repeated: ${[...LIBRARIES.keys()].join(", ")}
  --rows N        this many rows instead of each job's own sizes; TPC-H keeps its size
  --warm-ups N    runs of each job before the timed ones (default 2)
  --runs N        timed runs of each job (default 9)
  --write         replace the sections of docs/performance.md whose groups are run

${GROUPS.map(({ name, jobs }) => `  ${name}: ${jobs.map((job) => job.name).join(", ")}`).join("\n")}`;

try {
  const options = readOptions();
  for (const group of GROUPS) await benchmark(group, options);
} catch (error) {
  fail(error.message);
}

/**
 * @typedef {object} Options
 * @property {Set<import("./jobs.mjs").Job>} jobs
 * @property {string[]} libraries
 * @property {number} [rows]
 * @property {number} warmUps
 * @property {number} runs
 * @property {boolean} write
 */

/**
 * A job that fails does not stop the others, but it keeps its group off the page and fails the command.
 *
 * @param {import("./jobs.mjs").Group} group
 * @param {Options} options
 * @returns {Promise<void>}
 */
async function benchmark(group, { rows: onlySize, warmUps, runs, write, ...chosen }) {
  const jobs = group.jobs.filter((job) => chosen.jobs.has(job));
  const libraries = ["pipeframe", ...group.peers].filter((library) => chosen.libraries.includes(library));
  if (jobs.length === 0 || libraries.length === 0) return;
  if (libraries.some((library) => PEERS.has(library))) installPeers();

  const measurements = [];
  let isWhole = true;
  for (const job of jobs) {
    for (const rows of onlySize && !job.query ? [onlySize] : job.sizes) {
      console.error(`${job.name}, ${rows.toLocaleString("en-US")} rows`);
      try {
        measurements.push(await measure(job, { rows, warmUps, runs, libraries, isLoop: group.isLoop }));
      } catch (error) {
        console.error(error.message);
        isWhole = false;
        process.exitCode = 1;
      }
    }
  }
  if (measurements.length > 0) console.log(`\n${await summary(group, measurements)}`);
  if (write && isWhole) await writeSection(group, measurements, { warmUps, runs });
}

/** @type {() => Options} */
function readOptions() {
  const { values, positionals: names } = parseArgs({
    allowPositionals: true,
    options: {
      library: { type: "string", multiple: true },
      rows: { type: "string" },
      "warm-ups": { type: "string", default: "2" },
      runs: { type: "string", default: "9" },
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
  const areGroups = names.every((name) => GROUPS.some((group) => group.name === name));
  if (values.write && (!areGroups || values.library || values.rows)) {
    refuse("--write replaces whole sections, so it takes only names of groups, and no --library or --rows.");
  }
  return {
    jobs: new Set(names.length === 0 ? JOBS : names.flatMap(jobsNamed)),
    libraries,
    rows: values.rows === undefined ? undefined : wholeNumber("--rows", values.rows, 1),
    warmUps: wholeNumber("--warm-ups", values["warm-ups"], 0),
    runs: wholeNumber("--runs", values.runs, 1),
    write: values.write,
  };
}

/** @type {(name: string) => import("./jobs.mjs").Job[]} */
function jobsNamed(name) {
  const group = GROUPS.find((group) => group.name === name);
  if (group) return group.jobs;
  const exact = JOBS.find((job) => job.name === name);
  const jobs = exact ? [exact] : JOBS.filter((job) => job.name.includes(name));
  return jobs.length > 0 ? jobs : refuse(`There is no group "${name}", and no job's name contains it.`);
}

/** @type {(option: string, text: string, least: number) => number} */
function wholeNumber(option, text, least) {
  const number = Number(text);
  return Number.isSafeInteger(number) && number >= least
    ? number
    : refuse(`${option} takes a whole number from ${least} up.`);
}

/** @type {(problem: string) => never} */
function refuse(problem) {
  return fail(`${problem}\n\n${USAGE}`);
}
