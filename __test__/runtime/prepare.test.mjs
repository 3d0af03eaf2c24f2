// Parameters, with bind and with prepare.

import test from "ava";
import { execFileSync } from "node:child_process";
import { DataFrame, Expr, col, param, pipe } from "pipeframe";
import { failure, fails, rejects, throws } from "../support/failures.mjs";
import { applied, withOut, yields } from "../support/frames.mjs";
import { range } from "../support/values.mjs";

const { bind, filterExpr, prepare, select } = DataFrame;
const qty = col("qty");
const atLeast = filterExpr(pipe(qty, Expr.gte(param("least", "Int64"))));
const stock = { qty: [1, 5, 9] };

test("bind gives a parameter its value", yields, stock, [atLeast, bind({ least: 5 })], { qty: [5, 9] });
test(
  "bind may give some parameters at a time",
  yields,
  stock,
  [atLeast, filterExpr(pipe(qty, Expr.lte(param("most", "Int64")))), bind({ most: 5 }), bind({ least: 2 })],
  { qty: [5] },
);
test(
  "bind reaches into subqueries",
  yields,
  { qty: [9, 1] },
  [filterExpr(pipe(qty, Expr.isIn(applied(stock, atLeast)))), bind({ least: 5 })],
  { qty: [9] },
);

test("one plan may be bound two ways", (t) => {
  const plan = applied(stock, atLeast);
  const [low, high] = [2, 6].map((least) => pipe(plan, bind({ least })));
  t.deepEqual(DataFrame.toColumnsSync(DataFrame.concat([low, high])), { qty: [5, 9, 9] });
});

test("a parameter without a value, or with a wrong one, is named", async (t) => {
  const plan = applied(stock, atLeast);
  await rejects(t, () => DataFrame.toRows(plan), failure("INVALID_ARGUMENT", "least"));
  throws(t, () => pipe(plan, bind({ least: "5" })), failure("TYPE_MISMATCH", "least"));
  throws(t, () => pipe(plan, bind({ least: 0.5 })), failure("TYPE_MISMATCH", "least"));
  throws(t, () => pipe(plan, bind({ laest: 5 })), failure("INVALID_ARGUMENT", "laest"));
});

test("a parameter's type is checked with the verb", (t) => {
  throws(t, () => withOut(stock, pipe(qty, Expr.add(param("n", "String")))), failure("TYPE_MISMATCH"));
});

const SCHEMA = { price: "Float64", qty: "Int64" };
const totals = select([pipe(col("price"), Expr.mul(qty), Expr.mul(param("rate", "Float64")), Expr.named("total"))]);
const params = { rate: 2 };
const rows = [
  { price: 0.5, qty: 4, ignored: Symbol("not read") },
  { price: 3, qty: 1 },
];

async function outputs(t, output, expected, read = (result) => result) {
  const prepared = prepare(SCHEMA, totals, { output });
  const inputs = [rows, { qty: Int32Array.of(4, 1), price: [0.5, 3], ignored: [{}, 1] }];
  for (const input of [...inputs, DataFrame.fromColumns({ other: ["a", "b"], qty: [4, 1], price: [0.5, 3] })]) {
    t.deepEqual(read(prepared.runSync(input, { params })), expected);
    t.deepEqual(read(await prepared.run(input, { params })), expected);
  }
}

test("prepare gives rows from any input", outputs, "rows", [{ total: 4 }, { total: 6 }]);
test("prepare gives columns from any input", outputs, "columns", { total: [4, 6] });
test("prepare gives typed arrays from any input", outputs, "typedArrays", { total: Float64Array.of(4, 6) });
test("prepare gives a frame from any input", outputs, "frame", { total: [4, 6] }, (frame) =>
  DataFrame.toColumnsSync(frame),
);

test("a prepared step is planned once, and each run has its own rows and parameters", async (t) => {
  let plans = 0;
  const step = (frame) => {
    plans += 1;
    return totals(frame);
  };
  const prepared = prepare(SCHEMA, step, { output: "columns" });
  const runs = range(10, (n) =>
    prepared.run(
      range(n, () => ({ price: 1, qty: n })),
      { params: { rate: n } },
    ),
  );
  t.deepEqual(
    await Promise.all(runs),
    range(10, (n) => ({ total: range(n, () => n * n) })),
  );
  t.is(plans, 1);
});

