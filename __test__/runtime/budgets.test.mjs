// What cannot spill is refused at the limit, and queries share the memory of the process.

import test from "ava";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { DataFrame, Expr, configure, engineStats } from "pipeframe";
import { temporaryFolder } from "../support/files.mjs";
import { MB, idle, numbered, statsWhen } from "../support/services.mjs";
import { range } from "../support/values.mjs";

const limited = { memoryLimit: 8 * MB };
const tables = { t: numbered(1_000_000), few: await DataFrame.collect(numbered(5000)) };
const sql = (text) => DataFrame.sql(text, tables);
const refusal = (message) => ({ code: "LIMIT_EXCEEDED", message });

test.afterEach.always(() => configure({ memoryLimit: Infinity, diskLimit: Infinity }));

for (const [text, operator] of [
  ["SELECT * FROM t", /^Project: /],
  ["SELECT repeat(s, 5000) FROM few", /^Project: /],
  ["SELECT replace(repeat(s, 30), 'a', repeat(s, 9000)) FROM few WHERE n = 1 OR n = 2 OR n > 3", /^Project: /],
  ["SELECT array_agg(s) FROM t", /Aggregate: /],
  ["SELECT a.n, b.k FROM few a, few b", /Join: /],
  ["SELECT a.n, b.k FROM few a FULL JOIN few b ON a.n % 2 = b.n % 2", /Join: /],
  ["SELECT a.n, b.k FROM few a LEFT JOIN few b ON a.n % 2 = b.n % 2 AND a.k <> b.k", /Join: /],
  ["SELECT x, y FROM (SELECT array_agg(n) AS l FROM few) a, UNNEST(l) AS u (x), UNNEST(l) AS v (y)", /^Explode: /],
  ["SELECT sum(k) OVER (ORDER BY s) FROM t", /^Window: /],
  [
    "WITH RECURSIVE r (s) AS (SELECT 'a' UNION ALL SELECT s || s FROM r) SELECT count(s) FROM r",
    /^(Recursion|Project): /,
  ],
  ["WITH RECURSIVE r (n) AS (SELECT n FROM few UNION ALL SELECT n + 1 FROM r) SELECT sum(n) FROM r", /^Recursion: /],
]) {
  test.serial(`refused: ${text}`, async (t) => {
    await t.throwsAsync(DataFrame.collect(sql(text), limited), refusal(operator));
    t.deepEqual(engineStats(), { running: 0, waiting: 0, bytes: 0, spilledBytes: 0 });
  });
}

test.serial("readers, writers to memory, JS values and prepared runs have the limit too", async (t) => {
  const path = join(temporaryFolder(t), "t.parquet");
  await DataFrame.writeParquet(path, limited)(tables.t);
  await t.throwsAsync(DataFrame.readParquet(path, limited), refusal(/^Scan: /));
  await t.throwsAsync(DataFrame.readCsv(gzipSync(`a\n${"1\n".repeat(3e6)}`), limited), refusal(/^Scan: /));
  await t.throwsAsync(DataFrame.toCsv(tables.t, limited), refusal(/^Write: /));
  await t.throwsAsync(DataFrame.toRows(await DataFrame.collect(tables.t), limited), refusal(/JS values/));
  const prepared = DataFrame.prepare({ s: "String" }, DataFrame.select([Expr.sql("repeat(s, 40000000)")]));
  t.throws(() => prepared.runSync([{ s: "a" }], limited), refusal(/^Project: /));
  await t.throwsAsync(prepared.run([{ s: "a" }], limited), refusal(/^Project: /));
  t.is(await DataFrame.count(DataFrame.scanParquet(path), limited), 1_000_000);
});

test.serial("the frames that a query is given do not count", async (t) => {
  const held = await DataFrame.collect(tables.t);
  const wider = await DataFrame.collect(DataFrame.sql("SELECT *, n > 5 AS late FROM held", { held }), limited);
  t.is(await DataFrame.count(wider), 1_000_000);
});

