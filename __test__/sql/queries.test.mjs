import test from "ava";
import { DataFrame, Expr, col, param, pipe } from "pipeframe";
import { failure } from "../support/failures.mjs";
import { TABLES, answers, cellsOf, column } from "../support/sql.mjs";
import { MAX } from "../support/values.mjs";

const invalid = (...parts) => failure("INVALID_ARGUMENT", ...parts);
const namesOf = (text, tables = TABLES) => DataFrame.columns(DataFrame.sql(text, tables));

test("a query keeps the order of its table", answers, [
  ["SELECT id FROM birds WHERE seen > 1;", column(1, 3, 5)],
  ["SELECT 1, 'two'", [[1, "two"]]],
  ["SELECT 1 WHERE FALSE", []],
  ["SELECT 'x' FROM sites", column("x", "x", "x")],
]);

test("outputs are named by alias, column or text", (t) => {
  t.deepEqual(namesOf("SELECT id AS Ring, NAME, b.site, seen * 2 FROM birds b"), ["Ring", "name", "site", "seen * 2"]);
  t.deepEqual(namesOf("SELECT s.*, b.id FROM birds b, sites s"), ["site", "place", "paths", "id"]);
  t.deepEqual(namesOf("SELECT * EXCLUDE (name, site) FROM birds"), ["id", "seen"]);
  t.deepEqual(namesOf("SELECT * FROM birds JOIN sites USING (site)"), ["site", "id", "name", "seen", "place", "paths"]);
  t.deepEqual(namesOf("SELECT * FROM sites AS s (a, b)"), ["a", "b", "paths"]);
  t.deepEqual(namesOf("VALUES (1, 2)"), ["column1", "column2"]);
  t.is(new Set(namesOf("SELECT id, id, seen AS id FROM birds")).size, 3);
});

test("only a quoted name minds case", answers, [
  ["SELECT BIRDS.Id FROM Birds LIMIT 1", column(1)],
  ['SELECT "a", "A" FROM (SELECT 1 AS "a", 2 AS "A") AS t', [[1, 2]]],
  ['SELECT "ID" FROM birds', failure("COLUMN_NOT_FOUND", '"ID"', '"id"')],
  ['SELECT 1 FROM "Birds"', invalid('"Birds"')],
]);

test("ORDER BY takes outputs, their numbers and other expressions", answers, [
  ["SELECT id FROM birds ORDER BY seen", column(2, 1, 3, 5, 4)],
  ["SELECT id FROM birds ORDER BY seen DESC, id DESC", column(4, 5, 3, 1, 2)],
  ["SELECT id FROM birds ORDER BY site NULLS FIRST, -id", column(5, 3, 1, 4, 2)],
  ["SELECT -id AS id FROM birds ORDER BY id LIMIT 1", column(-5)],
  ["SELECT -id AS id FROM birds ORDER BY id + 0 LIMIT 1", column(-1)],
  ["SELECT id, name FROM birds ORDER BY 2 LIMIT 1", [[2, "Heron"]]],
  ["SELECT name FROM birds ORDER BY name COLLATE NOCASE LIMIT 1", column("crane")],
  ["SELECT id FROM birds ORDER BY 2", invalid("no output 2")],
]);

test("LIMIT, OFFSET and FETCH cut the ordered rows", answers, [
  ["SELECT id FROM birds LIMIT 2 OFFSET 1", column(2, 3)],
  ["SELECT id FROM birds OFFSET 3", column(4, 5)],
  ["SELECT id FROM birds LIMIT ALL OFFSET 9", []],
  ["SELECT id FROM birds LIMIT NULL OFFSET 4", column(5)],
  ["SELECT id FROM birds LIMIT 0", []],
  ["SELECT id FROM birds FETCH FIRST ROW ONLY", column(1)],
  ["SELECT id FROM birds OFFSET 1 ROW FETCH NEXT 2 ROWS ONLY", column(2, 3)],
  ["SELECT id FROM birds ORDER BY seen FETCH FIRST 2 ROWS WITH TIES", column(2, 1, 3)],
  ["SELECT count(*) FROM birds TABLESAMPLE (2 ROWS) REPEATABLE (5)", column(2)],
  ["SELECT id FROM birds LIMIT -1", invalid("whole number")],
]);

test("DISTINCT keeps the first of equal rows", answers, [
  ["SELECT DISTINCT seen FROM birds", column(4, 1, null, 9)],
  ["SELECT DISTINCT site FROM birds ORDER BY site DESC LIMIT 2", column(null, 20)],
  ["SELECT DISTINCT ON (site) name FROM birds ORDER BY site, id DESC", column("swift", "crane", "owl")],
]);