test("a missing key is null", (t) => {
  t.deepEqual(prepare(SCHEMA, totals, { output: "rows" }).runSync([{ price: 1 }], { params }), [{ total: null }]);
});

const names = DataFrame.fromColumns({ qty: [1, 5], name: ["one", "five"] });
const negated = Expr.udf({ name: "negated", args: ["Int64"], returns: "Int64" }, (n) => -n);
const STEPS = [
  ["a filter", filterExpr(pipe(qty, Expr.gt(1))), { qty: [5, 5] }],
  ["a literal", select([pipe(Expr.lit(7), Expr.named("n"))]), { n: [7, 7, 7] }],
  ["a sort", DataFrame.sort("qty"), { qty: [1, 5, 5] }],
  ["an aggregate", select([Expr.sum(qty)]), { "sum(qty)": [11] }],
  ["a window", select([pipe(qty, Expr.cumSum, Expr.named("n"))]), { n: [5, 6, 11] }],
  ["a join", DataFrame.join(names, { on: "qty" }), { qty: [5, 1, 5], name: ["five", "one", "five"] }],
  ["a udf", select([pipe(negated(qty), Expr.named("n"))]), { n: [-5, -1, -5] }],
  ["its input twice", (frame) => DataFrame.concat([frame, frame]), { qty: [5, 1, 5, 5, 1, 5] }],
];
for (const [what, step, expected] of STEPS) {
  test(`a prepared step may have ${what}`, async (t) => {
    const prepared = prepare({ qty: "Int64" }, step, { output: "columns" });
    t.deepEqual(prepared.runSync({ qty: [5, 1, 5] }), expected);
    t.deepEqual(await prepared.run({ qty: [5, 1, 5] }), expected);
  });
}

test("prepare checks its step at once", (t) => {
  throws(t, () => prepare({ price: "Float64" }, totals, { output: "rows" }), failure("COLUMN_NOT_FOUND", '"qty"'));
  throws(t, () => prepare(SCHEMA, () => 1, { output: "rows" }), failure("INVALID_ARGUMENT"));
  throws(t, () => prepare(SCHEMA, totals, { output: "objects" }), failure("INVALID_ARGUMENT", "objects"));
});

test("a run that fails leaves the step usable", async (t) => {
  const squares = prepare({ qty: "Int64" }, select([pipe(qty, Expr.mul(qty), Expr.mod(param("m", "Int64")))]), {
    output: "rows",
  });
  const options = { params: { m: 7 } };
  const table = [
    [[{ qty: 1 }, { qty: "2" }], options, failure("TYPE_MISMATCH", "qty", /row 2\b/i)],
    [[{ qty: 2 ** 40 }], options, failure("OVERFLOW")],
    [[{ qty: 1 }], {}, failure("INVALID_ARGUMENT", /\bm\b/)],
    [[{ qty: 1 }], { params: { m: "7" } }, failure("TYPE_MISMATCH", /\bm\b/)],
  ];
  for (const [input, given, expected] of table) {
    await fails(t, () => squares.runSync(input, given), expected);
    await rejects(t, () => squares.run(input, given), expected);
  }
  t.deepEqual(squares.runSync([{ qty: 3 }], options).map(Object.values), [[2]]);
});

test("run rejects with the reason of an aborted signal", async (t) => {
  const reason = new Error("no longer wanted");
  const running = prepare(SCHEMA, totals, { output: "rows" }).run(rows, { params, signal: AbortSignal.abort(reason) });
  await t.throwsAsync(running, { is: reason });
});

test("prepare works where code cannot be made from strings", (t) => {
  const script = `
    import { DataFrame, Expr } from "pipeframe";
    const total = Expr.sql("price * qty * @rate AS total", { params: { rate: "Float64" } });
    const prepared = DataFrame.prepare({ price: "Float64", qty: "Int64" }, DataFrame.select([total]));
    const rows = Array.from({ length: 9000 }, (_, qty) => ({ price: 0.5, qty }));
    const options = { params: { rate: 4 } };
    console.log(JSON.stringify([prepared.runSync(rows, options), await prepared.run(rows, options)]));
  `;
  const flags = ["--disallow-code-generation-from-strings", "--input-type=module", "--eval", script];
  const printed = execFileSync(process.execPath, flags, { cwd: new URL("../../", import.meta.url), encoding: "utf8" });
  const expected = range(9000, (n) => ({ total: 2 * n }));
  t.deepEqual(JSON.parse(printed), [expected, expected]);
});
