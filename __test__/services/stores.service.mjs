// S3 as moto serves it, and Azure as Azurite does.

import { createHmac } from "node:crypto";
import { request as send } from "node:http";
import { setTimeout } from "node:timers/promises";
import test from "ava";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { markdownExamples, runExample } from "../support/examples.mjs";
import { failure, rejects } from "../support/failures.mjs";
import { listening } from "../support/http-server.mjs";
import { inProcess } from "../support/processes.mjs";
import { startAzurite, startS3 } from "./support/servers.mjs";

const [ACCOUNT, KEY] = ["tester", Buffer.from("a made-up key for tests").toString("base64")];
const [s3, azurite] = await Promise.all([startS3(), startAzurite(ACCOUNT, KEY)]);

const S3 = {
  endpoint: `http://127.0.0.1:${s3.port}`,
  region: "us-east-1",
  credentials: { accessKeyId: "made-up", secretAccessKey: "hush" },
};
const AZURE = {
  endpoint: `http://127.0.0.1:${azurite.port}/${ACCOUNT}`,
  credentials: { accountName: ACCOUNT, accountKey: KEY },
};

await fetch(`${S3.endpoint}/lake`, { method: "PUT" });
const stamp = { "x-ms-date": new Date().toUTCString(), "x-ms-version": "2023-11-03" };
const signed = `PUT${"\n".repeat(12)}${Object.entries(stamp)
  .map(([name, value]) => `${name}:${value}\n`)
  .join("")}/${ACCOUNT}/${ACCOUNT}/lake\nrestype:container`;
const authorization = `SharedKey ${ACCOUNT}:${createHmac("sha256", Buffer.from(KEY, "base64")).update(signed).digest("base64")}`;
await fetch(`${AZURE.endpoint}/lake?restype=container`, { method: "PUT", headers: { ...stamp, authorization } });

test.after.always(() => [s3, azurite].forEach(({ stop }) => stop()));

const numbered = (rows, keys = 3) =>
  DataFrame.sql(`SELECT n, n % ${keys} AS k FROM generate_series(1, ${rows}) s (n)`, {});
const totalOf = async (frame) =>
  (await DataFrame.toRows(DataFrame.sql("SELECT sum(n) AS total FROM t", { t: frame })))[0].total;

/** The options for S3 by way of a server that logs each request. `meddle` may answer one itself, and then gives true. */
async function watched(t, meddle) {
  const log = [];
  const endpoint = await listening(t, async (request, response) => {
    const { method, url: path, headers } = request;
    log.push({ method, path, headers });
    if (await meddle?.(request, response)) return;
    const onward = send({ host: "127.0.0.1", port: s3.port, method, path, headers }, (reply) =>
      reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
    );
    request.pipe(onward.on("error", () => response.destroy()));
  });
  return { log, storage: { ...S3, endpoint } };
}

const listed = async (query) => (await fetch(`${S3.endpoint}/lake?${query}`)).text();

for (const [scheme, storage] of [
  ["s3", S3],
  ["az", AZURE],
]) {
  const url = (key) => new URL(`${scheme}://lake/${key}`);

  test(`${scheme}: each format is written and read, also in several parts`, async (t) => {
    const files = {
      Csv: "a b+é.csv.gz",
      Ndjson: "a.ndjson",
      Json: "a.json",
      Parquet: "a.parquet",
      Arrow: "a.arrow",
      Excel: "a.xlsx",
    };
    for (const [format, name] of Object.entries(files)) {
      const rows = format === "Arrow" ? 1_500_000 : 20_000;
      await pipe(numbered(rows), DataFrame[`write${format}`](url(name), { storage }));
      t.is(await totalOf(await DataFrame[`read${format}`](url(name), { storage })), (rows * (rows + 1)) / 2);
      if (format !== "Excel") t.is(await DataFrame.count(await DataFrame.scan(url(name), { storage })), rows);
    }
    await rejects(t, () => DataFrame.scan(url("gone.csv"), { storage }), failure("IO", "404"));
  });

  test(`${scheme}: a partitioned folder is written, added to and replaced`, async (t) => {
    const write = (k, existing) =>
      pipe(
        DataFrame.fromColumns({ n: k.map((_, at) => at), k }),
        DataFrame.writeParquet(url("parts/"), { storage, partitionBy: "k", existing }),
      );
    const keys = async () => (await DataFrame.toColumns(await DataFrame.scan(url("parts/"), { storage }))).k;
    await pipe(numbered(1), DataFrame.writeCsv(url("parts-beside.csv"), { storage }));
    await write(["a/b é", "z%20"]);
    await rejects(t, () => write(["c"]), failure("IO", "`existing`"));
    await write([null], "append");
    t.deepEqual(await keys(), [null, "a/b é", "z%20"]);
    await write(["d"], "replace");
    t.deepEqual(await keys(), ["d"]);
  });
}