test("VALUES is a table", answers, [
  [
    "VALUES (1, 'a'), (2.5, NULL)",
    [
      [1, "a"],
      [2.5, null],
    ],
  ],
  ["SELECT n FROM (VALUES (1 + 1), (abs(-5))) AS v (n) ORDER BY n DESC", column(5, 2)],
  ["VALUES (3), (1), (2) ORDER BY 1 LIMIT 2", column(1, 2)],
  ["VALUES (1), (2, 3)", invalid("2 values")],
  ["VALUES (1), ('a')", failure("TYPE_MISMATCH")],
]);

test("groups come in order of first appearance", answers, [
  [
    "SELECT site, sum(seen) FROM birds GROUP BY site",
    [
      [10, 8],
      [20, 1],
      [null, 9],
    ],
  ],
  [
    "SELECT id % 2 AS odd, count(*) FROM birds GROUP BY odd",
    [
      [1, 3],
      [0, 2],
    ],
  ],
  ["SELECT id % 2 + 1 FROM birds GROUP BY id % 2", column(2, 1)],
  [
    "SELECT count(*), seen > 3 FROM birds GROUP BY 2",
    [
      [3, true],
      [1, false],
      [1, null],
    ],
  ],
  [
    "SELECT site, max(id) FROM birds GROUP BY ALL",
    [
      [10, 3],
      [20, 4],
      [null, 5],
    ],
  ],
  ["SELECT site FROM birds GROUP BY site HAVING count(seen) = 1 ORDER BY sum(seen) DESC", column(null, 20)],
  ["SELECT count(*), sum(seen) FROM birds WHERE FALSE", [[0, null]]],
  ["SELECT count(*) FROM birds WHERE FALSE GROUP BY site", []],
  ["SELECT 1 FROM birds HAVING count(*) > 9", []],
  ["SELECT name FROM birds GROUP BY site", invalid("name")],
  ["SELECT id FROM birds WHERE sum(seen) > 1", invalid("HAVING")],
  ["SELECT sum(max(id)) FROM birds", invalid()],
]);

test("grouping sets add totals, which grouping tells from null keys", answers, [
  [
    "SELECT site, grouping(site), count(*) FROM birds GROUP BY ROLLUP (site) ORDER BY 2, 1",
    [
      [10, 0, 2],
      [20, 0, 2],
      [null, 0, 1],
      [null, 1, 5],
    ],
  ],
  [
    "SELECT grouping(site, seen) AS g FROM birds WHERE site = 20 GROUP BY CUBE (site, seen) ORDER BY g",
    column(0, 0, 1, 2, 2, 3),
  ],
  ["SELECT sum(id) FROM birds GROUP BY GROUPING SETS ((site), (), ()) ORDER BY 1", column(4, 5, 6, 15, 15)],
  ["SELECT sum(id) FROM birds WHERE site = 20 GROUP BY site, ROLLUP (seen) ORDER BY 1", column(2, 4, 6)],
  ["SELECT count(*) FROM birds WHERE FALSE GROUP BY ROLLUP (site)", column(0)],
  ["SELECT count(*) FROM birds GROUP BY ()", column(5)],
]);

test("windows come after groups, and QUALIFY after windows", answers, [
  ["SELECT sum(sum(seen)) OVER (ORDER BY site) FROM birds GROUP BY site", column(8, 9, 18)],
  ["SELECT count(*) OVER () FROM birds WHERE site = 10 LIMIT 1", column(2)],
  [
    "SELECT sum(id) OVER down FROM birds WINDOW w AS (PARTITION BY site), down AS (w ORDER BY id DESC)",
    column(4, 6, 3, 4, 5),
  ],
  ["SELECT id FROM birds QUALIFY row_number() OVER (PARTITION BY site ORDER BY name) = 1", column(2, 3, 5)],
  [
    "SELECT id, rank() OVER (ORDER BY seen) AS r FROM birds QUALIFY r = 2",
    [
      [1, 2],
      [3, 2],
    ],
  ],
  ["SELECT id FROM birds ORDER BY sum(seen) OVER (PARTITION BY site)", column(2, 4, 1, 3, 5)],
  ["SELECT count(*) OVER (PARTITION BY x) FROM (VALUES (sqrt(-1))) AS v (x)", column(1)],
  ["SELECT sum(id) OVER w FROM birds", invalid('no window "w"')],
  ["SELECT id FROM birds WHERE rank() OVER (ORDER BY id) = 1", invalid("QUALIFY")],
]);

