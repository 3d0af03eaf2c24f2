// How udfs and udafs meet queries. What they compute is in expr/rules/user-functions.mjs.

import test from "ava";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { failure, fails } from "../support/failures.mjs";
import { applied, withOut } from "../support/frames.mjs";
import { oneOf } from "../support/matchers.mjs";
import { range } from "../support/values.mjs";

const v = col("v");
const declared = { name: "mine", args: ["Int64"], returns: "Int64" };
const udf = (run) => Expr.udf(declared, run);
const batchUdf = (run) => Expr.udf({ ...declared, batch: true }, run);
const udaf = (run) => Expr.udaf(declared, run);
const input = { k: [1, 2, 1], v: [1, 2, 3] };
const MISFIT = failure(oneOf("TYPE_MISMATCH", "UDF_FAILED"), "mine");

for (const terminal of ["toColumns", "toColumnsSync"]) {
  const run = DataFrame[terminal];
  const out = async (expr, cells = input) => (await run(withOut(cells, expr))).out;

  test(`${terminal} calls each kind of function`, async (t) => {
    t.deepEqual(await out(udf((n) => n * 2)(v)), [2, 4, 6]);
    t.deepEqual(await out(batchUdf((all) => all.map((n) => -n))(v)), [-1, -2, -3]);
    t.deepEqual(await out(pipe(udaf((all) => all.length)(v), Expr.over(["k"]))), [2, 1, 2]);
  });

  test(`${terminal} gives UDF_FAILED with what was thrown as the cause`, async (t) => {
    for (const thrown of [new TypeError("no such rate"), "not an Error"]) {
      const raise = () => {
        throw thrown;
      };
      for (const make of [udf, batchUdf, udaf]) {
        const error = await fails(t, () => out(make(raise)(v)), failure("UDF_FAILED", "mine"));
        t.is(error.cause, thrown);
      }
    }
  });

  test(`${terminal} refuses a result that does not fit`, async (t) => {
    for (const result of ["1", 0.5, Promise.resolve(1)]) await fails(t, () => out(udf(() => result)(v)), MISFIT);
    await fails(t, () => out(batchUdf((all) => [...all, 0])(v)), MISFIT);
    await fails(t, () => out(batchUdf(() => 1)(v)), MISFIT);
    await fails(t, () => out(udaf((all) => all)(v)), MISFIT);
  });

  test(`${terminal} takes undefined as null`, async (t) => {
    t.deepEqual(await out(udf(() => undefined)(v)), [null, null, null]);
  });

  test(`${terminal} tells apart two functions of one name`, async (t) => {
    t.deepEqual(await out(pipe(udf((n) => n * 10)(v), Expr.add(udf((n) => n)(v)))), [11, 22, 33]);
  });

  test(`${terminal} finds the functions of other inputs and subqueries`, async (t) => {
    const shifted = () => applied(input, DataFrame.select([pipe(udf((n) => n + 1)(v), Expr.named("v"))]));
    t.deepEqual(await run(DataFrame.concat([shifted(), shifted()])), { v: [2, 3, 4, 2, 3, 4] });
    t.deepEqual((await run(applied(input, DataFrame.join(shifted(), { on: "v" })))).v, [2, 3]);
    t.deepEqual(await out(pipe(v, Expr.isIn(shifted()))), [false, true, true]);
  });

  test(`${terminal} lets a udf run a query of its own`, async (t) => {
    const upTo = (n) => DataFrame.countSync(applied(input, DataFrame.filterExpr(pipe(udf((m) => m)(v), Expr.lte(n)))));
    t.deepEqual(await out(udf(upTo)(v)), [1, 2, 3]);
  });

  test(`${terminal} calls a udf once for each of many rows`, async (t) => {
    let calls = 0;
    const counted = udf((n) => {
      calls += 1;
      return n + 1;
    });
    const values = await out(counted(v), { v: range(150_000) });
    t.is(calls, 150_000);
    t.is(
      values.findIndex((value, row) => value !== row + 1),
      -1,
    );
  });
}

test("a sync query runs while async ones wait for their udfs", async (t) => {
  const plus = (n) => withOut(input, udf((m) => m + n)(v));
  const waiting = range(12, (n) => DataFrame.toColumns(plus(n)));
  t.deepEqual(DataFrame.toColumnsSync(plus(100)).out, [101, 102, 103]);
  t.deepEqual(
    (await Promise.all(waiting)).map(({ out }) => out[0]),
    range(12, (n) => n + 1),
  );
});

test("a udaf over whole partitions is called once for each", (t) => {
  const sizes = [];
  const size = Expr.udaf(
    { name: "size", args: ["Int64"], returns: "Int64" },
    (all) => (sizes.push(all.length), all.length),
  );
  const sized = DataFrame.select([pipe(size(col("n")), Expr.over(["n"]), Expr.named("size"))]);
  t.deepEqual(DataFrame.toColumnsSync(sized(DataFrame.fromColumns({ n: [7, 8, 7, 7] }))).size, [3, 1, 3, 3]);
  t.deepEqual(sizes.toSorted(), [1, 3]);
});
