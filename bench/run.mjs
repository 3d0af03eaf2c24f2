// `npm run bench`: measures the chosen jobs and prints the tables.

import { parseArgs } from "node:util";
import { BUN, installTools } from "../__test__/packaging/tools.mjs";
import { fail } from "../scripts/run.mjs";
import { GROUPS } from "./jobs.mjs";
import { LIBRARIES } from "./libraries.mjs";
import { measure } from "./measure.mjs";
import { writeSection } from "./page.mjs";
import { Workers } from "./processes.mjs";
import { summary } from "./report.mjs";

/** @type {(names: string[]) => string} */
const listed = (names) => (names[0] === "q1" ? `q1 to ${names.at(-1)}` : names.join(", "));

const USAGE = `Usage: npm run bench -- [NAME ...] [options]

  NAME            only this group, this job, or this group's job, as in tpcds/q7
  --with NAME     also this optional peer, and may be repeated: Python Polars, one thread
  --library NAME  only this library, and may be repeated: ${[...LIBRARIES.keys()].join(", ")}
  --rows N        this many rows instead of each job's own sizes; the suites keep theirs
  --warm-ups N    runs of each job before the timed ones (default 2)
  --runs N        timed runs of each job (default 9)
  --write         replace the sections of docs/performance.md and docs/suites.md whose groups are run

${GROUPS.map(({ name, jobs }) => `  ${name}: ${listed(jobs.map((job) => job.name))}`).join("\n")}`;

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
 * @property {string[]} optional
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
  const optional = (group.optional ?? []).filter((library) => chosen.optional.includes(library));
  const libraries = ["pipeframe", ...group.peers].filter((library) => chosen.libraries.includes(library));
  libraries.push(...optional);
  if (jobs.length === 0 || libraries.length === 0) return;
  for (const library of libraries) LIBRARIES.get(library).install?.();

  const [workers, measurements] = [new Workers(group.isOnBun ? bun() : undefined), []];
  let isWhole = true;
  for (const job of jobs) {
    for (const size of onlySize && !job.suite ? [onlySize] : job.sizes) {
      console.error(
        `${group.name}/${job.name}, ${job.suite ? `scale ${size}` : `${size.toLocaleString("en-US")} rows`}`,
      );
      try {
        const own = libraries.filter((library) => library === "pipeframe" || (job.peers?.includes(library) ?? true));
        measurements.push(await measure(group, job, workers, { size, warmUps, runs, libraries: own }));
      } catch (error) {
        console.error(`  ${error.message}`);
        isWhole = false;
        process.exitCode = 1;
      }
      if (!group.sharesProcesses) workers.stop();
    }
  }
  workers.stop();
  if (measurements.length > 0) console.log(`\n${await summary(group, measurements)}`);
  if (write && isWhole) await writeSection(group, measurements, { warmUps, runs });
}

/** @type {() => string} The path of Bun, which this installs. */
function bun() {
  installTools();
  return BUN;
}

/** @type {() => Options} */
function readOptions() {
  const { values, positionals: names } = parseArgs({
    allowPositionals: true,
    options: {
      library: { type: "string", multiple: true },
      with: { type: "string", multiple: true, default: [] },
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
  for (const library of [...libraries, ...values.with])
    if (!LIBRARIES.has(library)) refuse(`There is no library "${library}".`);
  const areGroups = names.every((name) => GROUPS.some((group) => group.name === name));
  if (values.write && (!areGroups || values.library || values.rows)) {
    refuse("--write replaces whole sections, so it takes only names of groups, and no --library or --rows.");
  }
  return {
    jobs: new Set((names.length === 0 ? GROUPS.map(({ name }) => name) : names).flatMap(jobsNamed)),
    libraries,
    optional: values.with,
    rows: values.rows === undefined ? undefined : wholeNumber("--rows", values.rows, 1),
    warmUps: wholeNumber("--warm-ups", values["warm-ups"], 0),
    runs: wholeNumber("--runs", values.runs, 1),
    write: values.write,
  };
}

/** @type {(name: string) => import("./jobs.mjs").Job[]} */
function jobsNamed(name) {
  const jobs = GROUPS.flatMap((group) =>
    group.jobs.filter((job) => [group.name, group.partOf, job.name, `${group.name}/${job.name}`].includes(name)),
  );
  return jobs.length > 0 ? jobs : refuse(`There is no group or job "${name}".`);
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
