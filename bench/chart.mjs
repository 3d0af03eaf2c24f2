// Draws each peer's time over pipeframe's as an SVG bar chart, on a logarithmic scale so that wins and losses weigh alike.

import { count, lead as leadOf, ratio } from "./report.mjs";

const COLORS = ["#0072b2", "#e69f00", "#009e73"];
const [WIDTH, LEFT, RIGHT, TOP] = [760, 230, 700, 52];
const [BAR, GAP] = [13, 7];

/**
 * @param {string[]} peers
 * @param {import("./measure.mjs").Measurement[]} measurements
 * @returns {string}
 */
export function chart(peers, measurements) {
  const leads = measurements.map((measurement) => peers.map((peer) => leadOf(measurement, peer)));
  const [least, most] = [Math.min(0.5, ...leads.flat()), Math.max(2, ...leads.flat())];
  const x = (/** @type {number} */ lead) =>
    Math.round(LEFT + ((RIGHT - LEFT) * Math.log(lead / least)) / Math.log(most / least));
  const step = peers.length * BAR + GAP;
  const height = TOP + measurements.length * step;

  const legend = peers.flatMap((peer, place) => [
    box(10 + place * 130, 30, 10, 10, COLORS[place]),
    text(25 + place * 130, 39, peer),
  ]);
  const bars = measurements.flatMap(({ job, size }, index) => {
    const top = TOP + index * step;
    return [
      text(10, top + (step - GAP) / 2 + 4, job.sizes.length > 1 ? `${job.name}, ${count(size)}` : job.name),
      ...leads[index].flatMap((lead, place) => {
        const [y, from, to] = [top + place * BAR, x(Math.min(1, lead)), x(Math.max(1, lead))];
        return [box(from, y, to - from, BAR - 2, COLORS[place]), text(to + 4, y + 10, ratio(lead))];
      }),
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" font-family="sans-serif" font-size="12">`,
    box(0, 0, WIDTH, height, "white"),
    text(10, 18, "Each peer's time over pipeframe's. Right of the line, pipeframe is the faster."),
    ...legend,
    ...bars,
    box(x(1), TOP - 4, 1, height - TOP, "black"),
    "</svg>\n",
  ].join("\n");
}

/** @type {(x: number, y: number, width: number, height: number, fill: string) => string} */
const box = (x, y, width, height, fill) =>
  `<rect x="${x}" y="${y}" width="${width}" height="${height}" fill="${fill}"/>`;

/** @type {(x: number, y: number, words: string) => string} */
const text = (x, y, words) =>
  `<text x="${x}" y="${y}">${words.replaceAll("&", "&amp;").replaceAll("<", "&lt;")}</text>`;
