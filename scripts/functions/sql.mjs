// The SQL of each member of `Expr`, as the build prints and reads it.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Expr, col, lit, pipe } from "pipeframe";
import { root } from "../run.mjs";

const manual = readFileSync(join(root, "docs/sql.md"), "utf8");
const tableOfNames = manual.split("\n## Functions")[1].split("\n## ")[0].match(/^\|.*/gm).join("");

/** A test of the plan crate holds that table to the functions that SQL knows. */
export const SQL_NAMES = [...new Set(Array.from(tableOfNames.matchAll(/`(\w+)`/g), ([, name]) => name))];

/** `Expr.toSql` prints no subquery. */
const WRITTEN = new Map(Object.entries({ exists: "EXISTS (SELECT …)", scalar: "(SELECT …)" }));

/** The functions of SQL that are read as several nodes or as an option, by the member that does their work. */
const COMPOSED = new Map(
  Object.entries({
    bitXor: ["xor"],
    concat: ["concat_ws"],
    cond: ["if", "iif"],
    countIf: ["count_if"],
    degrees: ["degrees"],
    jsonChild: ["json_extract_path"],
    jsonGet: ["json_extract_path_text"],
    lag: ["lag_ignore_nulls"],
    lead: ["lead_ignore_nulls"],
    listAppend: ["array_append"],
    listConcat: ["array_cat"],
    listPrepend: ["array_prepend"],
    listSlice: ["list_slice"],
    log: ["log"],
    makeDate: ["make_date"],
    mod: ["mod"],
    nthValue: ["nth_value_ignore_nulls"],
    quantile: ["percentile_cont"],
    quantileDisc: ["percentile_disc"],
    radians: ["radians"],
    round: ["round_away"],
    strPadEnd: ["rpad"],
    strPadStart: ["lpad"],
    strReplaceRegex: ["regexp_replace"],
    strSplit: ["string_to_array"],
    strToDate: ["try_to_date"],
    strToDatetime: ["try_strptime"],
  }),
);

/** These change an aggregate, so a column cannot be their subject. */
const OF_AGGREGATES = ["distinct", "over", "where"];

/** `text` is the member's SQL, and `names` are the functions of SQL that do its work. */
export function sqlOf(member) {
  const isAboutTrees = ["The tree", "SQL", "Your own functions"].includes(member.category);
  const [node] = isAboutTrees || WRITTEN.has(member.name) ? [] : nodesOf(member);
  const [printed = WRITTEN.get(member.name) ?? ""] = node ? tried(() => Expr.toSql(node)) : [];
  const isPlainCall = node?.fun && isPlain(node) && !OF_AGGREGATES.includes(member.name);
  const isSame = (name) =>
    isComposed(name) ? COMPOSED.get(member.name)?.includes(name) : isPlainCall && READ.get(name).includes(keyOf(node));
  // A parameter's name only stands for its argument, so it needs no quotes where it is a keyword.
  const text = printed.replaceAll(/"(\w+)"/g, (quoted, word) => (isParameter(member, word) ? word : quoted));
  return { text, names: SQL_NAMES.filter(isSame) };
}

const isComposed = (name) => [...COMPOSED.values()].flat().includes(name);
const isParameter = ({ parameters = [] }, word) => parameters.some(({ name }) => name === word);

/** The member's nodes. An argument is a column with the parameter's name, or else the value in the example. */
function nodesOf(member) {
  const { name, parameters, given } = member;
  const column = col(isParameter(member, "x") ? "y" : "x");
  const subject = OF_AGGREGATES.includes(name) ? Expr.sum(column) : column;
  const withSubject = (made) => (typeof made === "function" ? made(subject) : made);
  if (!parameters) return tried(() => withSubject(Expr[name]));

  const choices = parameters.flatMap((parameter, index) => {
    if (parameter.optional && (index >= given.length || parameter.name === "options")) return [];
    const value = new Function("Expr", "col", "lit", "pipe", `return ${given[index]}`);
    const ofExample = () => value(Expr, col, lit, pipe);
    return [given[index]?.startsWith("[") ? [ofExample] : [() => col(parameter.name), ofExample]];
  });
  const lists = choices.reduce((heads, makers) => heads.flatMap((head) => makers.map((it) => [...head, it])), [[]]);
  return lists.flatMap((makers) => tried(() => withSubject(Expr[name](...makers.map((make) => make())))));
}

/** What `make` gives, or nothing if pipeframe refuses it. */
export function tried(make) {
  try {
    return [make()];
  } catch (error) {
    if (error.name === "PipeframeError") return [];
    throw error;
  }
}

const isPlain = ({ args }) => args.every(({ kind }) => ["Column", "Literal", "Wildcard"].includes(kind));
const keyOf = ({ fun, distinct }) => JSON.stringify([fun, Boolean(distinct)]);

const ARGUMENTS = ["", "a", "a, b", "a, b, c", "a, b, c, d", "'day', a"];

/** For each name, the functions that its calls are read as. */
const READ = new Map(
  SQL_NAMES.map((name) => [
    name,
    ARGUMENTS.flatMap((list) => [`${name}(${list})`, `${name}(${list}) OVER ()`])
      .flatMap((call) => tried(() => Expr.sql(call)))
      .filter((node) => node.fun && isPlain(node))
      .map(keyOf),
  ]),
);
