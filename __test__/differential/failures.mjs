// When a query may fail: only if a value that one of its functions refuses reaches that function.

import { asProbe } from "./as-duckdb.mjs";
import { ask } from "./duckdb.mjs";
import { FALLIBLE } from "./functions.mjs";
import { canFail, filter, hasSubquery, hasWindow, partsOf, stepsOf } from "./tree.mjs";

export const blamesValue = ({ code }) => code === "CAST_FAILED" || code === "OVERFLOW";

/**
 * The steps that a bad value reaches. A filter that does not read what its input computes counts as coming first, unless
 * the optimizer is partly off.
 */
export async function failingSteps({ query, tuning }) {
  const steps = stepsOf(query);
  const failing = [];
  for (const step of steps.filter(canFail)) {
    const guard = !tuning.skip && steps.find((it) => it.input === step && it.kind === "filter" && movesBelow(it, step));
    const input = guard ? filter(step.input, guard.condition) : step.input;
    const values = step.outputs?.map(({ value }) => value) ?? [step.condition];
    for (const value of values.filter(canFail)) if (await meetsBadValue(input, value)) failing.push(step);
  }
  return failing;
}

async function meetsBadValue(input, value) {
  try {
    await ask(asProbe(input, riskOf(value)));
    return false;
  } catch (error) {
    if (/^(Conversion|Out of Range) Error/.test(error.message)) return true;
    throw error;
  }
}

/** The part that may fail, with its branch. DuckDB would rewrite a comparison around it so that it cannot. */
const riskOf = (value) => partsOf(value).find(({ op }) => op === "when" || op in FALLIBLE);

const movesBelow = (above, { kind, outputs }) =>
  kind === "extend" &&
  ![canFail, hasSubquery, hasWindow].some((has) => has(above)) &&
  !partsOf(above).some(({ name }) => outputs.some((output) => output.name === name));

/** Whether a case reads every row and column that it would from memory and untuned, so that it must fail just the same. */
export const readsAll = ({ query, sources, terminal, tuning }) =>
  terminal !== "count" &&
  !tuning.skip &&
  !Object.values(sources).some((source) => source.startsWith("parquet")) &&
  !stepsOf(query).some((step) => ["limit", "tail"].includes(step.kind) || hasSubquery(step));
