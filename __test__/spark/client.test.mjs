// Versions, retries, pings and expired sessions, against a fake server.

import grpc from "@grpc/grpc-js";
import test from "ava";
import { execFile } from "node:child_process";
import { once } from "node:events";
import { promisify } from "node:util";
import { DataFrame } from "pipeframe";
import { connect } from "pipeframe/spark";
import { pauseAfter } from "../../dist/internals.js";
import { failure, rejects } from "../support/failures.mjs";
import { range } from "../support/values.mjs";
import { UNAVAILABLE, condition, resultOf, startFake, throttled } from "./support/fake.mjs";
import { startProxy } from "./support/proxy.mjs";

const BATCHES = [[1, 2], [3], range(20_000, (row) => row + 4)];
const ROWS = { x: BATCHES.flat() };
const PATIENT = { timeout: 60_000 };

async function started(t, options, settings = { result: resultOf(...BATCHES) }) {
  const fake = await startFake(t, settings);
  const spark = await connect(fake.url, { ...PATIENT, ...options });
  t.teardown(() => spark.close());
  return { fake, spark, frame: await spark.table("t") };
}

test("a server from 4.0.1 on is taken", async (t) => {
  for (const version of ["4.0.1", "4.0.10-amzn-0", "4.1.0-preview2", "4.1.0", "4.10.0", "5.0.0-SNAPSHOT", "10.0"]) {
    const { frame } = await started(t, {}, { version, result: resultOf([1]) });
    t.deepEqual(await DataFrame.toColumns(frame), { x: [1] }, version);
  }
});

test("an older server is refused, and its session is released", async (t) => {
  for (const version of ["3.5.7", "4.0.0", "4.0.0-preview2", "4.1.0-preview1", "", "unknown"]) {
    const { url, requests } = await startFake(t, { version });
    const reason = version.startsWith("4") ? "drops rows" : `"${version}". Use`;
    await rejects(t, () => connect(url, PATIENT), failure("UNSUPPORTED", reason, "4.0.1 or a later"));
    t.is(requests.ReleaseSession.length, 1);
  }
});

test("pauses grow as those of Spark's clients do, and a server may ask for longer ones", (t) => {
  const least = [50, 200, 800, 3200, 12_800, 51_200, 60_000, 60_000];
  const isPause = (pause, from) => (from < 2000 ? pause === from : pause >= from && pause <= from + 500);
  least.forEach((from, earlier) => t.true(isPause(pauseAfter(UNAVAILABLE, earlier), from), String(from)));
  t.is(pauseAfter(throttled(1), 0), 1000);
  t.is(pauseAfter(throttled(0), 1), 200);
  t.true(isPause(pauseAfter(throttled(86_400), 0), 600_000));
});

const BREAKS = {
  "an unavailable server": UNAVAILABLE,
  "a call that takes over": condition("INVALID_CURSOR.DISCONNECTED"),
  "a request to try again": throttled(0),
  "a gateway's deadline": { code: grpc.status.DEADLINE_EXCEEDED, details: "too long" },
  "an early end": undefined,
};

for (const [name, error] of Object.entries(BREAKS)) {
  test(`after ${name}, a result goes on with no row lost or repeated`, async (t) => {
    const { fake, frame } = await started(t);
    for (const after of range(7)) {
      fake.faults = { ExecutePlan: [{ after, error }], ReattachExecute: [{ after: after < 6 ? 1 : 0, error }] };
      t.deepEqual(await DataFrame.toColumns(frame), ROWS);
    }
    t.is(fake.runs.length, 7);
  });
}

test("retries counts failures in a row", async (t) => {
  const { fake, frame } = await started(t, { retries: 2 });
  const short = { after: 1 };
  fake.faults = { ExecutePlan: [short], ReattachExecute: [UNAVAILABLE, UNAVAILABLE, short, UNAVAILABLE, UNAVAILABLE] };
  t.deepEqual(await DataFrame.toColumns(frame), ROWS);
  fake.faults = { ExecutePlan: [short], ReattachExecute: [UNAVAILABLE, UNAVAILABLE, UNAVAILABLE] };
  await rejects(t, () => DataFrame.toColumns(frame), failure("REMOTE", "cannot be reached: try later"));
  await rejects(t, () => connect(fake.url, { retries: -1 }), failure("INVALID_ARGUMENT", "retries"));
});

