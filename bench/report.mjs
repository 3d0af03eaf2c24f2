// A group's measurements as Markdown, for the terminal and for docs/performance.md.

import { fileURLToPath } from "node:url";
import * as prettier from "prettier";
import { LIBRARIES } from "./libraries.mjs";

/**
 * @typedef {import("./jobs.mjs").Group} Group
 * @typedef {import("./measure.mjs").Measurement} Measurement
 */

/** @type {(group: Group, measurements: Measurement[]) => Promise<string>} */
export const summary = (group, measurements) => formatted(`## ${group.name}\n\n${results(group, measurements)}`);

/** @type {(group: Group, measurements: Measurement[]) => string} */
export function results(group, measurements) {
  const unit = group.isLoop ? "microseconds for one call" : "milliseconds";
  const legend = `Times are in ${unit}: the median, then the range of the middle half of the runs.`;
  if (group.showsGrowth) return [legend, growth(group, measurements)].join("\n\n");
  if (group.isLoop)
    return [`${legend} A ratio above 1 means that pipeframe is the faster.`, loops(measurements)].join("\n\n");
  const [libraries, peers] = [librariesOf(measurements), peersOf(measurements)];
  const rows = measurements.map((measurement) => [
    measurement.job.name,
    count(measurement.size),
    ...libraries.map((library) => time(measurement.timings.get(library), 1)),
    ...peers.map((peer) => ratio(lead(measurement, peer))),
  ]);
  if (peers.length > 0 && measurements.length > 2) {
    const means = peers.map((peer) => geometricMean(leads(measurements, peer)));
    rows.push(["geometric mean", "", ...libraries.map(() => ""), ...means.map(ratio)]);
  }
  const header = ["job", sizeUnit(group), ...libraries, ...peers.map((peer) => `${peer} / pipeframe`)];
  return [
    legend,
    ...(peers.length > 0 ? ["A ratio above 1 means that pipeframe is the faster."] : []),
    table(header, rows),
    ...(group.showsMemory ? ["Peak memory, in MiB:", memory(measurements)] : []),
  ].join("\n\n");
}

/** Each job has its own peers, so each peer has a line. @type {(measurements: Measurement[]) => string} */
function loops(measurements) {
  const rows = measurements.flatMap((measurement) => {
    const { job, size, timings } = measurement;
    const own = [job.name, count(size), time(timings.get("pipeframe"), 1000)];
    const peers = [...timings.keys()].filter((library) => library !== "pipeframe");
    const ofPeer = (/** @type {string} */ peer) => [
      peer,
      time(timings.get(peer), 1000),
      ratio(timings.has("pipeframe") ? lead(measurement, peer) : undefined),
    ];
    return peers.length === 0
      ? [own]
      : peers.map((peer, line) => [...(line === 0 ? own : ["", "", ""]), ...ofPeer(peer)]);
  });
  return table(["job", "rows", "pipeframe", "peer", "its time", "ratio"], rows);
}

/** A suite in a line for each peer. @type {(measurements: Measurement[]) => string} */
export function overview(measurements) {
  const rows = peersOf(measurements).map((peer) => {
    const ranked = measurements.filter((each) => lead(each, peer)).toSorted((a, b) => lead(a, peer) - lead(b, peer));
    const all = leads(measurements, peer);
    const worst = ranked.slice(0, 3).map((each) => `${each.job.name} ${ratio(lead(each, peer))}`);
    return [
      peer,
      ratio(geometricMean(all)),
      `${all.filter((each) => each > 1).length} of ${all.length}`,
      worst.join(", "),
    ];
  });
  return table(["peer", "its time / pipeframe's, geometric mean", "pipeframe is faster in", "lowest"], rows);
}

/** @type {(measurements: Measurement[]) => string[]} */
const librariesOf = (measurements) =>
  [...LIBRARIES.keys()].filter((library) => measurements.some(({ timings }) => timings.has(library)));

/** @type {(measurements: Measurement[]) => string[]} */
export function peersOf(measurements) {
  const [first, ...others] = librariesOf(measurements);
  return first === "pipeframe" ? others : [];
}

/** A peer's time over pipeframe's, if the peer did the job. @type {(measurement: Measurement, peer: string) => number | undefined} */
export const lead = ({ timings }, peer) =>
  timings.has(peer) ? timings.get(peer).median / timings.get("pipeframe").median : undefined;

/** @type {(measurements: Measurement[], peer: string) => number[]} */
const leads = (measurements, peer) => measurements.flatMap((measurement) => lead(measurement, peer) ?? []);

/** @type {(group: Group) => string} */
const sizeUnit = (group) => (group.jobs[0].suite ? "scale" : "rows");

/** @type {(group: Group, measurements: Measurement[]) => string} */
function growth(group, measurements) {
  const [peers, [library]] = [peersOf(measurements), librariesOf(measurements)];
  const rows = [...new Set(measurements.map(({ job }) => job))].map((job) => {
    const own = measurements.filter((each) => each.job === job);
    const [first, last] = [own[0], own.at(-1)].map(({ timings }) => timings.get(library));
    const peaks = [first, last].map(({ megabytes }) => count(Math.round(megabytes)));
    return [
      job.name,
      time(first, 1),
      time(last, 1),
      ratio(last.median / first.median),
      ...(group.showsMemory ? [...peaks, ratio(last.megabytes / first.megabytes)] : []),
      ...peers.map((peer) => ratio(lead(own.at(-1), peer))),
    ];
  });
  const sizes = [measurements[0], measurements.at(-1)].map(({ size }) =>
    sizeUnit(group) === "scale" ? `scale ${size}` : `${count(size)} rows`,
  );
  const header = [
    "job",
    ...sizes,
    "growth",
    ...(group.showsMemory ? [...sizes.map((size) => `peak MiB, ${size}`), "growth"] : []),
    ...peers.map((peer) => `${peer} / pipeframe, ${sizes[1]}`),
  ];
  return table(header, rows);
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

/** @type {(timing: import("./measure.mjs").Spread | undefined, scale: number) => string} */
const time = (timing, scale) =>
  timing ? `${digits(timing.median * scale)} (${digits(timing.low * scale)}–${digits(timing.high * scale)})` : "";

/** @type {(factor: number | undefined) => string} */
export const ratio = (factor) => (factor === undefined ? "" : `${digits(factor)}×`);

const digits = new Intl.NumberFormat("en-US", { minimumSignificantDigits: 3, maximumSignificantDigits: 3 }).format;
export const count = new Intl.NumberFormat("en-US").format;

/** @type {(markdown: string) => Promise<string>} */
export const formatted = async (markdown) =>
  prettier.format(markdown, { ...(await prettier.resolveConfig(fileURLToPath(import.meta.url))), parser: "markdown" });
