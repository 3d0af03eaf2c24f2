// A group's measurements as Markdown, for the terminal and for docs/performance.md.

import { fileURLToPath } from "node:url";
import * as prettier from "prettier";

/**
 * @typedef {import("./jobs.mjs").Group} Group
 * @typedef {import("./measure.mjs").Measurement} Measurement
 */

/** @type {(group: Group, measurements: Measurement[]) => Promise<string>} */
export const summary = (group, measurements) => formatted(`## ${group.name}\n\n${results(group, measurements)}`);

/** @type {(group: Group, measurements: Measurement[]) => string} */
export function results(group, measurements) {
  const unit = group.isLoop ? "microseconds for one call" : "milliseconds";
  return [
    `Times are in ${unit}: the median, then the range of the middle half of the runs.`,
    ...(group.peers.length === 0 ? [growth(measurements)] : comparison(group, measurements)),
    ...(group.showsMemory ? ["Peak memory, in MiB:", memory(measurements)] : []),
  ].join("\n\n");
}

/** @type {(group: Group, measurements: Measurement[]) => string[]} */
function comparison(group, measurements) {
  const libraries = [...measurements[0].timings.keys()];
  const peers = libraries.includes("pipeframe") ? libraries.filter((library) => library !== "pipeframe") : [];
  const lead = (/** @type {Measurement} */ { timings }, /** @type {string} */ peer) =>
    timings.get(peer).median / timings.get("pipeframe").median;

  const rows = measurements.map((measurement) => [
    measurement.job.name,
    count(measurement.rows),
    ...libraries.map((library) => time(measurement.timings.get(library), group.isLoop ? 1000 : 1)),
    ...peers.map((peer) => ratio(lead(measurement, peer))),
  ]);
  const header = ["job", "rows", ...libraries, ...peers.map((peer) => `${peer} / pipeframe`)];
  if (peers.length === 0) return [table(header, rows)];

  if (!group.isLoop && measurements.length > 2) {
    const means = peers.map((peer) => geometricMean(measurements.map((measurement) => lead(measurement, peer))));
    rows.push(["geometric mean", "", ...libraries.map(() => ""), ...means.map(ratio)]);
  }
  return ["A ratio above 1 means that pipeframe is the faster.", table(header, rows)];
}

/** @type {(measurements: Measurement[]) => string} */
function growth(measurements) {
  const rows = measurements.map(({ job, rows, timings }, index) => {
    const ours = timings.get("pipeframe");
    const before = measurements[index - 1];
    const rise = before?.job === job ? ratio(ours.median / before.timings.get("pipeframe").median) : "";
    return [job.name, count(rows), time(ours, 1), rise];
  });
  return table(["job", "rows", "pipeframe", "over the size before"], rows);
}

/** @type {(measurements: Measurement[]) => string} */
const memory = (measurements) =>
  table(
    ["job", ...measurements[0].timings.keys()],
    measurements.map(({ job, timings }) => [
      job.name,
      ...[...timings.values()].map(({ megabytes }) => count(Math.round(megabytes))),
    ]),
  );

/** @type {(header: string[], rows: string[][]) => string} */
const table = (header, rows) =>
  [header, header.map((_, column) => (column === 0 ? "-" : "-:")), ...rows]
    .map((cells) => `| ${cells.join(" | ")} |`)
    .join("\n");

/** @type {(numbers: number[]) => number} */
const geometricMean = (numbers) => Math.exp(numbers.reduce((sum, each) => sum + Math.log(each), 0) / numbers.length);

/** @type {(timing: import("./measure.mjs").Spread, scale: number) => string} */
const time = ({ median, low, high }, scale) =>
  `${digits(median * scale)} (${digits(low * scale)}–${digits(high * scale)})`;

/** @type {(factor: number) => string} */
export const ratio = (factor) => `${digits(factor)}×`;

const digits = new Intl.NumberFormat("en-US", { minimumSignificantDigits: 3, maximumSignificantDigits: 3 }).format;
export const count = new Intl.NumberFormat("en-US").format;

/** @type {(markdown: string) => Promise<string>} */
export const formatted = async (markdown) =>
  prettier.format(markdown, { ...(await prettier.resolveConfig(fileURLToPath(import.meta.url))), parser: "markdown" });
