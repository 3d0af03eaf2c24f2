// What every error promises. The errors of one function are tested with that function.

import test from "ava";
import { DataFrame, Expr, PipeframeError, col, pipe } from "pipeframe";
import { failure, rejects, throws } from "./support/failures.mjs";
import { withOut } from "./support/frames.mjs";

const frame = DataFrame.fromColumns({ region: ["n"], revenue: [1] });
const typo = col("revenu");

const MISSPELT = {
  withColumns: DataFrame.withColumns([typo]),
  filterExpr: DataFrame.filterExpr(Expr.isNull(typo)),
  select: DataFrame.select(["revenu"]),
  drop: DataFrame.drop(["revenu"]),
  rename: DataFrame.rename({ revenu: "income" }),
  sort: DataFrame.sort("revenu"),
  groupBy: DataFrame.groupBy(["revenu"]),
  aggExprs: (input) => pipe(input, DataFrame.groupBy([]), DataFrame.aggExprs([Expr.sum(typo)])),
  unique: DataFrame.unique(["revenu"]),
  dropNulls: DataFrame.dropNulls(["revenu"]),
  explode: DataFrame.explode("revenu"),
  unnest: DataFrame.unnest("revenu"),
  unpivot: DataFrame.unpivot({ index: ["region"], on: ["revenu"] }),
  pivot: DataFrame.pivot({ index: [], on: "region", onValues: ["n"], values: Expr.sum(typo) }),
};

for (const [verb, step] of Object.entries(MISSPELT)) {
  test(`${verb} names itself, the missing column and the nearest one`, (t) => {
    const error = throws(t, () => step(frame), failure("COLUMN_NOT_FOUND"));
    t.is(error.message, `${verb}: there is no column "revenu". Did you mean "revenue"?`);
  });
}

test("without a near name, the columns are listed", (t) => {
  throws(
    t,
    () => pipe(frame, DataFrame.sort("weight")),
    failure("COLUMN_NOT_FOUND", '"weight"', '"region", "revenue"'),
  );
});

test("a name that a callback lacks is COLUMN_NOT_FOUND", (t) => {
  throws(
    t,
    () =>
      pipe(
        frame,
        DataFrame.select((c) => [c.revenu]),
      ),
    failure("COLUMN_NOT_FOUND", '"revenue"'),
  );
});

test("the stack trace points at the mistake", (t) => {
  const mistake = () => pipe(frame, DataFrame.sort("revenu"));
  t.regex(t.throws(mistake).stack, /at mistake .*errors\.test\.mjs/);
});

test("a type error names the column and both types", (t) => {
  throws(
    t,
    () => withOut(frame, pipe(col("region"), Expr.gt(1))),
    failure("TYPE_MISMATCH", "region", "String", "Int64"),
  );
});

test("a failed cast names the column, the row, the value and the remedy", async (t) => {
  const cast = withOut({ qty: ["1", "2", "3 kg"] }, pipe(col("qty"), Expr.cast("Int64")));
  await rejects(t, () => DataFrame.toRows(cast), failure("CAST_FAILED", '"qty"', /row 3\b/, '"3 kg"', "tryCast"));
});

test("a long value is shortened", async (t) => {
  const cast = withOut({ qty: ["é".repeat(100_000)] }, pipe(col("qty"), Expr.cast("Int64")));
  const error = await rejects(t, () => DataFrame.toRows(cast), failure("CAST_FAILED"));
  t.true(error.message.length < 500);
});

test("a function with optional arguments says that it needs its call", (t) => {
  for (const name of ["simplify", "strToDate", "strToDatetime"]) {
    throws(t, () => pipe(col("region"), Expr[name]), failure("INVALID_ARGUMENT", `${name}()`));
  }
  for (const name of ["unique", "dropNulls"]) {
    throws(t, () => pipe(frame, DataFrame[name]), failure("INVALID_ARGUMENT", `${name}()`));
  }
});

test("a plain object is never an expression", (t) => {
  const lookalike = { kind: "Column", name: "revenue" };
  throws(t, () => Expr.sum(lookalike), failure("INVALID_ARGUMENT"));
  throws(t, () => pipe(frame, DataFrame.select([lookalike])), failure("INVALID_ARGUMENT"));
  throws(t, () => withOut(frame, pipe(col("revenue"), Expr.add(lookalike))), failure("TYPE_MISMATCH", "Struct"));
});

test("a frame that was not awaited is named as a Promise", async (t) => {
  const pending = DataFrame.collect(frame);
  throws(t, () => pipe(pending, DataFrame.limit(1)), failure("INVALID_ARGUMENT", "Promise", /await/i));
  await pending;
});

for (const [space, functions] of Object.entries({ Expr, DataFrame })) {
  test(`every function of ${space} answers a symbol with a PipeframeError`, async (t) => {
    const wrong = Symbol("wrong");
    const others = [];
    for (const [name, call] of Object.entries(functions).filter(([, value]) => typeof value === "function")) {
      try {
        const result = await call(wrong);
        if (typeof result === "function") await result(wrong);
        others.push(`${name} accepted it`);
      } catch (error) {
        if (!(error instanceof PipeframeError) || error.code === "INTERNAL") others.push(`${name} threw ${error}`);
      }
    }
    t.deepEqual(others, []);
  });
}
