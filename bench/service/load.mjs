// `npm run bench:service [-- MINUTES]`: load on the pricing service. It fails for a wrong answer or memory that grows.

import { execFileSync } from "node:child_process";
import { fail } from "../../scripts/run.mjs";
import { BAD_CALLS, goodCall, startService } from "./requests.mjs";

const CONNECTIONS = 16;
const SAMPLES = 10;
const GROWTH_MEGABYTES = 64;

const minutes = Number(process.argv[2] ?? 5);
if (!(minutes > 0)) fail("Usage: npm run bench:service [-- MINUTES]");

const good = Array.from({ length: 997 }, (_, number) => goodCall(number));
const service = await startService();
/** @type {() => number} */
const resident = () => Math.round(Number(execFileSync("ps", ["-o", "rss=", "-p", String(service.pid)])) / 1024);

const [times, megabytes, end] = [[], [], performance.now() + minutes * 60_000];
const sampler = setInterval(() => megabytes.push(resident()), (minutes * 60_000) / (SAMPLES + 0.5));
let sent = 0;

/** @type {() => Promise<void>} */
async function client() {
  while (performance.now() < end) {
    const [number, started] = [sent++, performance.now()];
    const isBad = number % 10 === 0;
    await service.check(isBad ? BAD_CALLS[(number / 10) % BAD_CALLS.length] : good[number % good.length]);
    if (!isBad) times.push(performance.now() - started);
  }
}

try {
  await Promise.all(Array.from({ length: CONNECTIONS }, client));
} finally {
  clearInterval(sampler);
  service.stop();
}

const sorted = Float64Array.from(times).sort();
/** @type {(share: number) => string} */
const percentile = (share) => sorted[Math.floor(share * (sorted.length - 1))].toFixed(1);
console.log(
  `${sent} requests in ${minutes} minutes, ${Math.round(sent / minutes / 60)} a second; every answer was right.`,
);
console.log(`Good requests: median ${percentile(0.5)} ms, p99 ${percentile(0.99)} ms.`);
console.log(`Resident MiB, at even steps: ${megabytes.join(", ")}.`);
if (Math.max(...megabytes) - megabytes[1] > GROWTH_MEGABYTES) fail("The service's memory grew.");
