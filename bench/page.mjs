// Puts a group's results into its section of docs/performance.md, and keeps the rest of the page.

import { mkdir, readFile, writeFile } from "node:fs/promises";
import os from "node:os";
import { dirname, join } from "node:path";
import { root } from "../scripts/run.mjs";
import { chart } from "./chart.mjs";
import { formatted, results } from "./report.mjs";

/** @typedef {import("./measure.mjs").Measurement} Measurement */

const DOCS = join(root, "docs");
const PAGE = join(DOCS, "performance.md");
const END = "<!-- End of the results. -->";

/**
 * @param {import("./jobs.mjs").Group} group
 * @param {Measurement[]} measurements
 * @param {{ warmUps: number, runs: number }} counts
 * @returns {Promise<void>}
 */
export async function writeSection(group, measurements, counts) {
  const page = await readFile(PAGE, "utf8");
  const opening = `<!-- \`npm run bench -- ${group.name} --write\` replaces everything from here to the next comment. -->`;
  const start = page.indexOf(opening);
  const end = page.indexOf(END, start);
  if (start < 0 || end < 0) throw new Error(`${PAGE} must have these two lines:\n${opening}\n${END}`);

  const parts = [
    page.slice(0, start),
    opening,
    group.peers.length > 0 ? await writeChart(group, measurements) : "",
    results(group, measurements),
    group.jobs.flatMap(({ name, work }) => (work ? [`- **${name}**: ${work}.`] : [])).join("\n"),
    conditions(measurements, counts),
    page.slice(end),
  ];
  await writeFile(PAGE, await formatted(parts.join("\n\n")));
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
function conditions([{ timings }], { warmUps, runs }) {
  const day = new Date().toISOString().slice(0, 10);
  const cores = `${os.cpus()[0]?.model.trim()}, ${os.availableParallelism()} cores`;
  const system = `${Math.round(os.totalmem() / 2 ** 30)} GiB, ${os.type()} ${os.arch()}, Node ${process.versions.node}`;
  const versions = [...timings].map(([name, { version }]) => `${name} ${version}`);
  return `Measured on ${day}, in ${runs} runs after ${warmUps} to warm up, on ${cores}, ${system}.\nVersions: ${versions.join(", ")}.`;
}
