// Queries whose meaning a careless rewrite would change.

import test from "ava";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { range } from "../support/values.mjs";

const table = (rows, columns) =>
  DataFrame.fromColumns(Object.fromEntries(Object.entries(columns).map(([name, cell]) => [name, range(rows, cell)])));
const cells = (sql, tables) => DataFrame.toRowsSync(DataFrame.sql(sql, tables)).map(Object.values);
const own = (i) => i;

test("a sort survives the reordering of the joins above it", (t) => {
  const joined = pipe(
    table(100_000, { id: own, g: (i) => i % 100 }),
    DataFrame.sort([Expr.desc(col("id"))]),
    DataFrame.join(table(2000, { g: (i) => i % 100, w: own }), { on: "g" }),
    DataFrame.join(table(3, { w: own }), { on: "w" }),
  );
  t.regex(DataFrame.explain(joined), /RowId/);
  t.deepEqual(DataFrame.toColumnsSync(joined).id.slice(0, 4), [99_902, 99_901, 99_900, 99_802]);
});

test("a udf without arguments is called once for a row, though a filter reads it", (t) => {
  let calls = 0;
  const next = Expr.udf({ name: "next", args: [], returns: "Int64" }, () => calls++);
  const { n } = pipe(
    table(6, { x: own }),
    DataFrame.withColumns([pipe(next(), Expr.named("n"))]),
    DataFrame.filterExpr(pipe(col("n"), Expr.lt(3))),
    DataFrame.toColumnsSync,
  );
  t.deepEqual([n, calls], [[0, 1, 2], 6]);
});

test("a udf after several joins sees only the rows that all of them keep", (t) => {
  const seen = new Set();
  const noted = Expr.udf({ name: "noted", args: ["Int64", "Int64"], returns: "Boolean" }, (id) => !!seen.add(id));
  const rows = pipe(
    table(100, { id: own, k: own }),
    DataFrame.join(table(100, { k: own, y: own }), { on: "k" }),
    DataFrame.join(table(1000, { id: (i) => (2 * i) % 100 }), { on: "id" }),
    DataFrame.filterExpr(noted(col("id"), col("y"))),
    DataFrame.countSync,
  );
  t.is(rows, 1000);
  t.deepEqual(seen, new Set(range(50, (i) => 2 * i)));
});

test("a key that is cast waits for the join that drops its bad rows", (t) => {
  const tables = {
    a: table(2000, { id: own, s: (i) => (i % 2 ? "n/a" : String(i)) }),
    b: table(1000, { k: own }),
    c: table(4000, { id: (i) => (2 * i) % 2000 }),
  };
  const query = DataFrame.sql(
    "SELECT count(*) AS n FROM a JOIN c ON a.id = c.id JOIN b ON CAST(s AS BIGINT) = k",
    tables,
  );
  t.deepEqual(DataFrame.toRowsSync(query), [{ n: 2000 }]);
  t.is(Math.max(...DataFrame.profileSync(query).operators.map(({ rows }) => rows)), 4000);
});

test("EXISTS finds a match that is the last of many candidates", (t) => {
  const tables = { a: table(300, { g: () => 0, x: own }), b: table(200, { g: () => 0, x: own, y: own }) };
  const matches = "EXISTS (SELECT 1 FROM b WHERE b.g = a.g AND (b.x = a.x OR b.y = a.x))";
  t.deepEqual(cells(`SELECT count(*), max(x) FROM a WHERE ${matches}`, tables), [[200, 199]]);
  t.deepEqual(cells(`SELECT count(*), min(x) FROM a WHERE NOT ${matches}`, tables), [[100, 200]]);
});

test("a filter above many nested groups stays small", (t) => {
  const level = (inner) => `SELECT CASE WHEN k = '' THEN 'none' ELSE k END AS k FROM (${inner}) AS g GROUP BY 1`;
  const nested = range(40).reduce(level, "SELECT k FROM t");
  t.deepEqual(cells(`SELECT * FROM (${nested}) AS g WHERE k = 'none'`, { t: table(2, { k: () => "" }) }), [["none"]]);
});

test("a round of a recursion sees the order of the one before it", (t) => {
  const sql = `
    WITH RECURSIVE r (x, n) AS (
      SELECT * FROM (SELECT x, 0 FROM t ORDER BY x DESC) UNION ALL SELECT * FROM (SELECT x, n + 1 FROM r WHERE n < 1 LIMIT 1)
    ) SELECT sum(x) FROM r WHERE n = 1`;
  t.deepEqual(cells(sql, { t: table(5, { x: own }) }), [[4]]);
});

test("two names of one column are two keys of a rollup", (t) => {
  const sql = "SELECT a, b, grouping(b), count(*) FROM (SELECT x AS a, x AS b FROM t) AS s GROUP BY ROLLUP (a, b)";
  t.deepEqual(cells(sql, { t: table(1, { x: () => 7 }) }), [
    [7, 7, 0, 1],
    [7, null, 1, 1],
    [null, null, 1, 1],
  ]);
});

test("the total of a rollup of no rows counts 0", (t) => {
  const sql = "SELECT x, count(*), sum(x) FROM t WHERE x < 0 GROUP BY ROLLUP (x)";
  t.deepEqual(cells(sql, { t: table(3, { x: own }) }), [[null, 0, null]]);
});
