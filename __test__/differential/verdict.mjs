// Runs one case in DuckDB and in pipeframe, and judges it. A verdict has an `outcome`, and a finding also has a `summary`,
// which stays the same while the case shrinks, and a `detail`.

import { DataFrame, Expr, col, configure, lit, param, pipe } from "pipeframe";
import { tune } from "../support/tuning.mjs";
import { asDuckdb } from "./as-duckdb.mjs";
import { differenceOf } from "./compare.mjs";
import { ask, askUnoptimized, load } from "./duckdb.mjs";
import { blamesValue, failingSteps, readsAll } from "./failures.mjs";
import { TERMINALS, programOf } from "./program.mjs";
import { frameOf } from "./sources.mjs";
import { tablesIn } from "./tree.mjs";

const AsyncFunction = (async () => {}).constructor;

const finding = (summary, detail) => ({ outcome: "finding", summary, detail });

/** `turnOf(engine)` is awaited before each engine runs, so that a crash or a hang can be laid at the right door. */
export async function verdictOf(trial, folder, turnOf) {
  const { query } = trial;
  const sql = asDuckdb(query);
  await turnOf("DuckDB");
  for (const table of tablesIn(query)) await load(table);
  let expected, failing;
  try {
    expected = await ask(sql);
    failing = await failingSteps(trial);
  } catch (error) {
    return { outcome: "unanswered", detail: error.message.split("\n")[0] };
  }

  await turnOf("pipeframe");
  const { result, error } = await run(trial, folder);
  if (trial.memoryLimit && error?.code === "LIMIT_EXCEEDED") return { outcome: "refused" };
  if (error && !(blamesValue(error) && failing.length > 0)) {
    return finding(`${error.code ?? error.name}: ${withoutParticulars(error.message)}`, error.message);
  }
  if (!error && failing.includes(query) && trial.terminal !== "count") {
    return finding("no failure", "The result needs a value that cannot be computed.");
  }
  if (failing.length > 0 && readsAll(trial) && !error !== !(await run(plainly(trial), folder)).error) {
    return finding(
      "fails in one way only",
      `It ${error ? "fails" : "succeeds"} as shown, but not with toColumns, from memory and untuned.`,
    );
  }
  if (error) return { outcome: "refused" };

  const difference = differenceOf(query, result, expected);
  if (!difference) return { outcome: "agreed", isEmpty: expected[0].length === 0 };
  // DuckDB's optimizer has faults too.
  await turnOf("DuckDB");
  const again = await askUnoptimized(sql).catch(() => expected);
  return differenceOf(query, result, again) ? finding(difference.summary, difference.detail) : { outcome: "agreed" };
}

async function run(trial, folder) {
  const scope = { DataFrame, Expr, col, lit, param, pipe };
  const program = `${programOf(trial)}\nreturn result;`;
  try {
    for (const table of tablesIn(trial.query))
      scope[table.name] = await frameOf(table, trial.sources[table.name], folder);
    tune(trial.tuning);
    configure({ memoryLimit: trial.memoryLimit });
    return { result: await new AsyncFunction(...Object.keys(scope), program)(...Object.values(scope)) };
  } catch (error) {
    return { error };
  } finally {
    tune({});
    configure({ memoryLimit: Infinity });
  }
}

/** A parameter stays one, since a plan cannot know its value. */
const plainly = (trial) => ({
  ...trial,
  sources: {},
  tuning: {},
  memoryLimit: undefined,
  terminal: TERMINALS[trial.terminal].takesParams ? "prepareWithParams" : "toColumns",
});

const withoutParticulars = (message) =>
  message
    .split("\n")[0]
    .replaceAll(/"[^"]*"|`[^`]*`|\w*\d+/g, "_")
    .slice(0, 100);
