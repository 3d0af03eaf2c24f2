// `npm run bench:promises`: the promises of docs/services.md that are about time and memory. It fails if one is broken.

import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm, stat } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { DataFrame, Expr, col, engineStats, param, pipe } from "pipeframe";
import { ENDLESS, inProcess, inWorker } from "../../__test__/support/processes.mjs";

/** @type {(rows: number) => DataFrame} */
const counting = (rows) => DataFrame.fromColumns({ x: Int32Array.from({ length: rows }, (_, row) => row) });
/** @type {<T>(count: number, item: (index: number) => T) => T[]} */
const range = (count, item) => Array.from({ length: count }, (_, index) => item(index));

/** Each gives a figure, which must stay below its limit. @type {Record<string, [number, () => Promise<number>]>} */
const PROMISES = {
  "ms from an abort until the query has ended, at worst over the long queries": [
    500,
    async () => {
      const times = [];
      for (const query of longQueries()) {
        for (const delay of [200, 700, 1500]) {
          await DataFrame.toRows(query, { signal: AbortSignal.timeout(delay) }).catch(() => {});
          times.push(await timed(ended));
        }
      }
      return Math.max(...times);
    },
  ],
  "ms that a short query takes beside all long ones, beyond five times its time alone, at worst": [
    50,
    async () => {
      const short = DataFrame.sql("SELECT x % 10, max(sin(x)) FROM t GROUP BY 1 ORDER BY 2", { t: counting(200_000) });
      const times = async () => {
        const all = [];
        while (all.length < 20) all.push(await setTimeout(50).then(() => timed(() => DataFrame.toRows(short))));
        return all.sort((a, b) => a - b);
      };
      const [alone, stop] = [(await times())[10], new AbortController()];
      for (const query of longQueries()) DataFrame.toRows(query, { signal: stop.signal }).catch(() => {});
      await setTimeout(300);
      const worst = (await times()).at(-1);
      stop.abort();
      return worst - 5 * alone;
    },
  ],
  "MiB that each of 20 paused scans of a large Parquet file holds": [
    30,
    async () => {
      const folder = await mkdtemp(join(tmpdir(), "pipeframe-"));
      const [path, rows] = [
        join(folder, "rows.parquet"),
        "SELECT n, n * 2 AS m, 'the row ' || CAST(n AS text) AS s FROM generate_series(1, 6000000) t (n)",
      ];
      await DataFrame.writeParquet(path)(DataFrame.sql(rows, {}));
      const before = await setTimeout(2000).then(() => process.memoryUsage.rss());
      const streams = range(20, () => DataFrame.batches(1000)(DataFrame.scanParquet(path))[Symbol.asyncIterator]());
      for (const stream of streams) await stream.next();
      const after = await setTimeout(2000).then(() => process.memoryUsage.rss());
      await Promise.all(streams.map((stream) => stream.return()));
      await rm(folder, { recursive: true });
      return (after - before) / 2 ** 20 / streams.length;
    },
  ],
  "ms from terminating a worker until the work has stopped": [
    2000,
    async () => {
      const worker = inWorker(({ DataFrame }, text) => {
        const t = DataFrame.fromColumns({ x: new Int32Array(20_000) });
        DataFrame.toRowsSync(DataFrame.sql(text, { t }));
      }, ENDLESS);
      await once(worker, "online").then(() => setTimeout(500));
      return timed(() => worker.terminate().then(idle));
    },
  ],
  "ms from process.exit in a query until the process has ended": [
    2000,
    async () => {
      /** @type {(exports: typeof import("pipeframe"), text: string) => void} */
      const main = ({ DataFrame }, text) => {
        DataFrame.toRows(DataFrame.sql(text, { t: DataFrame.fromColumns({ x: new Int32Array(20_000) }) }));
        globalThis.setTimeout(() => (console.log(String(Date.now())), process.exit()), 300);
      };
      const { stdout } = await inProcess(main, { data: ENDLESS });
      return Date.now() - Number(stdout);
    },
  ],
  "ms until a tree that doubles 40 times is refused": [
    2000,
    () =>
      timed(async () => {
        const tree = range(40, () => 0).reduce((half) => pipe(half, Expr.add(half)), col("x"));
        await DataFrame.count(DataFrame.select([tree])(counting(1)));
      }, "LIMIT_EXCEEDED"),
  ],
  "longest wait in ms of a timer and a file, during 300 queries": [
    250,
    () => {
      const sorted = pipe(counting(200_000), DataFrame.sort(pipe(col("x"), Expr.sin)), DataFrame.tail(1));
      return longestWait(() => Promise.all(range(300, () => DataFrame.toRows(sorted))));
    },
  ],
  "the same, during toRows of a million rows": [
    250,
    () => {
      const frame = pipe(counting(1e6), DataFrame.withColumns([pipe(col("x"), Expr.cast("String"), Expr.named("s"))]));
      return longestWait(() => DataFrame.toRows(frame));
    },
  ],
  "MiB of growth over 3 million prepared runs": [
    64,
    async () => {
      const step = DataFrame.select(["s", pipe(col("x"), Expr.mul(param("by", "Float64")))]);
      const prepared = DataFrame.prepare({ s: "String", x: "Int64" }, step);
      return growth(3e6, (call) => prepared.runSync([{ s: `row ${call}`, x: call }], { params: { by: 2 } }));
    },
  ],
  "MiB of growth over a million frames, in a loop that never yields": [
    64,
    async () => growth(5e5, (call) => DataFrame.limit(1)(DataFrame.fromRows([{ x: call }]))),
  ],
  "MiB of growth over 200,000 queries, in a loop that never yields": [
    64,
    async () => growth(2e5, (call) => DataFrame.toRowsSync(DataFrame.fromRows([{ x: call }]))),
  ],
  "MiB held at most by 100 frames of 16 MB, each disposed after a verb": [
    400,
    async () => {
      const x = new Float64Array(2e6);
      return peak(100, () => {
        const frame = DataFrame.fromColumns({ x });
        DataFrame.limit(1)(frame);
        DataFrame.dispose(frame);
      });
    },
  ],
  "MiB held at most by 50 results of 2 million short texts, none disposed": [
    400,
    async () => {
      const texts = DataFrame.select([pipe(col("x"), Expr.cast("String"))])(counting(2e6));
      return peak(50, () => DataFrame.collectSync(texts));
    },
  ],
  "MiB held at most by 40 kept rows, each from a frame of 20 MB": [
    400,
    async () => {
      const [s, kept] = [range(1e5, (row) => "x".repeat(200) + row), []];
      return peak(40, () => kept.push(DataFrame.collectSync(DataFrame.limit(1)(DataFrame.fromColumns({ s })))));
    },
  ],
  "factor of time for ten times the terms": [
    30,
    () =>
      tenfold(1000, (terms) => {
        const any = Expr.anyOf(range(terms, (at) => pipe(col("x"), Expr.between(3 * at, 3 * at + 1))));
        return DataFrame.filterExpr(any)(counting(100));
      }),
  ],
  "factor of time for ten times the verbs": [
    30,
    () => {
      const step = DataFrame.withColumns([pipe(col("x"), Expr.add(1), Expr.named("x"))]);
      return tenfold(199, (verbs) => pipe(counting(20_000), ...range(verbs, () => step)));
    },
  ],
  "factor of time for ten times the columns": [
    30,
    () => tenfold(5000, (count) => DataFrame.fromColumns(Object.fromEntries(range(count, (at) => [`c${at}`, [at]])))),
  ],
};

