// Files behind HTTP, from servers that behave and servers that do not.

import { setTimeout } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import test from "ava";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { failure, rejects, throws } from "../support/failures.mjs";
import { fileServer, listening } from "../support/http-server.mjs";

const ROWS = 1_100_000;
const wide = DataFrame.sql(
  `SELECT n, n * 7919 % 1000003 AS scattered, CAST(n * 104729 % 99991 AS TEXT) || '-x' AS code FROM generate_series(1, ${ROWS}) s (n)`,
  {},
);
const PARQUET = await DataFrame.toParquet(wide, { compression: "uncompressed" });
const CSV = Buffer.from(await DataFrame.toCsv(DataFrame.limit(200_000)(wide)));
const totalOf = async (frame) =>
  (await DataFrame.toRows(DataFrame.sql("SELECT sum(n) AS total FROM t", { t: frame })))[0].total;
const sumUpTo = (n) => (n * (n + 1)) / 2;

for (const hasRanges of [true, false]) {
  test(`each format is scanned and read from a server ${hasRanges ? "with" : "without"} ranges`, async (t) => {
    const some = DataFrame.limit(200_000)(wide);
    const ndjson = await new Response(DataFrame.toStream("ndjson")(some)).arrayBuffer();
    const files = {
      "a.csv": CSV,
      "a.csv.gz": gzipSync(CSV),
      "a.ndjson": Buffer.from(ndjson),
      "a.parquet": await DataFrame.toParquet(some),
      "a.arrow": await DataFrame.toArrow(some),
    };
    const { url } = await fileServer(t, files, { hasRanges });
    const readers = ["readCsv", "readCsv", "readNdjson", "readParquet", "readArrow"];
    for (const [at, name] of Object.keys(files).entries()) {
      const scan = await DataFrame.scan(url(name));
      t.deepEqual(
        [await totalOf(scan), DataFrame.countSync(await DataFrame[readers[at]](url(name)))],
        [sumUpTo(200_000), 200_000],
        name,
      );
    }
  });
}

test("a query fetches only the columns and row groups that it needs, and the footer once", async (t) => {
  const server = await fileServer(t, { "a.parquet": PARQUET });
  const scan = await DataFrame.scan(server.url("a.parquet"));
  const last = pipe(scan, DataFrame.filterExpr(pipe(col("n"), Expr.gt(ROWS - 2))), DataFrame.select(["n"]));
  t.deepEqual(await DataFrame.toColumns(last), { n: [ROWS - 1, ROWS] });
  t.is(await totalOf(scan), sumUpTo(ROWS));
  t.true(server.bytesSent() < PARQUET.length / 2, `${server.bytesSent()} of ${PARQUET.length}`);
  t.is(server.log.filter(({ start, bytes }) => start + bytes === PARQUET.length).length, 1);
});

test("requests are in flight together", async (t) => {
  const small = await DataFrame.toParquet(DataFrame.limit(10)(wide));
  const names = Array.from({ length: 100 }, (_, at) => `${at}.parquet`);
  let [open, most] = [0, 0];
  const meddle = async () => {
    most = Math.max(most, ++open);
    await setTimeout(30);
    open--;
  };
  const { url } = await fileServer(t, Object.fromEntries(names.map((name) => [name, small])), { meddle });
  const scan = await DataFrame.scan(names.map(url));
  most = 0;
  t.is(await totalOf(scan), 5500);
  t.true(most > 8, String(most));
});

test("finding the row that fails does not read the input again and again", async (t) => {
  const server = await fileServer(t, { "a.parquet": PARQUET });
  const text = Expr.cond([[pipe(col("n"), Expr.eq(ROWS - 5)), col("code")]], "1");
  const query = pipe(
    await DataFrame.scan(server.url("a.parquet")),
    DataFrame.select([Expr.cast("Int32")(text), "scattered"]),
  );
  await rejects(t, () => DataFrame.toTypedArrays(query), failure("CAST_FAILED"));
  t.true(server.bytesSent() < 2.2 * PARQUET.length, `${server.bytesSent()} of ${PARQUET.length}`);
});

test("a 503, a dropped connection and a reply that is cut short are tried again", async (t) => {
  for (const hasRanges of [true, false]) {
    let count = 0;
    const meddle = (request, response, { status, headers, body }) => {
      const turn = count++ % 4;
      if (count > 12 || turn === 3) return false;
      if (turn === 0) response.writeHead(503).end();
      if (turn === 1) request.socket.destroy();
      if (turn === 2)
        response.writeHead(status, headers).write(body.subarray(0, body.length >> 1), () => request.socket.destroy());
      return true;
    };
    const { url } = await fileServer(t, { "a.csv": CSV }, { hasRanges, meddle });
    t.is(await totalOf(await DataFrame.readCsv(url("a.csv"))), sumUpTo(200_000));
  }
});

