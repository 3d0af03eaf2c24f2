// What every error promises. The errors of one function are tested with that function.

import test from "ava";
import { setImmediate } from "node:timers/promises";
import { DataFrame, Expr, PipeframeError, col, pipe } from "pipeframe";
import { failure, rejects, throws } from "../support/failures.mjs";
import { withOut } from "../support/frames.mjs";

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
  // Bun leaves a tail call out of the trace.
  const mistake = () => void pipe(frame, DataFrame.sort("revenu"));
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

test("a failed cast counts the rows of its own input, though a filter follows", async (t) => {
  const cast = withOut({ k: [0, 0, 1, 1], qty: ["1", "1", "1", "x"] }, pipe(col("qty"), Expr.cast("Int64")));
  const filtered = pipe(cast, DataFrame.filterExpr(pipe(col("k"), Expr.eq(1))));
  await rejects(t, () => DataFrame.toRows(filtered), failure("CAST_FAILED", /row 4\b/));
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

test("a JS operator on an expression throws", (t) => {
  const mistakes = [
    DataFrame.filterExpr((row) => row.revenue > 1),
    DataFrame.withColumns((c) => [c.revenue * 2]),
    DataFrame.withColumns((c) => [c.region + "!"]),
    DataFrame.select((c) => [-c.revenue]),
  ];
  for (const step of mistakes) throws(t, () => step(frame), failure("INVALID_ARGUMENT", "JS operators", "Expr.gt"));
});

test("a callback must give expressions, and not what JS made of them", (t) => {
  const mistakes = [
    DataFrame.filterExpr((row) => row.revenue === 1),
    DataFrame.filterExpr((row) => row.revenue !== null),
    DataFrame.withColumns((c) => [`${c.region}!`]),
    DataFrame.join(frame, { where: (c) => c.revenue === c.revenue_right }),
    DataFrame.pivot({ index: [], on: "region", onValues: ["n"], values: () => 1 }),
    (input) =>
      pipe(
        input,
        DataFrame.groupBy([]),
        DataFrame.aggExprs((c) => [c.revenue === 1]),
      ),
  ];
  for (const step of mistakes) throws(t, () => step(frame), failure("INVALID_ARGUMENT", "callback", "not a row"));
  t.is(
    pipe(
      frame,
      DataFrame.filterExpr(() => Expr.lit(true)),
      DataFrame.filterExpr(true),
      DataFrame.countSync,
    ),
    1,
  );
});

test("a template string shows an expression or a frame", (t) => {
  t.is(`${pipe(col("price"), Expr.mul(2))}`, "price * 2");
  t.is(`${frame}`, DataFrame.toString(frame));
});

test("text given as a predicate points to Expr.sql", (t) => {
  const expected = failure("TYPE_MISMATCH", "Expr.sql");
  throws(t, () => pipe(frame, DataFrame.filterExpr("revenue > 1")), expected);
  throws(t, () => pipe(frame, DataFrame.join(frame, { where: "revenue > 1" })), expected);
});

test("an expression or a frame in the wrong place is named as such", (t) => {
  throws(t, () => DataFrame.limit(frame, 1), failure("INVALID_ARGUMENT", "got a DataFrame", "comes last"));
  throws(t, () => DataFrame.limit(typo), failure("INVALID_ARGUMENT", "got an expression"));
  throws(t, () => DataFrame.columns(typo), failure("INVALID_ARGUMENT", "got an expression"));
  throws(t, () => DataFrame.fromColumns({ n: [1, typo] }), failure("TYPE_MISMATCH", "an expression is not"));
  throws(t, () => DataFrame.filterExpr(Expr.not(Expr.gt(typo, 1))), failure("INVALID_ARGUMENT", "comes last"));
  throws(t, () => DataFrame.sql("SELECT 1", frame), failure("INVALID_ARGUMENT", "{ name: frame }"));
  throws(t, () => DataFrame.toSql(frame), failure("INVALID_ARGUMENT", "{ name: frame }"));
});

test("text in a Date column is told to be a JS Date", (t) => {
  const load = () => DataFrame.fromColumns({ day: ["2024-01-01"] }, { schema: { day: "Date" } });
  throws(t, load, failure("TYPE_MISMATCH", '"2024-01-01" is not a JS Date'));
});

test("a format without a strftime field is refused", (t) => {
  const steps = [Expr.dtFormat("YYYY-MM"), Expr.strToDate("YYYY-MM"), Expr.strToDatetime("YYYY-MM")];
  for (const step of steps) {
    throws(t, () => withOut(frame, step(Expr.lit(null))), failure("INVALID_ARGUMENT", "YYYY-MM", "%Y"));
  }
});

// ava fails a file that leaves a rejection unhandled.
test("a terminal that was called too soon throws, and leaves no rejection behind", async (t) => {
  const expected = failure("INVALID_ARGUMENT", "Promise", "bare");
  throws(t, () => pipe(frame, DataFrame.toRows()), expected);
  throws(t, () => frame.pipe(DataFrame.sort("revenu"), DataFrame.collect(), DataFrame.count()), expected);
  await setImmediate();
});

test("of many rows that fail on several threads, the first is named", (t) => {
  const notes = DataFrame.fromColumns({ note: Array.from({ length: 40_000 }, (_, row) => (row < 19_000 ? "1" : "x")) });
  const numbers = DataFrame.select([Expr.cast("Int64")(col("note"))])(notes);
  t.throws(() => DataFrame.toRowsSync(numbers), { code: "CAST_FAILED", message: /row 19001:/ });
});
