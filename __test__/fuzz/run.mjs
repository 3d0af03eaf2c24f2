// `npm run fuzz`: runs each target in a process of its own, which is started again after a crash or a hang.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { fail } from "../../scripts/run.mjs";
import { search, summaryOf } from "../differential/search.mjs";
import { TARGETS } from "./targets.mjs";

const HANG_MILLISECONDS = 20_000;
const NAMES = [...Object.keys(TARGETS), "differential"];

const NUMBER = { type: "string" };
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { minutes: NUMBER, cases: NUMBER, seed: NUMBER, case: NUMBER },
});
const minutes = Number(values.minutes ?? (values.cases ? Infinity : 10));
const cases = values.case ? 1 : Number(values.cases ?? Infinity);
const seed = Number(values.seed ?? Date.now() % 2 ** 31);
if (positionals.some((name) => !NAMES.includes(name)) || !(minutes > 0 && cases > 0) || !Number.isInteger(seed)) {
  fail(`Usage: npm run fuzz -- [${NAMES.join(" | ")}]... [--minutes 10] [--cases N] [--seed N] [--case N]`);
}

const folder = mkdtempSync(join(tmpdir(), "pipeframe-fuzz-"));
const progress = join(folder, "progress");

for (const name of positionals.length > 0 ? positionals : NAMES) {
  const findings = await (name === "differential" ? compare() : feed(name));
  if (findings > 0) process.exitCode = 1;
}
rmSync(folder, { recursive: true });

async function compare() {
  const deadline = Date.now() + minutes * 60_000;
  const counts = await search({ seed, first: Number(values.case ?? 0), cases, deadline, log: console.log });
  console.log(`differential, seed ${seed}: ${summaryOf(counts)}`);
  return counts.finding;
}

async function feed(name) {
  const deadline = values.case ? 0 : Math.min(Date.now() + minutes * 60_000, Number.MAX_SAFE_INTEGER);
  const end = Math.min(cases, Number.MAX_SAFE_INTEGER);
  let [first, counts] = [Number(values.case ?? 0), { accepted: 0, refused: 0, findings: 0 }];
  do {
    const { index, counts: latest, ending } = await work({ name, seed, first, end, deadline, progress, counts });
    counts = latest;
    if (index === undefined) break;
    console.log(`case ${index}: the process ended with ${ending}\n`);
    [first, counts.findings] = [index + 1, counts.findings + 1];
  } while (first < end && Date.now() < deadline);
  console.log(
    `${name}, seed ${seed}: ${counts.accepted} accepted, ${counts.refused} refused, ${counts.findings} findings`,
  );
  return counts.findings;
}

async function work(order) {
  const script = fileURLToPath(new URL("worker.mjs", import.meta.url));
  const child = spawn(process.execPath, [script, JSON.stringify(order)], { stdio: "inherit" });
  let before;
  const watch = setInterval(() => {
    const now = readFileSync(progress, "utf8");
    if (now === before) child.kill("SIGKILL");
    before = now;
  }, HANG_MILLISECONDS);
  const [status, signal] = await once(child, "exit");
  clearInterval(watch);
  return { ...JSON.parse(readFileSync(progress, "utf8")), ending: signal ?? status };
}
