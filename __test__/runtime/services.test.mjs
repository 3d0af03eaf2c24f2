// Aborts, fairness, udfs that stream, traces, shared frames and the fields of errors. bench/service has the times.

import test from "ava";
import { tracingChannel } from "node:diagnostics_channel";
import { once } from "node:events";
import { DataFrame, Expr, col, engineStats, pipe } from "pipeframe";
import { temporaryFile } from "../support/files.mjs";
import { ENDLESS, inProcess, inWorker } from "../support/processes.mjs";
import { idle, numbered, statsWhen } from "../support/services.mjs";
import { range } from "../support/values.mjs";

test.serial("short queries finish beside more endless ones than there are places, and aborts end those", async (t) => {
  const [stop, small] = [new AbortController(), DataFrame.fromColumns({ x: new Int32Array(20_000) })];
  const endless = range(12, () =>
    DataFrame.toRows(DataFrame.sql(ENDLESS, { t: small }), { signal: stop.signal }).catch(({ name }) => name),
  );
  await statsWhen(({ running }) => running === 12);
  const short = DataFrame.sql("SELECT max(k) AS k FROM (SELECT k FROM t ORDER BY s OFFSET 150000) u", {
    t: numbered(200_000),
  });
  t.is((await DataFrame.toRows(short)).length, 1);
  t.is(
    (await DataFrame.toRows(DataFrame.sql("SELECT count(*) AS n FROM t WHERE n % 2 = 0", { t: numbered(200_000) })))[0]
      .n,
    100_000,
  );
  stop.abort();
  t.deepEqual(
    await Promise.all(endless),
    range(12, () => "AbortError"),
  );
  await idle();
});

test("an abort in any operator gives everything back and prints nothing", async (t) => {
  const main = async ({ DataFrame, engineStats }) => {
    const t = DataFrame.sql("SELECT n, n * 7919 % 1000000007 AS k FROM generate_series(1, 1000000000) s (n)", {});
    const texts = [
      "SELECT n FROM t ORDER BY k",
      "SELECT k, median(n) FROM t GROUP BY k",
      "SELECT a.n FROM t a JOIN t b ON a.k = b.n",
    ];
    for (const text of texts) {
      const options = { signal: AbortSignal.timeout(400), memoryLimit: 2e7 };
      console.log(await DataFrame.profile(DataFrame.sql(text, { t }), options).catch(({ name }) => name));
      while (Object.values(engineStats()).some(Boolean)) await new Promise((resolve) => setTimeout(resolve, 5));
    }
  };
  t.like(await inProcess(main), { status: 0, stdout: "TimeoutError\nTimeoutError\nTimeoutError", stderr: "" });
});

test.serial("prepared.run leaves the event loop free on a costly row, and heeds its signal", async (t) => {
  const rule = Expr.sql(String.raw`length(regexp_replace(repeat(s, 100000), '(.)', '\1\1', 'g'))`);
  const stop = new AbortController();
  const run = DataFrame.prepare({ s: "String" }, DataFrame.select([rule])).run(
    range(500, (at) => ({ s: `s${at}` })),
    { signal: stop.signal },
  );
  await statsWhen(({ running }) => running === 1);
  stop.abort();
  await t.throwsAsync(run, { name: "AbortError", any: true });
  await idle();
});

test.serial("a udf under a limit reads one batch", async (t) => {
  let calls = 0;
  const odd = Expr.udf({ name: "odd", args: ["Int64"], returns: "Boolean" }, (n) => (calls++, n % 2 === 1));
  for (const source of [DataFrame.range(0, 1e9), await DataFrame.collect(DataFrame.range(0, 1e6))]) {
    calls = 0;
    const first = pipe(source, DataFrame.filterExpr(odd(col("value"))), DataFrame.limit(3, 1));
    t.deepEqual(await DataFrame.toColumns(first), { value: [3, 5, 7] });
    t.is(calls, 65_536);
  }
});

test.serial("a udf before few groups holds no rows", async (t) => {
  const half = Expr.udf({ name: "half", args: ["Int64"], returns: "Int64" }, (n) => n >> 1);
  const query = DataFrame.sql(
    "SELECT sum(half(value)) AS total FROM r",
    { r: DataFrame.range(0, 1e6) },
    { functions: { half } },
  );
  t.is((await DataFrame.profile(query, { memoryLimit: 2 ** 20 })).spilledBytes, 0);
  t.deepEqual(await DataFrame.toRows(query), [{ total: 249_999_500_000 }]);
});

test.serial("a paused stream computes only a little ahead", async (t) => {
  const wide = DataFrame.sql("SELECT repeat('x', 200) || CAST(value AS text) AS s FROM r", {
    r: DataFrame.range(0, 1e8),
  });
  let made = 0;
  const stream = DataFrame.batches(100_000, { onProgress: ({ rows }) => (made = rows) })(wide)[Symbol.asyncIterator]();
  await stream.next();
  await new Promise((resolve) => setTimeout(resolve, 300));
  t.is(engineStats().running, 1);
  await stream.next();
  await stream.return();
  t.true(made > 0 && made <= 400_000, `${made} rows were made`);
  await idle();
});