test("set operations treat nulls as equal, and ALL counts copies", answers, [
  ["SELECT site FROM birds UNION SELECT site FROM sites", column(10, 20, null, 30)],
  ["SELECT 1 UNION ALL SELECT 1 UNION ALL SELECT 0.5", column(1, 1, 0.5)],
  ["SELECT 1 UNION SELECT 1 UNION ALL SELECT 1", column(1, 1)],
  ["SELECT seen FROM birds INTERSECT VALUES (NULL), (4), (4)", column(4, null)],
  ["SELECT seen FROM birds INTERSECT ALL VALUES (4), (4), (4)", column(4, 4)],
  ["SELECT site FROM birds EXCEPT SELECT 10", column(20, null)],
  ["SELECT site FROM birds EXCEPT ALL SELECT site FROM sites", column(10, 20, null)],
  ["SELECT 1 UNION SELECT 2 INTERSECT SELECT 3", column(1)],
  ["(SELECT id FROM birds LIMIT 1) UNION SELECT site FROM sites ORDER BY id DESC OFFSET 2", column(10, 1)],
  ["SELECT 1 UNION SELECT 1, 2", invalid("same number")],
  ["SELECT id FROM birds EXCEPT SELECT name FROM birds", failure("TYPE_MISMATCH")],
]);

test("a subquery may stand wherever a value does", answers, [
  ["SELECT id FROM birds WHERE seen > (SELECT avg(seen) FROM birds)", column(5)],
  ["SELECT (SELECT count(*) FROM birds b WHERE b.site = s.site) FROM sites s", column(2, 2, 0)],
  [
    "SELECT (SELECT name FROM birds b WHERE b.site = s.site ORDER BY id DESC LIMIT 1) FROM sites s",
    column("swift", "crane", null),
  ],
  [
    "SELECT ARRAY(SELECT id FROM birds b WHERE b.site = s.site ORDER BY id DESC) FROM sites s",
    column([3, 1], [4, 2], []),
  ],
  ["SELECT place FROM sites s WHERE NOT EXISTS (SELECT * FROM birds WHERE site = s.site)", column("cliff")],
  ["SELECT site IN (SELECT site FROM birds) FROM sites", column(true, true, null)],
  ["SELECT site FROM sites WHERE site NOT IN (SELECT site FROM birds)", []],
  ["SELECT (site, 4) IN (SELECT site, seen FROM birds) FROM sites", column(true, null, false)],
  ["SELECT ROW(site, 4) IN (SELECT site, seen FROM birds) FROM sites LIMIT 1", column(true)],
  ["SELECT id FROM birds WHERE seen >= ALL (SELECT seen FROM birds WHERE site = 10)", column(1, 3, 5)],
  ["SELECT seen < ANY (SELECT seen FROM birds) FROM birds", column(true, true, true, null, null)],
  [
    "SELECT site FROM birds GROUP BY site HAVING sum(seen) > (SELECT count(*) FROM sites WHERE sites.site >= birds.site)",
    column(10, null),
  ],
  [
    "SELECT place FROM sites s ORDER BY (SELECT sum(seen) FROM birds b WHERE b.site = s.site)",
    column("marsh", "wood", "cliff"),
  ],
  [
    `SELECT place FROM sites s WHERE EXISTS (SELECT 1 FROM birds a WHERE a.site = s.site AND
      EXISTS (SELECT 1 FROM birds b WHERE b.site = s.site AND b.seen = a.seen AND b.id <> a.id))`,
    column("wood"),
  ],
  ["SELECT (SELECT id FROM birds)", invalid("row")],
  ["SELECT (SELECT id, name FROM birds)", invalid("2 columns")],
]);

test("a CTE is seen after its definition, and hides a table", answers, [
  [
    "WITH a (n) AS (SELECT id FROM birds), b AS (SELECT max(n) AS n FROM a) SELECT count(*) FROM a, b WHERE a.n < b.n",
    column(4),
  ],
  ["WITH birds AS MATERIALIZED (SELECT * FROM birds LIMIT 1) SELECT name FROM birds", column("wren")],
  ["WITH a AS (SELECT 1 AS n) SELECT (WITH a AS (SELECT 2 AS n) SELECT n FROM a), n FROM a", [[2, 1]]],
  ["WITH a AS (SELECT 1), a AS (SELECT 2) SELECT * FROM a", invalid('"a"')],
  ["WITH a AS (SELECT * FROM b), b AS (SELECT 1) SELECT * FROM a", invalid('no table "b"')],
  ["SELECT * FROM (WITH a AS (SELECT 1) SELECT * FROM a) AS t, a", invalid('no table "a"')],
]);