test("a server that ends each stream without a message is REMOTE", async (t) => {
  const { frame } = await started(t, { retries: 1 }, { result: [] });
  await rejects(t, () => DataFrame.count(frame), failure("REMOTE", "without a message"));
});

test("connect, a scan and an interrupt are tried again", async (t) => {
  const fake = await startFake(t);
  fake.faults = { AnalyzePlan: [UNAVAILABLE], Config: [throttled(0)] };
  const spark = await connect(fake.url, PATIENT);
  t.teardown(() => spark.close());
  fake.faults = { AnalyzePlan: [UNAVAILABLE, throttled(0)], Interrupt: [UNAVAILABLE], ExecutePlan: [condition("X")] };
  const frame = await spark.table("t");
  t.deepEqual(DataFrame.columns(frame), ["x"]);

  const released = once(fake.calls, "ReleaseExecute");
  await rejects(t, () => DataFrame.count(frame), failure("REMOTE", "[X]"));
  await released;
  t.is(fake.requests.Interrupt.length, 2);
});

test("another error is not tried again, even if it quotes one that is", async (t) => {
  const { fake, frame } = await started(t);
  const quoting = condition("CAST_INVALID_INPUT", "[INVALID_HANDLE.OPERATION_NOT_FOUND] [INVALID_CURSOR.DISCONNECTED]");
  fake.faults = { ExecutePlan: [quoting] };
  await rejects(t, () => DataFrame.toColumns(frame), failure("REMOTE", "CAST_INVALID_INPUT"));
  t.deepEqual([fake.requests.ExecutePlan.length, fake.requests.ReattachExecute.length], [1, 0]);
});

test("a write runs once, whether its request or its answer was lost", async (t) => {
  for (const [faults, sent] of [
    [{ ExecutePlan: [UNAVAILABLE] }, 2],
    [{ ExecutePlan: [{ after: 0, error: UNAVAILABLE }] }, 1],
    [
      {
        ExecutePlan: [{ after: 0, error: UNAVAILABLE }, condition("INVALID_HANDLE.OPERATION_ALREADY_EXISTS")],
        ReattachExecute: [condition("INVALID_HANDLE.OPERATION_NOT_FOUND")],
      },
      2,
    ],
  ]) {
    const { fake, frame } = await started(t, {}, {});
    fake.faults = faults;
    await DataFrame.writeParquet("/out")(frame);
    t.is(fake.runs.length, 1);
    t.deepEqual(
      fake.requests.ExecutePlan.map(({ operationId }) => operationId),
      range(sent, () => fake.runs[0]),
    );
  }
});

test("a write is not sent to a server that has lost the session", async (t) => {
  const { fake, frame } = await started(t);
  fake.faults = {
    ExecutePlan: [{ after: 0, error: UNAVAILABLE }],
    ReattachExecute: [condition("INVALID_HANDLE.SESSION_NOT_FOUND")],
  };
  await rejects(
    t,
    () => DataFrame.writeCsv("/out")(frame),
    failure("REMOTE", "expired", 'may have run, so look at "/out"'),
  );
  t.is(fake.requests.ExecutePlan.length, 1);
});

test("a query that was dropped after its first rows is not run again", async (t) => {
  for (const name of ["OPERATION_NOT_FOUND", "OPERATION_ABANDONED"]) {
    const { fake, frame } = await started(t);
    fake.faults = { ExecutePlan: [{ after: 2 }], ReattachExecute: [condition(`INVALID_HANDLE.${name}`)] };
    await rejects(t, () => DataFrame.toColumns(frame), failure("REMOTE", "has dropped the query"));
    t.is(fake.runs.length, 1);
  }
});

