import test from "ava";
import { DataFrame } from "pipeframe";
import { failure, fails } from "../support/failures.mjs";
import { TABLES, cellsOf, column } from "../support/sql.mjs";
import { range, repeat } from "../support/values.mjs";

const run = (text) => cellsOf(DataFrame.sql(text, TABLES));
const gives = (t, text, value) => t.deepEqual(run(text), column(value));
const isRefused = (t, text, ...parts) => fails(t, () => run(text), failure("LIMIT_EXCEEDED", ...parts));

const countWhere = (predicate) => `SELECT count(*) FROM birds WHERE ${predicate}`;
const calls = (depth) => `SELECT ${repeat(depth, "id", (inner) => `abs(${inner})`)} FROM birds LIMIT 1`;
const derived = (depth) => repeat(depth, "SELECT 1 AS n", (inner) => `SELECT n + 1 AS n FROM (${inner}) t`);
const chained = (length, step) =>
  `WITH c0 AS (SELECT 1 AS n), ${range(length, (n) => `c${n + 1} AS (${step(`c${n}`)})`)} SELECT max(n) FROM c${length}`;

test("a list may have 50,000 items", gives, countWhere(`id IN (${range(50_000, (n) => 2 * n)})`), 2);
test("a chain of OR is one level", gives, countWhere(range(3000, (n) => `id = ${n + 3}`).join(" OR ")), 3);
test("a chain of + is one level", gives, `SELECT ${range(3000, () => "id").join(" + ")} FROM birds LIMIT 1`, 3000);
test(
  "a chain of unions is one step",
  gives,
  `SELECT count(*) FROM (${range(2500, (n) => `SELECT ${n}`).join(" UNION ALL ")}) t`,
  2500,
);
test(
  "VALUES may have 20,000 rows",
  gives,
  `SELECT count(*) FROM (VALUES ${range(20_000, (n) => `(${n}, 'a')`)}) t`,
  20_000,
);
test("calls nest 900 deep", gives, calls(900), 1);
test("queries nest 200 deep", gives, derived(200), 201);
test(
  "300 CTEs may build on one another",
  gives,
  chained(300, (last) => `SELECT n + 1 AS n FROM ${last}`),
  301,
);
test("a long text may hold what looks like SQL", gives, `SELECT length('${"-- ( ''".repeat(50_000)}')`, 300_000);

test("an expression has at most 1,000 levels", isRefused, calls(1001), "1000");
test("endless parentheses are refused", isRefused, `SELECT ${"(".repeat(100_000)}1`);
test("endless NOTs are refused", isRefused, `SELECT ${"NOT ".repeat(100_000)}TRUE`);
test("endless casts are refused", isRefused, `SELECT 1${"::INT".repeat(100_000)}`);
test("endlessly nested queries are refused", isRefused, derived(3000));
test("a type has at most 64 levels", isRefused, `SELECT NULL::INT${"[]".repeat(65)}`, "64");
test("a text has at most 16 MiB", isRefused, `SELECT 1${" ".repeat(16 << 20)}`, "bytes of SQL");
test(
  "CTEs that double at each step are refused",
  isRefused,
  chained(40, (last) => `SELECT n FROM ${last} UNION ALL SELECT n FROM ${last}`),
);
test(
  "forms that copy an operand count each copy",
  isRefused,
  `SELECT ${repeat(40, "'a'", (inner) => `OVERLAY(${inner} PLACING 'b' FROM 1)`)}`,
);
test(
  "a cube has at most 4,096 sets",
  isRefused,
  `SELECT 1 FROM birds GROUP BY CUBE (${range(13, (n) => `id + ${n}`)})`,
  "cube",
);
test("a function builds no text past 256 MiB", isRefused, "SELECT repeat(name, 1000000000) FROM birds");
test(
  "a recursion that keeps growing is stopped",
  isRefused,
  `WITH RECURSIVE r (n) AS (SELECT TINYINT '1' UNION ALL SELECT n FROM r, birds) SELECT count(*) FROM r`,
);

test("an endless recursion can be aborted", async (t) => {
  const endless = DataFrame.sql("WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r) SELECT n FROM r");
  const signal = AbortSignal.timeout(20);
  t.is(await DataFrame.count(endless, { signal }).catch((reason) => reason), signal.reason);
});