const chosen = process.argv[2];
if (chosen) {
  console.log(String(await PROMISES[chosen][1]()));
} else {
  console.log("| what | measured | limit |\n| --- | --: | --: |");
  for (const [name, [limit]] of Object.entries(PROMISES)) {
    const figure = Number(execFileSync(process.execPath, [fileURLToPath(import.meta.url), name]));
    console.log(`| ${name} | ${Math.round(figure)} | ${limit} |`);
    if (!(figure < limit)) process.exitCode = 1;
  }
}

/** @type {(work: () => Promise<unknown>, failsWith?: string) => Promise<number>} */
async function timed(work, failsWith) {
  const started = performance.now();
  const code = await work().then(
    () => undefined,
    (error) => error.code ?? Promise.reject(error),
  );
  if (code !== failsWith) throw new Error(`The work ended with ${code}, and not ${failsWith}.`);
  return performance.now() - started;
}

/** Queries that take seconds or hours, each in another operator. @type {() => DataFrame[]} */
function longQueries() {
  const t = DataFrame.sql("SELECT n, n * 7919 % 30000001 AS k FROM generate_series(1, 30000000) s (n)", {});
  return [
    "SELECT sum(k) FROM (SELECT k FROM t ORDER BY k, n OFFSET 200000) s",
    "SELECT max(m) FROM (SELECT median(n) AS m FROM t GROUP BY k) s",
    "SELECT max(m) FROM (SELECT sum(n) OVER (PARTITION BY n % 3 ORDER BY k ROWS 9 PRECEDING) AS m FROM t) s",
    "SELECT count(*) FROM t a JOIN t b ON a.k = b.n",
    "SELECT count(*) FROM small a JOIN small b ON a.x % 2 = b.x % 2 AND sin(a.x + b.x) > 2",
  ].map((text) => DataFrame.sql(text, { t, small: counting(300_000) }));
}

/** Resolves once no query runs or holds memory. @type {() => Promise<void>} */
async function ended() {
  while (Object.values(engineStats()).some((figure) => figure > 0)) await setTimeout(1);
}

/** Resolves after 50 ms in which the process used less than a tenth of a core. @type {() => Promise<void>} */
async function idle() {
  for (let tries = 0; tries < 200; tries++) {
    const before = process.cpuUsage();
    await setTimeout(50);
    const { user, system } = process.cpuUsage(before);
    if (user + system < 5000) return;
  }
}

/** @type {(work: () => Promise<unknown>) => Promise<number>} */
async function longestWait(work) {
  const state = { longest: 0, isDone: false };
  const probe = async () => {
    while (!state.isDone)
      state.longest = Math.max(state.longest, await timed(() => setTimeout(1).then(() => stat("."))));
  };
  await Promise.all([probe(), work().finally(() => (state.isDone = true))]);
  return state.longest;
}

/** From the highest point of the first fifth of the calls to that of all. @type {(calls: number, call: (number: number) => unknown) => number} */
function growth(calls, call) {
  let [warm, most] = [0, 0];
  for (let number = 0; number < calls; number++) {
    call(number);
    if (number % 1000 === 0) most = Math.max(most, process.memoryUsage.rss());
    if (number < calls / 5) warm = most;
  }
  return (most - warm) / 2 ** 20;
}

/** Above what was resident before. @type {(calls: number, call: () => unknown) => number} */
function peak(calls, call) {
  const before = process.memoryUsage.rss();
  return (Math.max(...range(calls, () => (call(), process.memoryUsage.rss()))) - before) / 2 ** 20;
}

/** @type {(size: number, frameOf: (size: number) => DataFrame) => Promise<number>} */
async function tenfold(size, frameOf) {
  const times = [[], []];
  for (let run = 0; run < 10; run++) {
    times[run % 2].push(await timed(() => DataFrame.toColumns(frameOf(size * 10 ** (run % 2)))));
  }
  return Math.min(...times[1]) / Math.min(...times[0]);
}
