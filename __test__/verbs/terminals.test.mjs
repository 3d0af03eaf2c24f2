import test from "ava";
import { getEventListeners } from "node:events";
import { inspect } from "node:util";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { failure, fails, rejects, throws } from "../support/failures.mjs";
import { applied, valuesOf, withOut } from "../support/frames.mjs";
import { range } from "../support/values.mjs";

const TERMINALS = ["toRows", "toColumns", "toTypedArrays", "toArrow", "toCsv", "count", "collect"];
const cells = { id: [1, 2], x: [0.5, -1.5] };
const numbers = DataFrame.fromColumns(cells);
const failing = applied({ s: ["one"] }, DataFrame.filterExpr(pipe(col("s"), Expr.cast("Int64"), Expr.gt(0))));

async function gives(t, name, expected, read = (result) => result) {
  t.deepEqual(read(await DataFrame[name](numbers)), expected);
  t.deepEqual(read(DataFrame[`${name}Sync`](numbers)), expected);
}

async function batchesOf(frame, size) {
  const found = [];
  for await (const batch of pipe(frame, DataFrame.batches(size))) found.push(batch);
  return found;
}

/** `frame` with a udf that calls `hear` with each id. */
function watched(frame, hear) {
  const watch = Expr.udf({ name: "watch", args: ["Int64"], returns: "Int64" }, (id) => {
    hear(id);
    return id;
  });
  return withOut(frame, watch(col("id")));
}

test("toRows gives objects", gives, "toRows", [
  { id: 1, x: 0.5 },
  { id: 2, x: -1.5 },
]);
test("toColumns gives arrays", gives, "toColumns", cells);
test("toTypedArrays gives Int64 as Float64Array", gives, "toTypedArrays", {
  id: Float64Array.of(1, 2),
  x: Float64Array.of(0.5, -1.5),
});
test("toCsv gives text with a header", gives, "toCsv", "id,x\n1,0.5\n2,-1.5\n");
test("count gives the number of rows", gives, "count", 2);
test("collect gives a frame", gives, "collect", cells, (frame) => DataFrame.toColumnsSync(frame));
test("toArrow gives bytes that read back", gives, "toArrow", cells, (bytes) =>
  DataFrame.toColumnsSync(DataFrame.fromArrow(bytes)),
);

test("toTypedArrays takes only numbers, without nulls", async (t) => {
  for (const weight of [["1"], [1, null]]) {
    const frame = DataFrame.fromColumns({ weight });
    await rejects(t, () => DataFrame.toTypedArrays(frame), failure("TYPE_MISMATCH", "weight"));
  }
});

test("an Int64 past 2^53 leaves only as a BigInt", async (t) => {
  const frame = withOut({ id: [-Number.MAX_SAFE_INTEGER] }, pipe(col("id"), Expr.sub(2)));
  for (const name of ["toRows", "toColumns", "toTypedArrays"]) {
    await rejects(t, () => DataFrame[name](frame), failure("OVERFLOW", "out", "BigInt"));
  }
  t.deepEqual(valuesOf(frame, pipe(col("out"), Expr.cast("BigInt"))), [-(2n ** 53n) - 1n]);
  t.regex(await DataFrame.toCsv(frame), /,-9007199254740993\n/);
});

test("a long result arrives whole and in order", async (t) => {
  const rows = await DataFrame.toRows(withOut({ id: range(200_000) }, pipe(col("id"), Expr.cast("String"))));
  t.is(rows.length, 200_000);
  t.is(
    rows.findIndex(({ id, out }, index) => id !== index || out !== String(index)),
    -1,
  );
});

test("work happens in terminals, and collect does it once", async (t) => {
  const heard = [];
  const frame = watched(numbers, (id) => heard.push(id));
  t.deepEqual(heard, []);
  const held = await DataFrame.collect(frame);
  await DataFrame.toRows(held);
  await DataFrame.toRows(held);
  t.deepEqual(heard, [1, 2]);
});

test("queries at once keep their own results", async (t) => {
  const source = DataFrame.fromColumns({ id: range(100) });
  const counts = range(40, (n) => pipe(source, DataFrame.filterExpr(pipe(col("id"), Expr.lt(n))), DataFrame.count));
  t.deepEqual(await Promise.all(counts), range(40));
});

for (const name of TERMINALS) {
  test(`${name} rejects and never throws; its twin throws`, async (t) => {
    const table = [
      [[pipe(failing, DataFrame.select([Expr.strLength(col("s"))]))], failure("CAST_FAILED")],
      [[[{ id: 1 }]], failure("INVALID_ARGUMENT", name)],
      [[numbers, { sginal: AbortSignal.abort() }], failure("INVALID_ARGUMENT")],
    ];
    for (const [args, expected] of table) {
      await rejects(t, () => DataFrame[name](...args), expected);
      throws(t, () => DataFrame[`${name}Sync`](...args), expected);
    }
  });

  test(`${name} rejects with the reason of an aborted signal`, async (t) => {
    const reason = new Error("no longer wanted");
    await t.throwsAsync(DataFrame[name](numbers, { signal: AbortSignal.abort(reason) }), { is: reason });
  });
}

test("an abort in the middle of a query rejects with its reason", async (t) => {
  const controller = new AbortController();
  const reason = new Error("no longer wanted");
  const frame = watched(numbers, () => controller.abort(reason));
  await t.throwsAsync(DataFrame.toRows(frame, { signal: controller.signal }), { is: reason });
  t.deepEqual(await DataFrame.toColumns(numbers), cells);
});

