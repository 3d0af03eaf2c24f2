// Runs cases until a deadline, or up to the number `end`. It notes each case's number in a file first, so that a crash or a hang can be traced.

import { openSync, writeSync } from "node:fs";
import { inspect } from "node:util";
import { randomOf } from "./random.mjs";
import { TARGETS, accepts } from "./targets.mjs";

const SLOW_MILLISECONDS = 2000;

const { name, seed, first, end, deadline, progress, counts } = JSON.parse(process.argv[2]);
const [target, file, seen] = [TARGETS[name], openSync(progress, "w"), new Set()];

for (let index = first; index === first || (index < end && Date.now() < deadline); index++) {
  writeSync(file, JSON.stringify({ index, counts }).padEnd(200), 0);
  const input = target.make(randomOf(seed, index));
  if (deadline === 0) console.log(inspect(input, { depth: null, maxStringLength: null }));
  const started = performance.now();
  try {
    counts[accepts(target, input) ? "accepted" : "refused"]++;
    if (performance.now() - started > SLOW_MILLISECONDS) throw new Error(`It took over ${SLOW_MILLISECONDS} ms.`);
  } catch (error) {
    counts.findings++;
    const kind = String(error).replaceAll(/\d+/g, "").slice(0, 100);
    if (!seen.has(kind)) console.log(`case ${index}: ${error}\n${inspect(input, { depth: null })}\n`);
    seen.add(kind);
  }
}
writeSync(file, JSON.stringify({ counts }).padEnd(200), 0);
