// Under a memory limit, operators spill and give the rows that they give without one, in the same order.

import test from "ava";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { temporaryFolder } from "../support/files.mjs";
import { inProcess } from "../support/processes.mjs";
import { MB, numbered } from "../support/services.mjs";

const t = numbered(400_000);
const memoryLimit = 4 * MB;
const sql = (text) => DataFrame.sql(text, { t });

/** A digest of the rows and their order. */
async function digestOf(frame, options) {
  let [rows, hash] = [0, 0];
  for await (const batch of DataFrame.batches(20_000, options)(frame)) {
    rows += batch.length;
    const text = JSON.stringify(batch);
    for (let at = 0; at < text.length; at++) hash = (Math.imul(hash, 31) + text.charCodeAt(at)) | 0;
  }
  return { rows, hash };
}

for (const [name, frame, rows] of [
  ["a sort by a number", sql("SELECT n, s FROM t ORDER BY k DESC"), 400_000],
  ["a sort with many ties", sql("SELECT n FROM t ORDER BY s, NULLIF(n % 3, 0) NULLS FIRST"), 400_000],
  ["a sort whose keys are all equal", sql("SELECT n, k FROM t ORDER BY n / 1e9 > 1"), 400_000],
  [
    "a sort of lists and structs",
    sql("SELECT ARRAY[n, NULL] AS a, CAST(n AS decimal(30, 2)) AS d FROM t ORDER BY k"),
    400_000,
  ],
  ["groups of distinct keys", sql("SELECT k, min(s) AS s, count(*) AS c FROM t GROUP BY k"), 400_000],
  ["a median by group", sql("SELECT s, median(k) AS m FROM t GROUP BY s"), 5000],
  [
    "medians and distinct counts of huge groups",
    sql("SELECT n % 2 AS g, median(k) AS m, count(DISTINCT k) AS c, sum(n) AS z FROM t GROUP BY 1"),
    2,
  ],
  ["a median of all rows", sql("SELECT median(k) AS m, count(DISTINCT k % 300000) AS c FROM t"), 1],
  ["a long page of a sort", sql("SELECT n, s, repeat(s, 3) AS r FROM t ORDER BY k LIMIT 60000 OFFSET 30000"), 60_000],
  ["unique", DataFrame.unique(["k"])(t), 400_000],
  ["the last of equal rows", DataFrame.unique(["s"], { keep: "last" })(t), 5000],
  ["a partitioned window", sql("SELECT n, rank() OVER (PARTITION BY s ORDER BY k) AS r FROM t"), 400_000],
  ["a left join", sql("SELECT a.n, b.s FROM t a LEFT JOIN t b ON a.k = b.n"), 400_000],
  [
    "a full join with a further term",
    sql("SELECT a.n, b.k FROM t a FULL JOIN t b ON a.n = b.n AND a.k % 2 + b.n % 1 = 2"),
    800_000,
  ],
  ["an anti join", sql("SELECT n FROM t a WHERE NOT EXISTS (SELECT 1 FROM t b WHERE b.n = a.n + 100000)"), 100_000],
  [
    "a join whose right rows all have one key",
    sql(
      "SELECT a.n, b.k FROM (SELECT n FROM t LIMIT 2) a LEFT JOIN (SELECT n FROM t) z USING (n) JOIN t b ON a.n = b.n / 1e9 - b.n / 1e9",
    ),
    400_000,
  ],
  [
    "a step with two readers",
    sql(
      "WITH u AS (SELECT k, max(s) AS s FROM t GROUP BY k) SELECT s FROM u UNION ALL SELECT s FROM u WHERE k < 0 OR s < 'b'",
    ),
    800_000,
  ],
]) {
  test.serial(name, async (t) => {
    const expected = await digestOf(frame);
    t.is(expected.rows, rows);
    t.deepEqual(await digestOf(frame, { memoryLimit }), expected);
    t.true((await DataFrame.profile(frame, { memoryLimit })).spilledBytes > 0);
  });
}

test.serial("what needs little memory does not spill, whatever its input", async (t) => {
  const held = await DataFrame.collect(numbered(400_000));
  for (const text of ["SELECT n % 7, sum(k), stddev(k) FROM t GROUP BY 1", "SELECT * FROM t ORDER BY k LIMIT 5"]) {
    t.is((await DataFrame.profile(DataFrame.sql(text, { t: held }), { memoryLimit })).spilledBytes, 0, text);
  }
  t.is((await DataFrame.profile(sql("SELECT * FROM t ORDER BY k"))).spilledBytes, 0);
});

test.serial("a udf before a sort that spills is called once for each row", async (t) => {
  let calls = 0;
  const flip = Expr.udf({ name: "flip", args: ["Int64"], returns: "Int64" }, (n) => (calls++, -n));
  const sorted = pipe(
    numbered(400_000),
    DataFrame.withColumns([pipe(flip(col("n")), Expr.named("f"))]),
    DataFrame.sort("f"),
  );
  for await (const [first] of DataFrame.batches(1, { memoryLimit })(sorted)) {
    t.is(first.n, 399_999);
    break;
  }
  t.is(calls, 400_000);
});

test("spilling can be bounded, turned off or sent elsewhere, and leaves no file", async (t) => {
  const folder = temporaryFolder(t);
  const main = async ({ DataFrame, configure, engineStats }, folder) => {
    const sorted = DataFrame.sql(
      "SELECT sum(n) FROM (SELECT n FROM generate_series(1, 500000) s (n) ORDER BY -n OFFSET 200000) t",
      {},
    );
    const outcomes = [];
    for (const options of [
      { tempDir: `${folder}/missing` },
      { tempDir: folder },
      { diskLimit: 1e6 },
      { diskLimit: 0 },
    ]) {
      configure({ memoryLimit: 2e6, ...options });
      outcomes.push(
        await DataFrame.toRows(sorted).then(
          ([row]) => Object.values(row),
          (error) => [error.code, error.message],
        ),
      );
    }
    console.log(JSON.stringify([...outcomes, engineStats()]));
  };
  const [missing, fine, bounded, off, stats] = JSON.parse((await inProcess(main, { data: folder })).stdout);
  t.deepEqual([missing[0], fine, bounded[0], off[0]], ["IO", [45_000_150_000], "LIMIT_EXCEEDED", "LIMIT_EXCEEDED"]);
  t.true(missing[1].startsWith(join(folder, "missing")));
  t.regex(bounded[1], /diskLimit/);
  t.regex(off[1], /^Sort: .* diskLimit of 0/);
  t.deepEqual([stats, readdirSync(folder)], [{ running: 0, waiting: 0, bytes: 0, spilledBytes: 0 }, []]);
});