test("a finished query lets go of its signal", async (t) => {
  const { signal } = new AbortController();
  await DataFrame.count(numbers, { signal });
  await t.throwsAsync(DataFrame.count(failing, { signal }));
  t.deepEqual(getEventListeners(signal, "abort"), []);
});

test("batches are full until the last, whatever the frame's pieces", async (t) => {
  const pieces = [[0, 1], [2], [3, 4, 5, 6]].map((id) => DataFrame.fromColumns({ id }));
  const found = await batchesOf(DataFrame.concat(pieces), 3);
  t.deepEqual(
    found.map((rows) => rows.map(({ id }) => id)),
    [[0, 1, 2], [3, 4, 5], [6]],
  );
});

test("there is no empty batch", async (t) => {
  t.is((await batchesOf(numbers, 2)).length, 1);
  t.deepEqual(await batchesOf(pipe(numbers, DataFrame.limit(0)), 2), []);
});

test("batches may be left early, and read again", async (t) => {
  const frame = DataFrame.fromColumns({ id: range(100_000) });
  for (const _ of range(20)) {
    const iterator = pipe(frame, DataFrame.batches(1))[Symbol.asyncIterator]();
    t.deepEqual(await iterator.next(), { done: false, value: [{ id: 0 }] });
    await iterator.return();
  }
});

test("batches pass on a failure, and need a size", async (t) => {
  await rejects(t, () => batchesOf(failing, 1), failure("CAST_FAILED"));
  await fails(t, () => batchesOf(numbers, 0), failure("INVALID_ARGUMENT"));
});

for (const [how, dispose] of [
  ["dispose", DataFrame.dispose],
  ["Symbol.dispose", (frame) => frame[Symbol.dispose]()],
]) {
  test(`${how} ends a frame, but not those made from it`, async (t) => {
    const frame = await DataFrame.collect(numbers);
    const derived = pipe(frame, DataFrame.select(["id"]));
    const running = DataFrame.toColumns(frame);
    dispose(frame);
    dispose(frame);
    t.deepEqual(await running, cells);
    t.deepEqual(await DataFrame.toColumns(derived), { id: cells.id });
    await rejects(t, () => DataFrame.toRows(frame), failure("DISPOSED"));
    throws(t, () => pipe(frame, DataFrame.limit(1)), failure("DISPOSED"));
    throws(t, () => pipe(numbers, DataFrame.join(frame, { on: "id" })), failure("DISPOSED"));
  });
}

test("console.log shows a collected frame's cells", (t) => {
  const shown = inspect(DataFrame.collectSync(DataFrame.fromColumns({ city: ["Łódź"], size: [670_642] })));
  for (const part of [/city/, /Łódź/, /670,?642/]) t.regex(shown, part);
});

test("console.log, toString and explain describe a plan without running it", (t) => {
  t.regex(inspect(failing), /\bs\b.*String/s);
  t.regex(DataFrame.toString(failing), /\bs\b.*String/s);
  t.regex(DataFrame.explain(failing), /filter/i);
});

test("count adds up a concat of large frames", async (t) => {
  const large = DataFrame.fromColumns({ id: range(40_000) });
  const upperHalf = pipe(large, DataFrame.filterExpr(pipe(col("id"), Expr.gte(20_000))));
  t.is(await DataFrame.count(DataFrame.concat([large, large])), 80_000);
  t.is(DataFrame.countSync(DataFrame.concat([large, upperHalf, large])), 100_000);
});

test("a collected frame still ranks by its last sort", async (t) => {
  const sorted = applied({ id: [1, 2, 3], v: [5, 9, 5] }, DataFrame.sort("v", { descending: true }));
  for (const frame of [sorted, pipe(sorted, DataFrame.drop(["v"]))]) {
    const held = await DataFrame.collect(frame);
    t.deepEqual(DataFrame.columns(held), DataFrame.columns(frame));
    t.deepEqual(valuesOf(held, Expr.rank), [1, 2, 2]);
  }
});

test.serial("aborted cross joins reject, and make way for a later query", async (t) => {
  t.timeout(20_000);
  const side = DataFrame.fromColumns({ id: range(200_000), group: range(200_000, (id) => id % 7) });
  const endless = pipe(
    side,
    DataFrame.join(side, { how: "cross" }),
    DataFrame.groupBy(["group"]),
    DataFrame.aggExprs([Expr.max(col("id_right"))]),
  );
  const aborted = () =>
    t.throwsAsync(DataFrame.toRows(endless, { signal: AbortSignal.timeout(100) }), { any: true, name: "TimeoutError" });
  await Promise.all(range(4, aborted));
  t.deepEqual(await DataFrame.toColumns(numbers), cells);
});

test("writers and batches take a signal after the frame, and refuse a frame before it", async (t) => {
  const [frame, signal] = [DataFrame.fromColumns({ n: [1] }), AbortSignal.abort()];
  await t.throwsAsync(DataFrame.writeCsv("never.csv")(frame, { signal }), { is: signal.reason, any: true });
  const batches = DataFrame.batches(1)(frame, { signal })[Symbol.asyncIterator]();
  await t.throwsAsync(batches.next(), { is: signal.reason, any: true });
  t.throws(() => DataFrame.writeCsv(frame, "never.csv"), { code: "INVALID_ARGUMENT", message: /comes last/ });
});
