// Workers, the end of the process, and the number of threads. bench/service/promises.mjs times the same events.

import test from "ava";
import { once } from "node:events";
import { DataFrame } from "pipeframe";
import { ENDLESS, inBareProcess, inProcess, inWorker } from "../support/processes.mjs";
import { range } from "../support/values.mjs";

test("workers query at once, each with its own udf", async (t) => {
  const main = async ({ DataFrame, Expr, col }, step) => {
    const plus = Expr.udf({ name: "plus", args: ["Int64"], returns: "Int64" }, (x) => x + step);
    const frame = DataFrame.fromColumns({ x: [1, 2] }).pipe(DataFrame.select([plus(col("x")).pipe(Expr.named("y"))]));
    require("node:worker_threads").parentPort.postMessage((await DataFrame.toColumns(frame)).y);
  };
  const answers = await Promise.all(range(4, async (step) => (await once(inWorker(main, step), "message"))[0]));
  t.deepEqual(
    answers,
    range(4, (step) => [1 + step, 2 + step]),
  );
});

test("workers load the addon one after another, in a process whose main thread never does", async (t) => {
  const inTurn = async (entry) => {
    const { Worker } = require("node:worker_threads");
    const source = `const { DataFrame } = require(${JSON.stringify(entry)}); DataFrame.countSync(DataFrame.fromRows([{}]))`;
    for (let turn = 0; turn < 6; turn++) await require("node:events").once(new Worker(source, { eval: true }), "exit");
    console.log("done");
  };
  t.like(await inBareProcess(inTurn), { status: 0, signal: null, stdout: "done" });
});

test("a collection during a large request does not crash", async (t) => {
  const main = ({ DataFrame, Expr, col }) => {
    const [x, isListed] = [new Float64Array(1e7), Expr.isIn([...Array(5000).keys()])(col("x"))];
    for (let turn = 0; turn < 15; turn++) DataFrame.filterExpr(isListed)(DataFrame.fromColumns({ x }));
  };
  t.like(await inProcess(main, { flags: ["--max-old-space-size=100"] }), { status: 0, signal: null });
});

// Bun's heap has no limit of its own.
const onNode = process.versions.bun ? test.skip : test;

onNode("a prepared run refuses rows that the heap cannot hold", async (t) => {
  const main = ({ DataFrame }) => {
    try {
      DataFrame.prepare({ x: "Float64" }, (frame) => frame).runSync({ x: new Float64Array(8e6) });
    } catch (error) {
      console.log(error.code);
    }
  };
  t.like(await inProcess(main, { flags: ["--max-old-space-size=100"] }), { status: 0, stdout: "LIMIT_EXCEEDED" });
});

test("400 streams over a limit may wait for their readers, and the next is refused until one ends", async (t) => {
  const main = async ({ DataFrame, Expr, col }) => {
    const kept = DataFrame.filterExpr(Expr.gte(0)(col("x")))(DataFrame.fromColumns({ x: new Int8Array(700_000) }));
    const frame = DataFrame.limit(600_000)(kept);
    const streams = Array.from(Array(402), () => DataFrame.batches(1)(frame)[Symbol.asyncIterator]());
    for (const stream of streams.slice(2)) await stream.next();
    console.log(await streams[0].next().catch(({ code }) => code), String(await DataFrame.count(frame)));
    await streams[2].return();
    while (!(await DataFrame.toCsv(frame).catch(() => false)));
    console.log(JSON.stringify((await streams[1].next()).value));
  };
  t.like(await inProcess(main), { status: 0, stdout: 'LIMIT_EXCEEDED 600000\n[{"x":0}]' });
});

for (const terminal of ["toRows", "toRowsSync"]) {
  test(`a worker can be terminated in ${terminal}, and the process goes on`, async (t) => {
    const main = ({ DataFrame }, { text, terminal }) => {
      const frame = DataFrame.sql(text, { t: DataFrame.fromColumns({ x: Int32Array.from(Array(20_000).keys()) }) });
      require("node:worker_threads").parentPort.postMessage("starting");
      DataFrame[terminal](frame);
    };
    const worker = inWorker(main, { text: ENDLESS, terminal });
    await once(worker, "message");
    await worker.terminate();
    t.is(await DataFrame.count(DataFrame.fromColumns({ x: [1, 2] })), 2);
  });
}

test("process.exit in the middle of a query gives its own status", async (t) => {
  const main = ({ DataFrame }, text) => {
    DataFrame.toRows(DataFrame.sql(text, { t: DataFrame.fromColumns({ x: Int32Array.from(Array(20_000).keys()) }) }));
    setImmediate(() => process.exit(7));
  };
  t.like(await inProcess(main, { data: ENDLESS }), { status: 7, signal: null, stderr: "" });
});

test("a stream that nobody reads does not keep the process alive", async (t) => {
  const main = async ({ DataFrame }) => {
    const batches = DataFrame.batches(2)(DataFrame.fromColumns({ x: new Int32Array(300_000) }));
    console.log((await batches[Symbol.asyncIterator]().next()).value.length);
  };
  t.like(await inProcess(main), { status: 0, stdout: "2" });
});

const threads = async ({ DataFrame, engineInfo }) => {
  const frame = DataFrame.fromColumns({ x: Int32Array.from(Array(200_000).keys(), (n) => n % 10) });
  console.log(`${engineInfo().threads} ${await DataFrame.count(DataFrame.unique()(frame))}`);
};

test("POLARS_MAX_THREADS sets the number of threads", async (t) => {
  for (const count of ["1", "5"]) {
    t.like(await inProcess(threads, { env: { POLARS_MAX_THREADS: count } }), { status: 0, stdout: `${count} 10` });
  }
});

test("the number of threads is fixed on loading", async (t) => {
  const main = async ({ DataFrame, engineInfo }) => {
    process.env.POLARS_MAX_THREADS = "0";
    const rows = await DataFrame.count(DataFrame.unique()(DataFrame.fromColumns({ x: new Int32Array(200_000) })));
    console.log(`${engineInfo().threads} ${rows}`);
  };
  t.like(await inProcess(main, { env: { POLARS_MAX_THREADS: "3" } }), { status: 0, stdout: "3 1" });
});

test("a number of threads that cannot work is refused on loading", async (t) => {
  for (const count of ["0", "many", "100000"]) {
    const { status, stderr } = await inProcess(threads, { env: { POLARS_MAX_THREADS: count } });
    t.is(status, 1);
    t.regex(stderr, /POLARS_MAX_THREADS must be a whole number from 1 to 1024/);
  }
});

(process.platform === "linux" ? test : test.skip)(
  "a join that fills the memory is refused, and the process goes on",
  async (t) => {
    const main = async ({ DataFrame }) => {
      const frame = DataFrame.fromColumns({ key: new Int32Array(30_000), value: new Float64Array(30_000) });
      console.log(await DataFrame.collect(DataFrame.join(frame, { on: "key" })(frame)).catch(({ code }) => code));
    };
    const env = { POLARS_OVERRIDE_TOTAL_MEMORY: String(600 << 20) };
    t.like(await inProcess(main, { env }), { status: 0, stdout: "LIMIT_EXCEEDED" });
  },
);
