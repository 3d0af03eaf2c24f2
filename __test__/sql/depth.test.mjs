// Deep SQL, on the main thread and on a worker's smaller stack. crates/plan tries more forms, without running them.

import { once } from "node:events";
import test from "ava";
import * as pipeframe from "pipeframe";
import { QUERY_LEVELS, VALUE_LEVELS, nested } from "../support/nests.mjs";
import { inWorker } from "../support/processes.mjs";
import { range } from "../support/values.mjs";

const deep = (level, depth, bottom) => nested(Array(depth).fill(level), bottom);
const value = (level, depth, bottom = "1") => `SELECT ${deep(level, depth, bottom)} AS n`;
const query = (level, depth, bottom = "1") => deep(level, depth, `SELECT ${bottom} AS n`);
const table = (level, depth, bottom) => `SELECT n FROM ${deep(level, depth, bottom)}`;
const everyForm = (depth, bottom) => [
  ...VALUE_LEVELS.map((level) => value(level, depth, bottom)),
  ...QUERY_LEVELS.map((level) => query(level, depth, bottom)),
];

/** For each text its column `n`, or the names of its columns if it is only read, or the code of its error. */
function outcomes({ DataFrame }, { texts, runs }) {
  const t = DataFrame.fromColumns({ n: [1] });
  return texts.map((text) => {
    try {
      const frame = DataFrame.sql(text, { t });
      DataFrame.explain(frame);
      DataFrame.toSql({ t })(frame);
      return runs ? DataFrame.toRowsSync(frame).map((row) => row.n) : DataFrame.columns(frame);
    } catch (error) {
      return error.code ?? String(error);
    }
  });
}

async function hasOutcome(t, data, expected) {
  const main = `(exports, data) => require("node:worker_threads").parentPort.postMessage((${outcomes})(exports, data))`;
  const [ofWorker] = await once(inWorker(main, data), "message");
  for (const found of [outcomes(pipeframe, data), ofWorker]) {
    data.texts.forEach((text, at) => t.deepEqual(found[at], expected, text.slice(0, 100)));
  }
}

const givesOne = (t, texts) => hasOutcome(t, { texts, runs: true }, [1]);
const isRead = (t, texts) => hasOutcome(t, { texts }, ["n"]);
const isRefused = (t, texts, code) => hasOutcome(t, { texts }, code);

const PAIR = "(t CROSS JOIN (SELECT 2 AS m) b)";
const correlated = (depth) =>
  `SELECT n FROM t a0 WHERE ${range(depth, (at) => `EXISTS (SELECT 1 FROM t a${at + 1} WHERE n = a${at}.n AND `).join("")}true${")".repeat(depth)}`;

test.serial("every form keeps its meaning in a nest", givesOne, everyForm(12));
test.serial("every form is read 240 deep", isRead, everyForm(240));
test.serial("selects nest 600 deep", givesOne, [value("(SELECT $)", 600)]);
test.serial("CASE nests 990 deep", givesOne, [value("CASE WHEN true THEN $ END", 990)]);
test.serial("parentheses nest 1,900 deep", givesOne, [
  value("($)", 1900),
  query("($)", 1900),
  table("($)", 1900, PAIR),
  `${table("($)", 1900, "SELECT n FROM t")} a`,
]);
test.serial("joins nest on the left and on the right", givesOne, [
  table("($ JOIN (SELECT 1 AS m#) a# ON n = m#)", 40, PAIR),
  table("((SELECT 2 AS m#) a# RIGHT JOIN $ ON n = m#)", 40, PAIR),
]);
test.serial("subqueries may each read the one around them", givesOne, [correlated(20)]);
test.serial("600 such subqueries are read", isRead, [correlated(600)]);

test.serial("a mistake at the bottom is a syntax error", isRefused, everyForm(240, "1 + * 1"), "SQL_SYNTAX");
test.serial(
  "a mistake at the end is a syntax error",
  isRefused,
  everyForm(240).map((text) => `${text} )`),
  "SQL_SYNTAX",
);
test.serial("parentheses around a table alone are a syntax error", isRefused, [table("($)", 900, "t")], "SQL_SYNTAX");
test.serial("every form is refused 20,000 deep", isRefused, everyForm(20_000), "LIMIT_EXCEEDED");
