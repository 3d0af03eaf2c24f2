// Places where the parser's own reading, or the obvious one, differs from PostgreSQL's.

import test from "ava";
import { DataFrame } from "pipeframe";
import { failure, fails } from "../support/failures.mjs";
import { TABLES, answers, cellsOf, column } from "../support/sql.mjs";
import { date, range, repeat } from "../support/values.mjs";

const run = (text, tables = TABLES) => cellsOf(DataFrame.sql(text, tables));
const invalid = (...parts) => failure("INVALID_ARGUMENT", ...parts);

test("words and numbers are read as PostgreSQL reads them", answers, [
  ["SELECT seen ISNULL FROM birds", column(false, false, false, true, false)],
  ["SELECT 0x1F, ~ 1 + 2", [[31, -4]]],
  ["SELECT 1abc", failure("SQL_SYNTAX", "number")],
  ["SELECT id + FROM birds", failure("SQL_SYNTAX", "an expression")],
  ["\uFEFFSELECT 1", column(1)],
  ["SELECT top, trim FROM (VALUES (1, 2)) AS v (top, trim)", [[1, 2]]],
  ["SELECT trim(E'\\ta ')", column("\ta")],
  ["SELECT CAST('1.5' AS DECIMAL(3, 1)) * 1.10", column("1.650")],
  ["SELECT 1 BETWEEN SYMMETRIC 2 AND 0", failure("UNSUPPORTED", "SYMMETRIC")],
]);

test("formats and lists follow PostgreSQL's functions", answers, [
  ["SELECT to_char(DATE '2024-03-05', 'DD/MM/YYYY \"day\"')", column("05/03/2024 day")],
  ["SELECT to_date('5 Mar 2024', 'DD Mon YYYY'), date('2024-03-05')", [[date("2024-03-05"), date("2024-03-05")]]],
  ["SELECT DATE '2024-01-31' + '1 month'::interval", column(date("2024-02-29"))],
  [
    "SELECT string_to_array('', ','), string_to_array('ab', ''), string_to_array('ab', NULL)",
    [[[], ["ab"], ["a", "b"]]],
  ],
  ["SELECT DATE '2020-01-01' UNION ALL SELECT '2020-01-02'", column(date("2020-01-01"), date("2020-01-02"))],
  ["SELECT percentile_disc(-1) WITHIN GROUP (ORDER BY id) FROM birds", invalid("0 to 1")],
]);

test("a name means the nearest thing that has it", answers, [
  ["SELECT (SELECT count(*) AS seen FROM sites HAVING seen > 3) FROM birds", column(3, null, 3, null, 3)],
  ["SELECT (SELECT b.seen FROM sites AS b LIMIT 1) FROM birds AS b", failure("COLUMN_NOT_FOUND", '"seen"')],
  ["SELECT -id AS id FROM birds ORDER BY (id) LIMIT 1", column(-5)],
  ["SELECT id FROM birds ORDER BY 'id'", invalid("double quotes")],
  ["SELECT * FROM birds, birds", invalid("two tables")],
  ["SELECT DISTINCT site FROM birds ORDER BY seen", invalid("only outputs")],
  ["SELECT DISTINCT ON (site) name FROM birds ORDER BY seen", invalid("begin with")],
  ["SELECT count(*) FROM (VALUES ('a'), ('A'), ('b')) AS v (word) GROUP BY word COLLATE NOCASE", column(2, 1)],
  [
    "WITH RECURSIVE birds (n) AS ((SELECT 1 UNION ALL SELECT n + 1 FROM birds WHERE n < 3)) SELECT * FROM birds",
    column(1, 2, 3),
  ],
  ["WITH RECURSIVE r AS (WITH z AS (SELECT 1 AS n) SELECT * FROM z UNION ALL SELECT 2) SELECT * FROM r", column(1, 2)],
]);

const ON = "b.site = s.site AND b.seen IN (SELECT max(seen) FROM birds o WHERE o.site = s.site) AND b.id > 1";

test("any join takes a subquery in its condition", answers, [
  [
    `SELECT s.site, b.id FROM sites s LEFT JOIN birds b ON ${ON}`,
    [
      [10, 3],
      [20, 2],
      [30, null],
    ],
  ],
  [
    `SELECT b.id, s.site FROM birds b RIGHT JOIN sites s ON ${ON}`,
    [
      [2, 20],
      [3, 10],
      [null, 30],
    ],
  ],
  [`SELECT count(*), count(b.id), count(s.site) FROM birds b FULL JOIN sites s ON ${ON}`, [[6, 5, 3]]],
  [`SELECT s.site FROM sites s LEFT ANTI JOIN birds b ON ${ON}`, column(30)],
]);

test("a lateral item sees every table before it, and joins only its own", answers, [
  ["SELECT max(k) FROM sites s, birds b JOIN LATERAL (SELECT s.site + b.id AS k) x ON TRUE", column(35)],
  ["SELECT count(*) FROM birds, UNNEST(ARRAY[10]) x (k) FULL JOIN sites s ON x.k = s.site", column(15)],
]);

test("tables before a lateral item are still joined by their equality", (t) => {
  const wide = DataFrame.fromColumns({ k: range(100_000), items: range(100_000, (n) => [n]) });
  t.deepEqual(
    run("SELECT count(*) FROM a, b, UNNEST(b.items) x WHERE a.k = b.k", { a: wide, b: wide }),
    column(100_000),
  );
});

test("deep text ends in an answer or an error", async (t) => {
  await fails(t, () => run(`${"EXPLAIN ".repeat(20_000)}SELECT 1`), failure("UNSUPPORTED", "only queries"));
  await fails(t, () => run(`SELECT 1 FROM birds${" JOIN birds".repeat(1900)}`), invalid());
  await fails(t, () => run(`SELECT id${".id".repeat(30_000)} FROM birds`), failure("LIMIT_EXCEEDED"));
  const nested = repeat(
    30,
    "SELECT 1 AS n",
    (inner) => `WITH RECURSIVE x AS ((${inner}) UNION ALL SELECT 1) SELECT * FROM x`,
  );
  t.is(run(nested).length, 31);
  t.deepEqual(run(`SELECT id${" + id - 1".repeat(2000)} FROM birds LIMIT 2`), column(1, 2002));
});

test("no part of what is written is ignored", answers, [
  ["SELECT * EXCLUDE (b.k) FROM (VALUES (1, 2)) a (k, x), (VALUES (3, 4)) b (k, y)", [[1, 2, 4]]],
  ["SELECT to_char(TIMESTAMP '2024-03-05 09:00:00', 'HH12:MI PM')", column("09:00 AM")],
  ["SELECT to_char(DATE '2024-03-05', 'YYYY-WW')", failure("UNSUPPORTED", '"WW"')],
  ["SELECT INTERVAL '1 2:03:04' DAY TO HOUR", column(26 * 3_600_000)],
  ["SELECT 'a' IN (SELECT 'A' COLLATE NOCASE)", failure("UNSUPPORTED", "NOCASE")],
  ["SELECT 'a' COLLATE NOCASE UNION SELECT 'A'", failure("UNSUPPORTED", "NOCASE")],
]);
