// The text of a finding: what went wrong, and a program that shows it when run from the project's root.

import { programOf } from "./program.mjs";
import { SCHEMA, keptCells, lengthOf } from "./tables.mjs";
import { stepsOf, tablesIn } from "./tree.mjs";
import { js } from "./types.mjs";

const MOST_SHOWN_ROWS = 20;

export function reportOf(trial, { summary, detail = "No fault was found." }) {
  const { query, tuning, memoryLimit } = trial;
  const tables = tablesIn(query).map((table) => `const ${table.name} = ${tableOf(trial, table)};`);
  const isTuned = Boolean(tuning.skip ?? tuning.force);
  return [
    `// ${summary}`,
    ...detail.split("\n").map((line) => `// ${line.slice(0, 400)}`),
    `import { DataFrame, Expr, col, ${memoryLimit ? "configure, " : ""}lit, param, pipe } from "pipeframe";`,
    ...(tables.some((text) => text.includes("frameOf"))
      ? ['import { frameOf } from "./__test__/differential/sources.mjs";']
      : []),
    ...(isTuned ? ['import { tune } from "./__test__/support/tuning.mjs";'] : []),
    ...tables,
    ...(isTuned ? [`tune(${js(tuning)});`] : []),
    ...(memoryLimit ? [`configure(${js({ memoryLimit })});`] : []),
    programOf(trial),
    "console.log(result);",
  ].join("\n");
}

function tableOf({ query, sources }, table) {
  const source = sources[table.name];
  if (source !== "memory" || lengthOf(table) > MOST_SHOWN_ROWS) return `await frameOf(${js(table)}, "${source}")`;
  const scans = stepsOf(query).filter((step) => step.table === table);
  const names = [...new Set(scans.flatMap(({ outputs }) => outputs.map(({ value }) => value.name)))];
  const schema = Object.fromEntries(names.map((name) => [name, SCHEMA[name]]));
  return `DataFrame.fromColumns(${js(keptCells(table, names))}, ${js({ schema })})`;
}
