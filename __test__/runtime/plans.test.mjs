// The plans that `explain` prints and `profile` measures. crates/plan/tests/optimizer has the rules of each pass.

import test from "ava";
import { join } from "node:path";
import { inspect } from "node:util";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { temporaryFolder } from "../support/files.mjs";
import { range } from "../support/values.mjs";

const ROWS = 300_000;
const big = DataFrame.fromColumns({ id: range(ROWS), k: range(ROWS, (i) => i % 10), v: range(ROWS, (i) => i / 2) });
const small = DataFrame.fromColumns({ k: [1, 2], low: [10, 500], high: [12, 500] });

const query = (sql, tables = { big, small }) => DataFrame.sql(sql, tables);
const planOf = (frame) => DataFrame.explain(frame).split("\n\n")[1];
const operators = (frame) => planOf(frame).match(/^ *\w+/gm);

async function inFile(t) {
  const path = join(temporaryFolder(t), "big.parquet");
  await pipe(big, DataFrame.writeParquet(path));
  return DataFrame.scanParquet(path);
}

test("a scan reads only the columns needed, and is given the filter with its constants folded", async (t) => {
  const plan = planOf(query("SELECT v FROM big WHERE id < 2 + CAST('3' AS BIGINT)", { big: await inFile(t) }));
  t.regex(plan, /Scan \[id, v\] of scanParquet .*id < 5/);
});

test("a later page of a sorted table needs no whole sort", (t) => {
  t.deepEqual(operators(query("SELECT * FROM big ORDER BY v LIMIT 10 OFFSET 20")), ["Limit", "  TopK", "    Scan"]);
});

test("a filter on the partition runs before the window", (t) => {
  const ranked = query("SELECT * FROM (SELECT k, rank() OVER (PARTITION BY k ORDER BY v) AS r FROM big) WHERE k = 1");
  t.deepEqual(operators(ranked), ["Window", "  Filter", "    Scan"]);
});

test("the smaller side of a join is the one that is indexed, however it is written", (t) => {
  for (const from of ["big JOIN small USING (k)", "small JOIN big USING (k)"]) {
    const { operators: run } = DataFrame.profileSync(query(`SELECT count(*) FROM ${from}`));
    const scanned = run.filter(({ name }) => name === "Scan").map(({ rows }) => rows);
    t.deepEqual(scanned, [ROWS, 2]);
  }
});

test("a join on a range searches, and gives the rows in the left order", (t) => {
  const within = query("SELECT id, low FROM big JOIN small ON id BETWEEN low AND high");
  t.regex(planOf(within), /^RangeJoin/m);
  t.deepEqual(DataFrame.toColumnsSync(within), { id: [10, 11, 12, 500], low: [10, 10, 10, 500] });
});

test("explain runs nothing", (t) => {
  const calls = [];
  const noted = Expr.udf({ name: "noted", args: ["Int64"], returns: "Int64" }, (k) => calls.push(k));
  t.regex(planOf(pipe(small, DataFrame.withColumns([pipe(noted(col("k")), Expr.named("n"))]))), /^Project/);
  t.deepEqual(calls, []);
});

test("profile counts the rows of each operator, on few rows and on many", async (t) => {
  for (const rows of [20, ROWS]) {
    const input = await DataFrame.collect(pipe(big, DataFrame.limit(rows)));
    const frame = query("SELECT k, sum(v) FROM input WHERE k < 5 GROUP BY k", { input });
    const profile = await DataFrame.profile(frame);
    t.like(profile, { rows: 5, spilledBytes: 0, bytesRead: 0 });
    t.deepEqual(
      profile.operators.map(({ depth, rows: given }) => [depth, given]),
      [
        [0, 5],
        [1, rows / 2],
        [2, rows],
      ],
    );
    t.deepEqual(
      profile.operators.map(({ name, depth }) => "  ".repeat(depth) + name),
      operators(frame),
    );
  }
});

test("profile shows that a filter skips row groups", async (t) => {
  const tables = { big: await inFile(t) };
  const read = (where) => DataFrame.profileSync(query(`SELECT v FROM big WHERE ${where}`, tables)).bytesRead;
  const whole = read("id >= 0");
  for (const where of ["id > 299990", "id IN (299990, 299992)", "id = -1 OR id = 299990", "id IN (SELECT 299990)"]) {
    t.true(read(where) > 0 && read(where) < whole / 2, where);
  }
});

test("each reader of a shared step gets its rows", (t) => {
  const twice = query("WITH g AS (SELECT k, count(*) AS n FROM big GROUP BY k) SELECT * FROM g JOIN g AS h USING (k)");
  const caches = DataFrame.profileSync(twice).operators.filter(({ name }) => name === "Cache");
  t.deepEqual(
    caches.map(({ rows }) => rows),
    [10, 10],
  );
});

test("a profile prints as a tree", (t) => {
  const lines = inspect(DataFrame.profileSync(query("SELECT k FROM small WHERE k = 1"))).split("\n");
  t.regex(lines[0], /^1 row in [\d.]+ ms/);
  t.regex(lines[2], /\s1 {2}Filter k = 1$/);
  t.regex(lines[3], /\s2 {4}Scan \[k\]/);
});

test("profile fails as the query does, and can be aborted", async (t) => {
  await t.throwsAsync(DataFrame.profile(query("SELECT CAST('x' || CAST(k AS TEXT) AS BIGINT) FROM big")), {
    code: "CAST_FAILED",
  });
  const reason = new Error("enough");
  await t.throwsAsync(DataFrame.profile(big, { signal: AbortSignal.abort(reason) }), { is: reason });
});