test("an expired session is explained", async (t) => {
  const { fake, spark, frame } = await started(t);
  for (const name of ["SESSION_CLOSED", "SESSION_CHANGED", "SESSION_NOT_FOUND"]) {
    const error = condition(`INVALID_HANDLE.${name}`);
    fake.faults = { ExecutePlan: [error], AnalyzePlan: [error] };
    for (const action of [() => DataFrame.count(frame), () => spark.table("t")]) {
      await rejects(t, action, failure("REMOTE", "session has expired", "Connect again"));
    }
  }
  t.is(fake.requests.ExecutePlan[0].clientObservedServerSideSessionId, "the server's id");
});

test("an abort or close ends a pause of ten minutes", async (t) => {
  const { fake, spark, frame } = await started(t, { overwrite: true });
  // The server answers in order, so the client has begun its pause when a later call has come back.
  const paused = async (method, start) => {
    fake.faults = { [method]: [throttled(600)] };
    const outcome = start().catch((error) => error);
    await once(fake.calls, method);
    await spark.table("t");
    return { outcome };
  };
  for (const [method, run] of [
    ["ExecutePlan", (signal) => DataFrame.toRows(frame, { signal })],
    ["AnalyzePlan", (signal) => DataFrame.writeParquet("/out", { signal })(frame)],
  ]) {
    const controller = new AbortController();
    const { outcome } = await paused(method, () => run(controller.signal));
    controller.abort();
    t.is(await outcome, controller.signal.reason);
  }
  const { outcome } = await paused("AnalyzePlan", () => spark.table("t"));
  await spark.close();
  t.regex((await outcome).message, /session is closed/);
});

test("a ping finds a connection that fell silent, and the result goes on over a new one", async (t) => {
  const fake = await startFake(t, { result: resultOf(...BATCHES) });
  const proxy = await startProxy(t, undefined, fake.url);
  const spark = await connect(`${proxy.url};grpc_keepalive_time_ms=100;grpc_keepalive_timeout_ms=1500`, PATIENT);
  t.teardown(() => spark.close());
  const frame = await spark.table("t");
  fake.faults = { ExecutePlan: [{ after: 3, hangs: true }] };
  fake.calls.once("ReleaseExecute", proxy.freeze);
  t.deepEqual(await DataFrame.toColumns(frame), ROWS);
  t.is(fake.runs.length, 1);
});

test("without pings, a new connection tells a silent one from a silent server", async (t) => {
  const outcomeOf = async (mishap) => {
    const fake = await startFake(t, { result: resultOf(...BATCHES) });
    const proxy = await startProxy(t, undefined, fake.url);
    const spark = await connect(`${proxy.url};grpc_keepalive_enabled=false`, { timeout: 3000 });
    t.teardown(() => (proxy.die(), spark.close()));
    const frame = await spark.table("t");
    fake.faults = { ExecutePlan: [{ after: 3, hangs: true }] };
    fake.calls.once("ReleaseExecute", proxy[mishap]);
    return [await DataFrame.toColumns(frame), fake.runs.length];
  };
  const [resumed] = await Promise.all([
    outcomeOf("freeze"),
    rejects(t, () => outcomeOf("hang"), failure("REMOTE", "has not answered")),
  ]);
  t.deepEqual(resumed, [ROWS, 1]);
});

test("a process that forbids generated code can query", async (t) => {
  const { url } = await startFake(t, { result: resultOf([7]) });
  const main = async (address) => {
    const spark = await require("pipeframe/spark").connect(address, { timeout: 60_000 });
    console.log(JSON.stringify(await require("pipeframe").DataFrame.toRows(await spark.table("t"))));
    await spark.close();
  };
  const args = ["--disallow-code-generation-from-strings", "-e", `(${main})("${url}")`];
  t.is((await promisify(execFile)(process.versions.bun ? "node" : process.execPath, args)).stdout.trim(), '[{"x":7}]');
});