test("a recursive query runs until a round finds nothing new", answers, [
  [
    "WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n * 3 FROM r WHERE n < 20) SELECT n FROM r",
    column(1, 3, 9, 27),
  ],
  ["WITH RECURSIVE r (n) AS (SELECT 1 UNION SELECT n * 2 % 7 FROM r) SELECT n FROM r", column(1, 2, 4)],
  ["WITH RECURSIVE r (n) AS (SELECT 2 UNION ALL SELECT n / 2 FROM r WHERE n > 0.5) SELECT n FROM r", column(2, 1, 0.5)],
  [
    `WITH RECURSIVE r AS (SELECT id, name FROM birds WHERE id = 1 UNION ALL
      SELECT b.id, r.name || '>' || b.name FROM r JOIN birds b ON b.id = r.id + 2) SELECT name FROM r`,
    column("wren", "wren>swift", "wren>swift>owl"),
  ],
  ["WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT 2) SELECT n FROM r", column(1, 2)],
  ["WITH RECURSIVE r (n) AS (SELECT 1 WHERE FALSE UNION ALL SELECT n FROM r) SELECT n FROM r", []],
]);

test(
  "a parameter is a value, never text of the query",
  answers,
  [
    ["SELECT id FROM birds WHERE seen<@least OR id = $1", column(2, 5)],
    ["SELECT id FROM birds LIMIT @least", column(1, 2)],
    ["SELECT id FROM birds WHERE id = ANY (@ids)", column(1, 4)],
    ["SELECT @quote, '@quote', @big, @none", [["' OR TRUE --", "@quote", MAX, null]]],
    ["SELECT @lest", invalid("@lest", '"least"')],
    ["SELECT @constructor", invalid("@constructor")],
  ],
  { params: { least: 2, 1: 5, ids: [4, 1], quote: "' OR TRUE --", big: MAX, none: null } },
);

test("an open parameter waits for bind or prepare", (t) => {
  const query = (birds) =>
    DataFrame.sql("SELECT id FROM birds WHERE id > @n", { birds }, { params: { n: param("n", "Int64") } });
  t.deepEqual(pipe(query(TABLES.birds), DataFrame.bind({ n: 4 }), cellsOf), column(5));
  t.deepEqual(DataFrame.prepare({ id: "Int64" }, query).runSync({ id: [1, 2] }, { params: { n: 1 } }), [{ id: 2 }]);
});

const functions = {
  twice: Expr.udf({ name: "twice", args: ["Int64"], returns: "Int64" }, (n) => (n === null ? -1 : 2 * n)),
  upper: Expr.udf({ name: "upper", args: ["String"], returns: "String" }, (text) => `^${text}`),
  random: Expr.udf({ name: "random", args: [], returns: "Int64" }, () => 4),
  digits: Expr.udaf({ name: "digits", args: ["Int64"], returns: "String" }, (values) => values.join("")),
};

test(
  "the user's functions are called by name, before built-in ones",
  answers,
  [
    ["SELECT TWICE(seen) FROM birds WHERE twice(id) > 6", column(-1, 18)],
    ["SELECT upper(name) FROM birds LIMIT 1", column("^wren")],
    ["SELECT random()", column(4)],
    ["SELECT digits(id) FROM birds GROUP BY site", column("13", "24", "5")],
    ["SELECT digits(DISTINCT seen) FILTER (WHERE id < 4) FROM birds", column("41")],
    ["SELECT digits(id) OVER (PARTITION BY site) FROM birds", column("13", "24", "13", "24", "5")],
    ["SELECT twice(name) FROM birds", failure("TYPE_MISMATCH", "twice")],
    ["SELECT twice(1, 2)", invalid("twice")],
  ],
  { functions },
);

test("a query reads the result of verbs, and verbs read its result", (t) => {
  const common = pipe(TABLES.birds, DataFrame.filterExpr(Expr.sql("seen >= 4")));
  const totals = DataFrame.sql("SELECT site, sum(seen) AS total FROM common GROUP BY site", { common });
  t.deepEqual(pipe(totals, DataFrame.select([Expr.max(col("total"))]), cellsOf), column(9));
});
