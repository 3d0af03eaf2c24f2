// SQL: the texts of the tests, and queries from a small grammar, with tokens spliced in and out. One that reads is also run.
// Some are deep nests, which a worker must read with the same outcome, and which are not run.

import { readFileSync, readdirSync } from "node:fs";
import { DataFrame } from "pipeframe";
import { families } from "../support/families.mjs";
import { QUERY_LEVELS, VALUE_LEVELS, nested } from "../support/nests.mjs";
import { ROW, computes } from "../support/sql.mjs";
import { range } from "../support/values.mjs";
import { outcomeInWorker, read } from "./sql-reader.mjs";

const folder = new URL("../sql/", import.meta.url);
const QUERIES = readdirSync(folder)
  .filter((file) => file.endsWith(".mjs"))
  .flatMap((file) => readFileSync(new URL(file, folder), "utf8").match(/(?<=")(?:SELECT|WITH|VALUES) [^"]+/g) ?? [])
  .filter((text) => !text.includes("RECURSIVE"));
const EXPRESSIONS = families
  .flatMap(({ rules }) => rules.filter(({ check }) => check === computes))
  .flatMap(({ args }) => args.at(-1).map(([text]) => text));

const tokensOf = (text) => text.match(/'[^']*'|[\p{L}\d_.]+|[<>=!|:~-]+|\S/gu) ?? [];
const TOKENS = [...new Set([...QUERIES, ...EXPRESSIONS].flatMap(tokensOf))];
const OPERANDS = [
  ...DataFrame.columns(ROW),
  "NULL",
  "0",
  "-1",
  "39",
  "1e308",
  "9223372036854775807",
  "-9223372036854775808",
  "0.00000000000000000001",
  "''",
  "'é🦀'",
  "'\\'",
  "'%'",
  "'('",
  "ARRAY[]",
  "DATE '0001-01-01'",
  "INTERVAL '99999999 years'",
];
const DEEP = "/* deep */";
/** Forms that are valid only in some places or nowhere, and that sqlparser may try to read in more than one way. */
const ODD_LEVELS = [
  "NOT $",
  "INTERVAL $",
  "ARRAY[$]",
  "($, 1)",
  "$ IS NULL",
  "CASE $ WHEN 1 THEN 2 END",
  "position($, 'a')",
  "ceil($, n)",
  "person.f($)",
  "n = ANY (ARRAY[$])",
  "sum(n) OVER (ORDER BY $)",
  "(SELECT max(id) FROM birds WHERE id = $)",
];
const TABLE_LEVELS = ["($)", "($ CROSS JOIN (SELECT) a#)", "((SELECT) a# JOIN $ ON true)", "(SELECT * FROM $) a#"];
const TYPE_LEVELS = ["$[]", "ARRAY<$ >", "STRUCT<a $ >"];