test.serial("many paused streams of every kind leave other queries running, and go on in order", async (t) => {
  const rows = await DataFrame.collect(DataFrame.range(0, 1_200_000));
  const frames = [rows, DataFrame.range(0, 1_200_000)].flatMap((r) =>
    [
      "SELECT value + 1 AS n FROM r",
      "SELECT value + 1 AS n FROM r LIMIT 1100000",
      "SELECT value + 1 AS n FROM r WHERE value < 450000 UNION ALL SELECT value + 1 FROM r WHERE value >= 450000",
    ].map((text) => DataFrame.sql(text, { r })),
  );
  const streams = [...frames, ...frames].map((frame) => DataFrame.batches(100_000)(frame)[Symbol.asyncIterator]());
  for (let first = 1; first < 700_000; first += 100_000) {
    for (const stream of streams) t.is((await stream.next()).value[0].n, first);
  }
  await Promise.all(streams.map((stream) => stream.return()));
  await idle();
});

test.serial("each query is traced once", async (t) => {
  const [events, channel] = [[], tracingChannel("pipeframe.query")];
  const note = (name) => (trace) => events.push(`${name} ${trace.caller}`);
  const handlers = { start: note("start"), asyncEnd: note("end"), error: (trace) => events.push(trace.error.code) };
  const frame = DataFrame.fromColumns({ s: ["1", "x"] });
  channel.subscribe(handlers);
  t.teardown(() => channel.unsubscribe(handlers));
  await DataFrame.count(frame);
  t.throws(() => DataFrame.toRowsSync(DataFrame.select([Expr.cast("Int64")(col("s"))])(frame)));
  await DataFrame.prepare({ s: "String" }, DataFrame.select(["s"])).run([]);
  for await (const _ of DataFrame.batches(1)(frame)) break;
  await idle();
  t.deepEqual(events, [
    "start count",
    "end count",
    "start toRowsSync",
    "CAST_FAILED",
    "start run",
    "end run",
    "start batches",
    "end batches",
  ]);
});

test.serial("a shared frame works in another thread, and outlives its token", async (t) => {
  const frame = await DataFrame.collect(numbered(100_000));
  const token = DataFrame.share(frame);
  const worker = inWorker(({ DataFrame }, token) => {
    const [{ parentPort }, own] = [require("node:worker_threads"), DataFrame.receive(token)];
    parentPort.once("message", () => parentPort.postMessage(DataFrame.toRowsSync(DataFrame.tail(1)(own))));
    parentPort.postMessage("received");
  }, token);
  await once(worker, "message");
  DataFrame.dispose(frame);
  t.throws(() => DataFrame.receive(token), { code: "DISPOSED" });
  worker.postMessage("go", []);
  t.deepEqual(await once(worker, "message"), [[{ n: 99_999, k: 889_708, s: "a text with the number 4999" }]]);
  t.throws(() => DataFrame.share(numbered(1)), { code: "INVALID_ARGUMENT", message: /Collect it first/ });
  t.throws(() => DataFrame.share(frame), { code: "DISPOSED" });
  t.throws(() => DataFrame.receive("frame"), { code: "INVALID_ARGUMENT" });
});

test.serial("an error that tells no place has no such field", (t) => {
  const { line, column } = t.throws(() => DataFrame.limit(-1));
  t.deepEqual([line, column], [undefined, undefined]);
});

test.serial("an error has a field for each place that its message tells", (t) => {
  const placeOf = (fail) => {
    const { name: _name, code: _code, ...place } = t.throws(fail);
    return place;
  };
  const texts = DataFrame.fromColumns({ s: range(40_000, (row) => (row === 30_000 ? "x" : "1")) });
  const [csv, json] = [
    temporaryFile(t, "a.csv", "a,b\n1,2\n3,x\n"),
    temporaryFile(t, "a.ndjson", '{"a":1}\n{"a":"x"}\n'),
  ];
  t.deepEqual(
    [
      () => DataFrame.sort("z")(texts),
      () => DataFrame.toRowsSync(DataFrame.select([Expr.cast("Int64")(col("s"))])(texts)),
      () => DataFrame.fromRows([{ a: 1 }, { a: "x" }]),
      () => DataFrame.toTypedArraysSync(DataFrame.fromColumns({ a: [1, null] })),
      () => DataFrame.readCsvSync(csv, { schema: { b: "Int64" } }),
      () => DataFrame.readNdjsonSync(json, { schema: { a: "Int64" } }),
      () => DataFrame.scanParquet(`${csv}.missing`),
      () => DataFrame.sql("SELECT s,\n  z FROM texts", { texts }),
      () => DataFrame.limit(-1),
    ].map(placeOf),
    [
      { column: "z" },
      { column: "s", row: 30_001 },
      { column: "a", row: 2 },
      { column: "a", row: 2 },
      { column: "b", file: csv, line: 3 },
      { column: "a", file: json, line: 2 },
      { file: `${csv}.missing` },
      { column: "z", position: { line: 2, column: 3 } },
      {},
    ],
  );
});