test("az: a wrong key is refused, and not shown", async (t) => {
  const storage = { ...AZURE, credentials: { accountName: ACCOUNT, accountKey: "aHVzaGh1c2g=" } };
  const error = await rejects(
    t,
    () => DataFrame.scan(new URL("az://lake/a.csv"), { storage }),
    failure("IO", "403", "credentials"),
  );
  t.notRegex(error.stack, /aHVzaGh1c2g/);
});

test("a listing of several pages is whole, and a filter on its folders opens only what it needs", async (t) => {
  const [folder, { log, storage }] = [new URL("s3://lake/many/"), await watched(t)];
  await pipe(numbered(2200, 1100), DataFrame.writeParquet(folder, { storage: S3, partitionBy: "k" }));
  const scan = await DataFrame.scan(folder, { storage });
  t.is(await totalOf(DataFrame.filterExpr(pipe(col("k"), Expr.eq(999)))(scan)), 999 + 2099);
  t.deepEqual(
    log.map(({ path }) => path.match(/list-type|k(%3D|=)\d+/)[0].replace("%3D", "=")),
    ["list-type", "list-type", "k=0", "k=999"],
  );
  t.is(await totalOf(scan), 1100 * 2201);
});

test("a store that is busy is asked again", async (t) => {
  const { log, storage } = await watched(
    t,
    (request, response) => log.length % 2 === 1 && request.resume() && response.writeHead(503).end(),
  );
  await pipe(numbered(100), DataFrame.writeCsv(new URL("s3://lake/busy.csv"), { storage }));
  t.is(await totalOf(await DataFrame.readCsv(new URL("s3://lake/busy.csv"), { storage })), 5050);
});

test("an upload that is aborted or fails leaves no object and no parts", async (t) => {
  const controller = new AbortController();
  const { log, storage } = await watched(
    t,
    ({ url }) => void (url.includes("partNumber=2") && controller.abort(new Error("enough"))),
  );
  const write = DataFrame.writeArrow(new URL("s3://lake/aborted.arrow"), { storage, signal: controller.signal });
  await t.throwsAsync(write(numbered(1e9)), { message: "enough" });
  while (!log.some(({ method }) => method === "DELETE") || (await listed("uploads")).includes("aborted"))
    await setTimeout(20);
  t.notRegex(await listed("list-type=2&prefix=abort"), /<Key>/);

  const refusing = await watched(
    t,
    (request, response) => /k(%3D|=)40/.test(request.url) && request.resume() && response.writeHead(403).end(),
  );
  const parts = DataFrame.writeCsv(new URL("s3://lake/refused/"), { storage: refusing.storage, partitionBy: "k" });
  await rejects(t, () => parts(numbered(100, 50)), failure("IO", "403"));
  t.notRegex(await listed("list-type=2&prefix=refused"), /<Key>/);
});

test("a function for credentials is called again when they end", async (t) => {
  const [url, { log, storage }] = [new URL("s3://lake/renewed.csv"), await watched(t)];
  await pipe(numbered(3), DataFrame.writeCsv(url, { storage: S3 }));
  let calls = 0;
  const credentials = async () => ({
    accessKeyId: `key${++calls}`,
    secretAccessKey: "hush",
    sessionToken: "token",
    expiration: new Date(Date.now() + (calls === 1 ? 0 : 1e7)),
  });
  const scan = DataFrame.limit(9)(await DataFrame.scan(url, { storage: { ...storage, credentials } }));
  t.deepEqual([await totalOf(scan), await totalOf(scan), calls], [6, 6, 2]);
  t.regex(log.at(-1).headers.authorization, /Credential=key2\//);
  t.is(log.at(-1).headers["x-amz-security-token"], "token");
  t.notRegex(DataFrame.explain(scan), /hush|key2/);
  const failing = () => Promise.reject(new Error("no login"));
  await rejects(
    t,
    () => DataFrame.scan(url, { storage: { ...storage, credentials: failing } }),
    failure("IO", "no login"),
  );
});

test("without credentials the environment counts, and else nothing is signed", async (t) => {
  const { log, storage } = await watched(t);
  await pipe(numbered(3), DataFrame.writeCsv(new URL("s3://lake/open.csv"), { storage: S3 }));
  const main = (pipeframe, endpoint) =>
    pipeframe.DataFrame.readCsv(new URL("s3://lake/open.csv"), { storage: { endpoint } }).catch(() => {});
  for (const [id, secret, expected] of [
    ["of-env", "hush", "of-env"],
    ["", "", undefined],
  ]) {
    await inProcess(main, { data: storage.endpoint, env: { AWS_ACCESS_KEY_ID: id, AWS_SECRET_ACCESS_KEY: secret } });
    t.deepEqual(
      log.splice(0).map(({ headers }) => headers.authorization?.match(/Credential=([^/]+)/)[1]),
      [expected],
    );
  }
});

for (const { place, code } of markdownExamples("js s3")) {
  test(`the block at ${place} holds`, async (t) => {
    Object.assign(process.env, { AWS_ENDPOINT_URL_S3: S3.endpoint, LAKE_KEY: "made-up", LAKE_SECRET: "hush" });
    await runExample(code, {}, (...pair) => t.deepEqual(...pair));
  });
}
