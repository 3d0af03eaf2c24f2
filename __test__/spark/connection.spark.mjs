// Long results, aborts, TLS and tokens, and servers that go away.

import test from "ava";
import { setTimeout } from "node:timers/promises";
import { inspect } from "node:util";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { connect } from "pipeframe/spark";
import { failure, rejects } from "../support/failures.mjs";
import { ENDLESS } from "../support/processes.mjs";
import { certificate, startProxy } from "./support/proxy.mjs";
import { TOKEN } from "./support/server.mjs";
import { PATIENT, spark, useSpark } from "./support/session.mjs";

useSpark();

const counting = (rows) => DataFrame.fromColumns({ x: Int32Array.from(Array(rows).keys()) });
const wide = (width) =>
  DataFrame.withColumns([pipe(col("x"), Expr.cast("String"), Expr.strPadEnd(width, "-"), Expr.named("s"))]);

/** 60 MB, in batches that come in several chunks. */
const ROWS = 60_000;
const long = (session) => pipe(session.upload(counting(ROWS)), wide(1000));

/** How many rows came in order. `midway` is called after the first batch. */
async function readAll(frame, midway) {
  let rows = 0;
  for await (const batch of DataFrame.batches(1000)(frame)) {
    if (rows === 0) await midway();
    for (const { x } of batch) rows += Number(x === rows);
  }
  return rows;
}

async function viaProxy(t, options = PATIENT) {
  const proxy = await startProxy(t);
  const session = await connect(proxy.url, options);
  t.teardown(() => (proxy.die(), session.close()));
  return [proxy, long(session)];
}

test("a reader that waits is not sent the whole result", async (t) => {
  const [proxy, frame] = await viaProxy(t);
  t.is(await readAll(frame, () => setTimeout(2000).then(() => t.true(proxy.received < (ROWS * 1000) / 2))), ROWS);
});

test("one row may be larger than a message", async (t) => {
  const [{ s }] = await pipe(spark.upload(counting(1)), wide(9_000_000), DataFrame.toRows);
  t.is(s.length, 9_000_000);
});

test("a result is resumed where its connection broke", async (t) => {
  const [proxy, frame] = await viaProxy(t);
  t.is(await readAll(frame, proxy.cut), ROWS);
});

test("a result is resumed where its connection fell silent", async (t) => {
  const [proxy, frame] = await viaProxy(t, { timeout: 8000 });
  t.is(await readAll(frame, proxy.freeze), ROWS);
});

test("a server that dies in a result is REMOTE", async (t) => {
  const [proxy, frame] = await viaProxy(t, { ...PATIENT, retries: 3 });
  await rejects(t, () => readAll(frame, proxy.die), failure("REMOTE", "cannot be reached"));
});

test("a server that falls silent in a result is REMOTE", async (t) => {
  const [proxy, frame] = await viaProxy(t, { timeout: 8000 });
  await rejects(t, () => readAll(frame, proxy.hang), failure("REMOTE", "has not answered"));
});

test("an abort interrupts the job, which frees the cluster for the next", async (t) => {
  const signal = AbortSignal.timeout(5000);
  const endless = DataFrame.sql(ENDLESS, { t: spark.upload(counting(20_000)) });
  for (const outcome of await Promise.allSettled([1, 2].map(() => DataFrame.toRows(endless, { signal })))) {
    t.is(outcome.reason, signal.reason);
  }
  await t.throwsAsync(DataFrame.count(endless, { signal }), { is: signal.reason, any: true });
  t.is(await pipe(spark.upload(counting(5)), DataFrame.unique(), DataFrame.count), 5);
});

test("TLS works, and only with a certificate that is trusted", async (t) => {
  const tls = certificate(t);
  const url = `${(await startProxy(t, tls)).url};use_ssl=true`;
  await rejects(t, () => connect(url), failure("REMOTE", "certificate"));
  const secure = await connect(url, { ...PATIENT, ca: tls.cert });
  t.is(await DataFrame.count(secure.upload(counting(2))), 2);
  await secure.close();
});

test("the token is checked, and never printed", async (t) => {
  const error = await rejects(t, () => connect(`${process.env.SPARK_URL}-wrong`), failure("REMOTE", "token"));
  for (const value of [error, spark, spark.upload(counting(1))]) {
    t.false(inspect(value, { depth: null, showHidden: true, customInspect: false }).includes(TOKEN));
  }
});