test.serial("long texts on the way to a small result are built a few at a time", async (t) => {
  const [{ total }] = await DataFrame.toRows(
    sql("SELECT sum(length(repeat('abc' || CAST(n % 10 AS text), 5000))) AS total FROM few"),
    limited,
  );
  t.is(total, 5000 * 20_000);
});

test.serial("long texts and many columns stream a few rows at a time", async (t) => {
  const long = Expr.udf({ name: "long", args: ["Int64"], returns: "String" }, (n) => String(n).padEnd(4000));
  const wide = range(200, (at) => `n + ${at} AS c${at}`).join();
  for (const list of ["repeat(s, 200) AS s", "repeat('a', 4000) || s AS s", "long(n) AS s", wide]) {
    const frame = DataFrame.sql(`SELECT ${list} FROM t`, { t: numbered(20_000) }, { functions: { long } });
    t.is((await DataFrame.profile(frame, limited)).rows, 20_000);
  }
});

test.serial("a list of all rows is refused without a try on disk", async (t) => {
  configure({ diskLimit: 1 });
  const all = sql("SELECT array_agg(repeat(s, 50)) AS l, count(*) AS n FROM t");
  await t.throwsAsync(DataFrame.collect(all, limited), refusal(/Aggregate: this needs more than the 8 MiB/));
});

test.serial("UNNEST streams, with no need of the disk", async (t) => {
  configure({ diskLimit: 0 });
  const items = sql("SELECT sum(x) AS total FROM t, UNNEST([n - n, 1, 2]) AS u (x)");
  t.deepEqual(await DataFrame.toRows(items, { memoryLimit: 16 * MB }), [{ total: 3_000_000 }]);
});

test.serial("hundreds of computed sums are reduced a few rows at a time", async (t) => {
  const sums = range(200, (at) => `sum(CASE WHEN n % 200 = ${at} THEN 1 END) AS c${at}`).join();
  const frame = DataFrame.sql(`SELECT n % 2 AS odd, ${sums} FROM t GROUP BY 1 ORDER BY 1`, { t: numbered(40_000) });
  const [even, odd] = await DataFrame.toRows(frame, limited);
  t.deepEqual([even.c198, even.c199, odd.c198, odd.c199], [200, null, null, 200]);
});

test.serial("a limit must be a number of bytes", async (t) => {
  for (const memoryLimit of [0, -1, NaN, "1GB", null]) {
    await t.throwsAsync(DataFrame.count(tables.few, { memoryLimit }), {
      code: "INVALID_ARGUMENT",
      message: /memoryLimit/,
    });
    t.throws(() => configure({ memoryLimit }), { code: "INVALID_ARGUMENT" });
  }
  t.throws(() => configure({ diskLimit: -1 }), { code: "INVALID_ARGUMENT" });
  t.is(await DataFrame.count(tables.few, { memoryLimit: Infinity }), 5000);
});

test.serial("queries that each need most of the memory all finish", async (t) => {
  const frame = sql("SELECT n, k FROM t");
  for (const diskLimit of [0, Infinity]) {
    configure({ memoryLimit: 24 * MB, diskLimit });
    const counts = await Promise.all(range(8, () => DataFrame.collect(frame).then(DataFrame.count)));
    t.deepEqual(
      counts,
      range(8, () => 1_000_000),
    );
  }
});

test.serial("a query waits for the memory that a paused stream holds, and a small one does not", async (t) => {
  configure({ memoryLimit: 100 * MB, diskLimit: 0 });
  const stream = DataFrame.batches(1)(sql("SELECT n, k FROM t ORDER BY k"))[Symbol.asyncIterator]();
  await stream.next();
  configure({ memoryLimit: engineStats().bytes + 10 * MB });
  const stop = new AbortController();
  const [waiter, quitter] = [{}, { signal: stop.signal }].map((options) =>
    DataFrame.collect(sql("SELECT n, k FROM t"), options),
  );
  await statsWhen(({ waiting }) => waiting === 2);
  t.is(await DataFrame.count(sql("SELECT DISTINCT s FROM few")), 5000);
  stop.abort();
  await t.throwsAsync(quitter, { name: "AbortError", any: true });
  await stream.return();
  t.is(await DataFrame.count(await waiter), 1_000_000);
  await idle();
});
