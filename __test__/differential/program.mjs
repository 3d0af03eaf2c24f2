// The program of a case: statements that expect a frame for each table, and leave the answer in `result`.

import { asParam, asPipe } from "./as-pipe.mjs";
import { asSql } from "./as-sql.mjs";
import { nodesOf, tablesIn } from "./tree.mjs";
import { js, jsObject } from "./types.mjs";

const direct = (text) => ({ finish: () => [`const result = ${text};`] });

const inBatches = (size) => ({
  finish: () => [
    "const result = [];",
    `for await (const rows of DataFrame.batches(${size})(frame)) result.push(...rows);`,
  ],
});

/** The query is prepared for its first table, and `run` gives the call that passes it that table. */
const prepared = (output, takesParams, run) => ({
  takesParams,
  isPrepared: true,
  finish: (table, params) => [
    `const step = DataFrame.prepare(DataFrame.schema(${table}), query, { output: "${output}" });`,
    `const result = await step.${run(table, `{ params: ${params} }`)};`,
  ],
});

export const TERMINALS = {
  toColumns: direct("await DataFrame.toColumns(frame)"),
  toColumnsSync: direct("DataFrame.toColumnsSync(frame)"),
  toRows: direct("await DataFrame.toRows(frame)"),
  count: direct("await DataFrame.count(frame)"),
  collect: direct("DataFrame.toColumnsSync(await DataFrame.collect(frame))"),
  batches: inBatches(1000),
  prepare: prepared("columns", false, (table) => `run(${table})`),
  prepareWithParams: prepared("columns", true, (table, options) => `run(${table}, ${options})`),
  prepareOnValues: prepared("rows", true, (table, options) => `runSync(DataFrame.toColumnsSync(${table}), ${options})`),
};

export function programOf({ language, query, terminal }) {
  const { takesParams, isPrepared, finish } = TERMINALS[terminal];
  const tables = tablesIn(query).map(({ name }) => name);
  const open = takesParams ? [...nodesOf(query)].filter((node) => node.open) : [];
  const params = new Map(open.map((node, place) => [node, `p${place + 1}`]));
  const byName = (text) => jsObject([...params].map(([node, name]) => [name, text(name, node)]));
  const parameter = (node) => params.get(node);

  const options = params.size > 0 ? `, { params: ${byName(asParam)} }` : "";
  const frame =
    language === "pipe"
      ? asPipe(query, parameter)
      : [
          `const text = \`${asSql(query, parameter)}\`;`,
          `const frame = DataFrame.sql(text, { ${tables.join(", ")} }${options});`,
        ];
  const statements = isPrepared ? [`const query = (${tables[0]}) => {`, ...frame, "return frame;", "};"] : frame;
  return [
    ...statements,
    ...finish(
      tables[0],
      byName((_, { value }) => js(value)),
    ),
  ].join("\n");
}
