// The text of docs/functions.md.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fail, root } from "../run.mjs";
import { SQL_NAMES, sqlOf } from "./sql.mjs";
import { documentedIn } from "./tsdoc.mjs";

export const PAGE = join(root, "docs/functions.md");

const INTRODUCTION = `# Functions

<!-- \`npm run docs:functions\` writes this page. To change a line, change the function's TSDoc. -->

Each function has a line here. Your editor shows the rest of its description, with an example.

- The subject comes last and alone, and is not shown: \`sub(other)\` is used as \`pipe(x, Expr.sub(other))\`.
- Some functions have no subject, and start a pipe: \`Expr.coalesce([x, 0])\`. Their SQL has no \`x\`.
- A function without parentheses is used bare: \`pipe(x, Expr.sum)\`. A \`?\` marks an argument that may be left out.
- A terminal such as \`toRows\` also takes options: \`DataFrame.toRows(frame, { signal })\`.
- The SQL is what \`Expr.toSql\` prints for the subject \`x\`, with examples for the arguments that are not expressions.
- Names after "also" are other functions of [SQL](sql.md#functions) that do this work. Their arguments may differ.`;

const ONLY_IN_SQL = {
  add_all: "`add_all(1, 2, 3)` adds from the left, and is 6.",
  array_any: "`array_any([1, 2], 1, '<')` is `1 < ANY([1, 2])`.",
  date: "`date(x)` is `CAST(x AS DATE)`.",
  list_item: "`list_item('i')` is the current item, as in `list_transform(x, 'i', list_item('i') + 1)`.",
  not_null: "`not_null(x)` is `x`, and fails on a null.",
  pi: "`pi()` is 3.14159….",
  raise_error: "`raise_error('text')` fails with that text on a row that reaches it.",
  time_steps:
    "`time_steps(origin, from, to, step)` lists `from`, and then the steps from the origin that come before `to`. " +
    "`time_steps(0, 1, 10, 3)` is `[1, 3, 6, 9]`.",
};

export function functionsPage() {
  const [top, frame, expr, ...entries] = documentedIn(
    ["", "frame/", "expr/", "plot/", "testing/", "spark/"].map((folder) => `src/${folder}index.ts`),
  );
  const sql = new Map(expr.map((member) => [member.name, sqlOf(member)]));
  const named = new Set([...sql.values()].flatMap(({ text, names }) => [...names, ...calledIn(text)]));
  return `${[
    INTRODUCTION,
    "## pipeframe",
    table(top),
    "## DataFrame",
    ...byCategory(frame, table),
    "## Expr",
    ...byCategory(expr, (members) => table(members, sql)),
    "### More functions of SQL",
    "These have no pipe function of their own. [SQL](sql.md#functions) lists all functions by subject.",
    SQL_NAMES.filter((name) => !named.has(name))
      .map((name) => `- ${ONLY_IN_SQL[name] ?? fail(`Describe ${name} in ONLY_IN_SQL.`)}`)
      .join("\n"),
    ...["plot", "testing", "spark"].flatMap((name, index) => [`## pipeframe/${name}`, table(entries[index])]),
  ].join("\n\n")}\n`;
}

/** A heading and a table for each category, in the order of the API reference. */
function byCategory(members, tableOf) {
  const { categoryOrder } = JSON.parse(readFileSync(join(root, "typedoc.json"), "utf8"));
  const place = (name) => categoryOrder.indexOf(categoryOrder.includes(name) ? name : "*");
  return [...new Set(members.map(({ category }) => category))]
    .sort()
    .sort((left, right) => place(left) - place(right))
    .flatMap((name) => [`### ${name}`, tableOf(members.filter(({ category }) => category === name))]);
}

/** A `…Sync` twin shares the line of its function. */
function table(members, sql) {
  const has = (name) => members.some((member) => member.name === name);
  const hasSql = members.some(({ name }) => sql?.get(name).text);
  const rows = members
    .filter(({ name }) => !(name.endsWith("Sync") && has(name.slice(0, -"Sync".length))))
    .map(({ name, parameters, summary }) => [
      code(usage(name, parameters)) + (has(`${name}Sync`) ? `, ${code(`${name}Sync`)}` : ""),
      summary,
      ...(hasSql ? [sqlCell(sql.get(name))] : []),
    ]);
  const headings = ["function", "what it does", ...(hasSql ? ["in SQL"] : [])];
  return [headings, headings.map(() => "---"), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`)
    .join("\n");
}

const calledIn = (text) => text.match(/\w+(?=\()/g) ?? [];

const code = (text) => `\`${text}\``;

const usage = (name, parameters) =>
  parameters ? `${name}(${parameters.map((it) => it.name + (it.optional ? "?" : "")).join(", ")})` : name;

function sqlCell({ text, names }) {
  const others = names.filter((name) => !text.startsWith(`${name}(`));
  return (text ? code(text) : "") + (others.length > 0 ? `; also ${others.map(code).join(" ")}` : "");
}
