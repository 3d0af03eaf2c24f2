// Workers, the end of the process, and the number of threads. bench/service/promises.mjs times the same events.

import test from "ava";
import { once } from "node:events";
import { DataFrame } from "pipeframe";
import { ENDLESS, inProcess, inWorker } from "./support/processes.mjs";
import { range } from "./support/values.mjs";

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
