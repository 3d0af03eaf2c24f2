// Measurements as Markdown, for the terminal and for docs/performance.md.

import { readFile, writeFile } from "node:fs/promises";
import os from "node:os";
import { fileURLToPath } from "node:url";
import * as prettier from "prettier";
import { TOLERANCE } from "./compare.mjs";
import { COMPARED, SCALED } from "./jobs.mjs";
import { PEERS } from "./libraries.mjs";
import { WARM_UPS } from "./measure.mjs";

/** @typedef {import("./measure.mjs").Measurement} Measurement */

const PAGE = fileURLToPath(new URL("../docs/performance.md", import.meta.url));
const START = "<!-- `npm run bench -- --write` replaces everything from here to the next comment. -->";
const END = "<!-- End of the results. -->";

/**
 * @param {Measurement[]} measurements
 * @returns {Promise<string>}
 */
export const summary = (measurements) => formatted(results(measurements));

/**
 * Replaces the results on the page, and keeps the text around them.
 *
 * @param {Measurement[]} measurements
 * @param {number} runs
 * @returns {Promise<void>}
 */
export async function writePage(measurements, runs) {
  const page = await readFile(PAGE, "utf8");
  const [start, end] = [page.indexOf(START), page.indexOf(END)];
  if (start < 0 || end < start) throw new Error(`${PAGE} must have these two lines:\n${START}\n${END}`);
  const parts = [page.slice(0, start), START, results(measurements), method(measurements, runs), machine(measurements)];
  await writeFile(PAGE, await formatted([...parts, page.slice(end)].join("\n\n")));
}

/** @type {(measurements: Measurement[]) => string} */
function results(measurements) {
  const of = (/** @type {import("./jobs.mjs").Job[]} */ jobs) => measurements.filter(({ job }) => jobs.includes(job));
  return [
    "Times are in milliseconds: the median, then the range of the middle half of the runs.",
    comparison(of(COMPARED)),
    growth(of(SCALED)),
  ].join("\n\n");
}

/** @type {(measurements: Measurement[]) => string} */
function comparison(measurements) {
  if (measurements.length === 0) return "";
  const peers = [...PEERS.keys()].filter((peer) => measurements.some(({ timings }) => timings.has(peer)));
  const rows = measurements.map(({ job, rows, timings }) => {
    const ours = timings.get("pipeframe");
    const theirs = peers.map((peer) => timings.get(peer));
    return [job.name, count(rows), time(ours), ...theirs.flatMap((timing) => [time(timing), ratio(timing, ours)])];
  });
  const header = ["job", "rows", "pipeframe", ...peers.flatMap((peer) => [peer, `${peer} / pipeframe`])];
  return `## Beside other libraries\n\n${table(header, rows)}`;
}

/** @type {(measurements: Measurement[]) => string} */
function growth(measurements) {
  if (measurements.length === 0) return "";
  const rows = measurements.map(({ job, rows, timings }, index) => {
    const ours = timings.get("pipeframe");
    const before = measurements[index - 1];
    return [job.name, count(rows), time(ours), before?.job === job ? ratio(ours, before.timings.get("pipeframe")) : ""];
  });
  return `## Growth\n\n${table(["job", "rows", "pipeframe", "over the size before"], rows)}`;
}

/** @type {(measurements: Measurement[], runs: number) => string} */
const method = (measurements, runs) => `## Method

The input is made-up orders from a fixed seed, in memory or in a file that the system has cached: the integers \`id\`, \`customer\` (one for every 50 rows)
and \`qty\`, the text \`region\` (100 values) and the float \`price\`, without nulls. A time covers building the query and
running it to a result in memory, with each library's default settings.

For each job, every library has a new process of its own. The processes take turns, run by run, so that a change in the
machine's load falls on all alike, and collect garbage between runs. ${WARM_UPS} runs warm up and ${runs} are timed.

Before the timing, the results are compared cell by cell, numbers to a relative ${TOLERANCE}; a job without peers is
compared with plain JS. Any difference ends the benchmark.

${[...new Set(measurements.map(({ job }) => `- **${job.name}**: ${job.work}.`))].join("\n")}`;

/** @type {(measurements: Measurement[]) => string} */
function machine(measurements) {
  const versions = measurements.flatMap(({ timings }) =>
    [...timings].map(([name, { version }]) => `${name} ${version}`),
  );
  const facts = [
    `${os.cpus()[0]?.model.trim()}, ${os.availableParallelism()} cores, ${Math.round(os.totalmem() / 2 ** 30)} GiB`,
    `${os.type()} ${os.arch()}, Node ${process.versions.node}`,
    ...new Set(versions),
  ];
  const day = new Date().toISOString().slice(0, 10);
  return `## Machine\n\nMeasured on ${day} with \`npm run bench -- --write\`.\n\n- ${facts.join("\n- ")}`;
}

/** @type {(header: string[], rows: string[][]) => string} */
const table = (header, rows) =>
  [header, header.map((_, column) => (column === 0 ? "-" : "-:")), ...rows]
    .map((cells) => `| ${cells.join(" | ")} |`)
    .join("\n");

/** @typedef {import("./measure.mjs").Timing | undefined} Timing */

/** @type {(timing: Timing) => string} */
const time = (timing) => (timing ? `${digits(timing.median)} (${digits(timing.low)}–${digits(timing.high)})` : "");

/** @type {(a: Timing, b: Timing) => string} */
const ratio = (a, b) => (a && b ? `${(a.median / b.median).toFixed(2)}×` : "");

const digits = new Intl.NumberFormat("en-US", { minimumSignificantDigits: 3, maximumSignificantDigits: 3 }).format;
const count = new Intl.NumberFormat("en-US").format;

/** @type {(markdown: string) => Promise<string>} */
const formatted = async (markdown) =>
  prettier.format(markdown, { ...(await prettier.resolveConfig(PAGE)), parser: "markdown" });