function query(random, depth) {
  const { either, oneIn, pick } = random;
  const maybe = (make) => (oneIn(3) ? make() : "");
  const inner = () => (depth > 0 ? query(random, depth - 1) : "SELECT seen AS id, site FROM birds");
  const leaf = () => pick(["a.id", "a.site", "id", "b.site", "1", "NULL"]);
  const call = () => `${pick(["sum", "count", "min", "median", "array_agg"])}(${maybe(() => "DISTINCT")} ${leaf()})`;
  const value = () =>
    either(
      leaf,
      leaf,
      () => `${leaf()} ${pick([..."+-*/%"])} ${leaf()}`,
      () => `${call()} OVER (${maybe(() => `PARTITION BY ${leaf()}`)} ${maybe(() => `ORDER BY ${leaf()}`)})`,
      () => `(SELECT ${pick(["max(seen)", "count(*)", "seen"])} FROM birds c WHERE c.site = ${leaf()})`,
    );
  const test = () =>
    either(
      () => `${leaf()} ${pick(["=", "<", "<>", "IS DISTINCT FROM"])} ${leaf()}`,
      () => `${leaf()} ${maybe(() => "NOT")} IN (SELECT site FROM (${inner()}) d)`,
      () => `${maybe(() => "NOT")} EXISTS (SELECT 1 FROM sites e WHERE e.site ${pick([..."=<"])} ${leaf()})`,
      () => `${test()} ${pick(["AND", "OR"])} ${leaf()} > 2`,
    );
  const from = `${oneIn(2) ? "birds" : `(${inner()})`} a ${pick(["", "LEFT", "RIGHT", "FULL"])} JOIN sites b ON ${test()}`;
  const where = maybe(() => `WHERE ${test()}`);
  const select = oneIn(3)
    ? `SELECT ${call()} AS id, a.site FROM ${from} ${where} GROUP BY ${pick(["", "ROLLUP", "CUBE"])} (a.site)`
    : `SELECT ${maybe(() => "DISTINCT")} ${value()} AS id, ${value()} AS site FROM ${from} ${where}`;
  const more = maybe(() => `${pick(["UNION", "UNION ALL", "EXCEPT", "INTERSECT ALL"])} (${inner()})`);
  return `${select} ${more} ${maybe(() => "ORDER BY 2 DESC")} ${maybe(() => `LIMIT ${pick([0, 2])}`)}`;
}

/** A few forms in turn, up to and past the limits, around an operand that may be a long chain. */
function nest(random) {
  const { below, either, oneIn, pick } = random;
  const around = (levels, bottom) => {
    const chosen = range(1 + below(3), () => pick(levels));
    return nested(
      range(below(pick([10, 100, 700, 2500, 10_000])), () => pick(chosen)),
      bottom,
    );
  };
  const operand = pick(["1", "n", pick(OPERANDS)]) + (oneIn(8) ? " + 1".repeat(below(10_000)) : "");
  const value = () => around(oneIn(3) ? [...VALUE_LEVELS, ...ODD_LEVELS] : VALUE_LEVELS, operand);
  return either(
    () => `SELECT ${value()} FROM one`,
    () => `SELECT ${value()} FROM one`,
    () => around(QUERY_LEVELS, `SELECT ${oneIn(3) ? value() : operand} AS n FROM one`),
    () => `SELECT 1 FROM ${around(TABLE_LEVELS, pick(["one", "(one CROSS JOIN birds)"]))}`,
    () => `SELECT CAST(NULL AS ${around(TYPE_LEVELS, "INT")})`,
  );
}

export function make(random) {
  const { either, below, oneIn, pick } = random;
  const isDeep = oneIn(25);
  const tokens = tokensOf(
    isDeep
      ? nest(random)
      : either(
          () => pick(QUERIES),
          () => query(random, 2),
          () => `SELECT ${pick(EXPRESSIONS)} FROM one`,
          () => `SELECT ${pick(EXPRESSIONS)} FROM one`,
        ),
  );
  for (let left = below(3); left > 0; left--) {
    const operands = [...tokens.keys()].filter((at) => /^['\d]/.test(tokens[at]) || OPERANDS.includes(tokens[at]));
    either(
      () => tokens.splice(pick(operands) ?? 0, 1, pick(OPERANDS)),
      () => tokens.splice(pick(operands) ?? 0, 1, pick(OPERANDS)),
      () => tokens.splice(pick(operands) ?? 0, 1, `(${pick(EXPRESSIONS)})`),
      () => tokens.splice(below(tokens.length), below(3), ...random.some(2, () => pick(TOKENS))),
    );
  }
  return (isDeep ? DEEP : "") + tokens.join(" ");
}

export function run(text) {
  if (!text.startsWith(DEEP)) return void DataFrame.toRowsSync(read(text));
  const there = outcomeInWorker(text);
  const compare = (here) => {
    if (here !== there) throw new Error(`The main thread gave ${here}, and a worker ${there}.`);
  };
  try {
    read(text);
  } catch (error) {
    compare(error.code ?? String(error));
    throw error;
  }
  compare("read");
}
