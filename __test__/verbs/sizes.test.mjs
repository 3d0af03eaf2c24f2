// One answer at every size and from every source: below and above the 16,384 rows at which the engine changes its operators.

import test from "ava";
import { join } from "node:path";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { temporaryFolder } from "../support/files.mjs";
import { tune } from "../support/tuning.mjs";
import { range } from "../support/values.mjs";

const SIZES = [3, 16_384, 16_385, 70_000];

/** `t` has `i` from 0 on, and `s`, which is `i` as text but for "n/a" in the second row. */
async function sources(t, rows) {
  const inMemory = DataFrame.fromColumns({ i: range(rows), s: range(rows, (i) => (i === 1 ? "n/a" : String(i))) });
  const folder = temporaryFolder(t);
  await pipe(inMemory, DataFrame.limit(2), DataFrame.writeParquet(join(folder, "1.parquet")));
  await pipe(
    inMemory,
    DataFrame.filterExpr(pipe(col("i"), Expr.gt(1))),
    DataFrame.writeParquet(join(folder, "2.parquet")),
  );
  return [inMemory, DataFrame.scanParquet(join(folder, "*.parquet"), { glob: true })];
}

const one = DataFrame.fromColumns({ x: [1] });
const empty = pipe(one, DataFrame.limit(0));
const cells = (sql, tables) => DataFrame.toRowsSync(DataFrame.sql(sql, tables)).map(Object.values);

const counts = test.macro({
  title: (_, from) => `the rows of ${from}`,
  async exec(t, from, expected) {
    for (const rows of SIZES) {
      for (const source of await sources(t, rows)) {
        const tables = { t: source, one, empty };
        t.deepEqual(cells(`SELECT count(*) FROM ${from}`, tables), [[expected(rows)]], `${rows} rows`);
        t.is(DataFrame.countSync(DataFrame.sql(`SELECT 1 AS n FROM ${from}`, tables)), expected(rows), `${rows} rows`);
      }
    }
  },
});

const all = (rows) => rows;
const none = () => 0;

test(counts, "t WHERE 1 = 1", all);
test(counts, "t WHERE 1 = 0", none);
test(counts, "t WHERE (SELECT x FROM one) = 1", all);
test(counts, "t CROSS JOIN one", all);
test(counts, "t LEFT JOIN one ON TRUE", all);
test(counts, "one RIGHT JOIN t ON x = 2", all);
test(counts, "t FULL JOIN (SELECT max(x) AS m FROM one) AS o ON 1 = 0", (rows) => rows + 1);
test(counts, "t CROSS JOIN empty", none);
test(counts, "t, one WHERE x = 2", none);
test(counts, "t JOIN empty ON i = CAST(NULL AS BIGINT)", none);
test(counts, "t JOIN empty ON CAST(s AS BIGINT) = x", none);
test(counts, "(SELECT i, CAST(s AS BIGINT) AS n FROM t) AS c WHERE i <> 1 AND n >= 0", (rows) => rows - 1);

test("a cast does not fail on a row that a later filter drops", async (t) => {
  for (const rows of SIZES) {
    for (const source of await sources(t, rows)) {
      const numbers = pipe(
        source,
        DataFrame.withColumns([pipe(col("s"), Expr.cast("Int64"), Expr.named("n"))]),
        DataFrame.filterExpr(pipe(col("s"), Expr.neq("n/a"))),
        DataFrame.toColumnsSync,
      );
      t.deepEqual(numbers.n, [0, ...range(rows).slice(2)]);
    }
  }
});

test("a filter that fails counts the rows of its own input", async (t) => {
  for (const rows of SIZES) {
    for (const source of await sources(t, rows)) {
      const failing = pipe(
        DataFrame.sql("SELECT * FROM t ORDER BY i DESC", { t: source }),
        DataFrame.filterExpr(pipe(col("s"), Expr.cast("Int64"), Expr.lt(0))),
      );
      t.throws(() => DataFrame.toRowsSync(failing), { code: "CAST_FAILED", message: new RegExp(`row ${rows - 1}\\b`) });
    }
  }
});

test("a limit over a join sees its order, though the aggregate above does not", (t) => {
  const tables = { a: DataFrame.fromColumns({ x: [1, 0], k: [1, 2] }), b: DataFrame.fromColumns({ k: [2, 2, 1] }) };
  const sql = "SELECT count(*) FROM (SELECT a.x FROM a JOIN b ON a.k = b.k LIMIT 1) AS r WHERE x = 0";
  t.deepEqual(cells(sql, tables), [[0]]);
});

test.serial("the right rows without a match follow in their own order", (t) => {
  t.teardown(() => tune({}));
  const tables = {
    a: DataFrame.fromColumns({ k: range(20_000, () => 0) }),
    b: DataFrame.fromColumns({ k: [0, 0, ...range(500, (i) => 500 - i)] }),
  };
  for (const force of [[], ["hash-join"]]) {
    tune({ force });
    for (const kind of ["RIGHT", "FULL"]) {
      const keys = cells(`SELECT b.k FROM a ${kind} JOIN b ON a.k = b.k`, tables).flat();
      t.deepEqual(
        keys.slice(40_000),
        range(500, (i) => 500 - i),
      );
    }
  }
});