test("a request that stalls is tried again", async (t) => {
  const { url, log } = await fileServer(t, { "a.csv": Buffer.from("n\n4\n") }, { meddle: () => log.length === 1 });
  t.is(await totalOf(await DataFrame.readCsv(url("a.csv"))), 4);
});

test("retries end, and a refusal is not retried", async (t) => {
  const busy = await fileServer(t, {}, { meddle: (_, response) => response.writeHead(503).end() });
  await rejects(t, () => DataFrame.readCsv(busy.url("a.csv")), failure("IO", "503"));
  t.is(busy.log.length, 6);
  const empty = await fileServer(t, {});
  await rejects(t, () => DataFrame.scan(empty.url("a.csv")), failure("IO", "404", "no such file"));
  t.is(empty.log.length, 1);
});

test("a signal stops a query that waits for a server", async (t) => {
  const controller = new AbortController();
  const { url } = await fileServer(t, {}, { meddle: () => (controller.abort(new Error("enough")), true) });
  await t.throwsAsync(DataFrame.scan(url("a.parquet"), { signal: controller.signal }), { message: "enough" });
});

test("a file that changes during a query is an error, and the next query reads the new one", async (t) => {
  const files = { "a.parquet": PARQUET };
  const other = await DataFrame.toParquet(DataFrame.limit(400_000)(wide), { compression: "uncompressed" });
  let isArmed = false;
  const meddle = () => void (files["a.parquet"] = isArmed ? other : PARQUET);
  const scan = await DataFrame.scan((await fileServer(t, files, { meddle })).url("a.parquet"));
  isArmed = true;
  await rejects(t, () => totalOf(scan), failure("IO", "changed while it was read"));
  t.is(await totalOf(scan), sumUpTo(400_000));
});

test("headers and the query are sent, and no message or plan shows them", async (t) => {
  const { url, log } = await fileServer(t, { "a.csv": Buffer.from("n\n1\n"), "bad.csv": Buffer.from("a,b\n1\n") });
  const storage = { headers: { authorization: "Bearer hush" } };
  const scan = await DataFrame.scan(url("a.csv?signature=hush"), { storage, fileColumn: "file" });
  t.deepEqual(await DataFrame.toRows(scan), [{ n: 1, file: url("a.csv").href }]);
  t.is(log[0].headers.authorization, "Bearer hush");
  const failures = [
    () => DataFrame.readCsv(url("bad.csv?signature=hush"), { storage }),
    () => DataFrame.readCsv(url("gone.csv?signature=hush"), { storage }),
    async () => DataFrame.scanCsv(url("a.csv?signature=hush")),
    () => DataFrame.readCsv(url("a.csv?signature=hush").href),
    () => DataFrame.readCsv(url("a.csv"), { storage: { headers: { authorization: "hush\n" } } }),
    () => DataFrame.readCsv(url("a.csv"), { storage: "hush" }),
    () => DataFrame.writeCsv(url("a.csv?signature=hush"))(scan),
    () => DataFrame.writeCsv(url("a.csv?signature=hush").href)(scan),
    () => DataFrame.scan(url("a?signature=hush").href.replace("//", "//user:hush@"), { glob: true }),
  ];
  for (const fail of failures) t.notRegex((await t.throwsAsync(fail)).stack, /hush/);
  t.notRegex(DataFrame.explain(scan), /hush/);
});

test("only a URL object is remote, and only where the call can wait", async (t) => {
  const { url, log } = await fileServer(t, { "a.csv": Buffer.from("n\n1\n") });
  await rejects(t, () => DataFrame.scan(url("a.csv").href), failure("IO", "new URL"));
  throws(t, () => DataFrame.readCsvSync(url("a.csv")), failure("INVALID_ARGUMENT", "remote"));
  await rejects(t, () => DataFrame.scan(url("folder/")), failure("UNSUPPORTED", "cannot list"));
  t.deepEqual(log, []);
});

test("maxBytes ends a reply that never does", async (t) => {
  const origin = await listening(t, (_, response) => {
    const more = () => response.destroyed || response.write("1\n".repeat(50_000), () => setImmediate(more));
    more();
  });
  await rejects(
    t,
    () => DataFrame.readCsv(new URL(`${origin}/a.csv`), { maxBytes: 5e6 }),
    failure("LIMIT_EXCEEDED", "maxBytes"),
  );
});

test("a redirect is followed, and another server does not get the headers", async (t) => {
  const other = await fileServer(t, { "a.csv": CSV });
  const meddle = (_, response) => response.writeHead(307, { location: other.url("a.csv").href }).end();
  const { url, log } = await fileServer(t, {}, { meddle });
  const frame = await DataFrame.readCsv(url("a.csv"), { storage: { headers: { "x-api-key": "hush" } } });
  t.deepEqual([DataFrame.countSync(frame), log[0].headers["x-api-key"]], [200_000, "hush"]);
  t.false(other.log.some(({ headers }) => "x-api-key" in headers));
});
