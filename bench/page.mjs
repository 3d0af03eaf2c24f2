// Puts a group's results into its section of docs/performance.md. A suite has only its overview there, and its table in docs/suites.md.

import { mkdir, readFile, writeFile } from "node:fs/promises";
import os from "node:os";
import { dirname, join } from "node:path";
import { root } from "../scripts/run.mjs";
import { chart } from "./chart.mjs";
import { formatted, overview, results } from "./report.mjs";

/** @typedef {import("./measure.mjs").Measurement} Measurement */

const DOCS = join(root, "docs");
const END = "<!-- End of the results. -->";

/**
 * @param {import("./jobs.mjs").Group} group
 * @param {Measurement[]} measurements
 * @param {{ warmUps: number, runs: number }} counts
 * @returns {Promise<void>}
 */
export async function writeSection(group, measurements, counts) {
  const whole = [
    group.peers.length > 0 && !group.showsGrowth && !group.isLoop ? await writeChart(group, measurements) : "",
    results(group, measurements),
    group.jobs.flatMap(({ name, work }) => (work && !group.partOf ? [`- **${name}**: ${work}.`] : [])).join("\n"),
    conditions(measurements, counts),
  ];
  const isSuite = Boolean(group.jobs[0].suite);
  await replace(isSuite ? "suites.md" : "performance.md", group, whole);
  if (isSuite && !group.showsGrowth) await replace("performance.md", group, [overview(measurements)]);
}

/** @type {(name: string, group: import("./jobs.mjs").Group, parts: string[]) => Promise<void>} */
async function replace(name, group, parts) {
  const path = join(DOCS, name);
  const page = await readFile(path, "utf8");
  const opening = `<!-- \`npm run bench -- ${group.name} --write\` replaces everything from here to the next comment. -->`;
  const start = page.indexOf(opening);
  const end = page.indexOf(END, start);
  if (start < 0 || end < 0) throw new Error(`${path} must have these two lines:\n${opening}\n${END}`);
  await writeFile(path, await formatted([page.slice(0, start), opening, ...parts, page.slice(end)].join("\n\n")));
}

/** @type {(group: import("./jobs.mjs").Group, measurements: Measurement[]) => Promise<string>} Gives the image's link. */
async function writeChart(group, measurements) {
  const link = `charts/${group.name}.svg`;
  const path = join(DOCS, link);
  await mkdir(dirname(path), { recursive: true });
  await writeFile(path, chart(group.peers, measurements));
  return `![The ratios of the table below, as bars](${link})`;
}

/** @type {(measurements: Measurement[], counts: { warmUps: number, runs: number }) => string} */
function conditions(measurements, { warmUps, runs }) {
  const day = new Date().toISOString().slice(0, 10);
  const cores = `${os.cpus()[0]?.model.trim()}, ${os.availableParallelism()} cores`;
  const timings = new Map(measurements.flatMap((measurement) => [...measurement.timings]));
  const system = `${Math.round(os.totalmem() / 2 ** 30)} GiB, ${os.type()} ${os.arch()}, ${timings.get("pipeframe").runtime}`;
  timings.delete("one thread");
  const versions = [...timings].map(([name, { version }]) => `${name} ${version}`);
  return `Measured on ${day}, in ${runs} runs after ${warmUps} to warm up, on ${cores}, ${system}.\nVersions: ${versions.join(", ")}.`;
}
