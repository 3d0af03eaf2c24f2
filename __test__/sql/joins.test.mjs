import test from "ava";
import { DataFrame } from "pipeframe";
import { failure } from "../support/failures.mjs";
import { answers, cellsOf, column } from "../support/sql.mjs";
import { range } from "../support/values.mjs";

const joined = (how, on = "b.site = s.site") => `SELECT id, place FROM birds b ${how} JOIN sites s ON ${on}`;
const PAIRS = [
  [1, "wood"],
  [2, "marsh"],
  [3, "wood"],
  [4, "marsh"],
];

test("a join follows its left table, with unmatched right rows last", answers, [
  [joined(""), PAIRS],
  [joined("INNER"), PAIRS],
  [joined("LEFT OUTER"), [...PAIRS, [5, null]]],
  [joined("RIGHT"), [...PAIRS, [null, "cliff"]]],
  [joined("FULL"), [...PAIRS, [5, null], [null, "cliff"]]],
  ["SELECT id FROM birds b SEMI JOIN sites s ON b.site < s.site", column(1, 2, 3, 4)],
  ["SELECT id FROM birds LEFT ANTI JOIN sites USING (site)", column(5)],
  ["SELECT a.site + b.site / 10 FROM sites a CROSS JOIN sites b LIMIT 4", column(11, 12, 13, 21)],
]);

test("ON decides what matches, and WHERE what stays", answers, [
  [
    joined("LEFT", "b.site = s.site AND seen = 1"),
    [
      [1, null],
      [2, "marsh"],
      [3, null],
      [4, null],
      [5, null],
    ],
  ],
  [`${joined("LEFT")} WHERE place IS NULL`, [[5, null]]],
  [
    joined("", "seen * 3 > s.site + 2 OR b.site + 20 = s.site"),
    [
      [1, "cliff"],
      [3, "cliff"],
      [5, "wood"],
      [5, "marsh"],
    ],
  ],
  [
    `${joined("FULL", "FALSE")} OFFSET 4 LIMIT 2`,
    [
      [5, null],
      [null, "wood"],
    ],
  ],
  [joined("", "b.site = s.site AND id = (SELECT max(id) FROM birds WHERE site = s.site)"), PAIRS.slice(2)],
  ["SELECT b.id FROM birds a JOIN birds b ON a.site IS NOT DISTINCT FROM b.site WHERE a.id = 5", column(5)],
  ["SELECT count(*) FROM sites s LEFT JOIN (birds a JOIN birds b ON a.id = b.seen) ON a.site = s.site", column(4)],
]);

test("NaN matches NaN, in tables of any length", answers, [
  ["WITH t (x) AS (VALUES (sqrt(-1))) SELECT count(*) FROM t a JOIN t b USING (x)", column(1)],
  ["WITH t (x) AS (VALUES (sqrt(-1)), (sqrt(-1))) SELECT count(*) FROM t a JOIN t b USING (x)", column(4)],
]);

test("a shared key appears once, and each side keeps its own", answers, [
  [
    "SELECT site, b.site, s.site FROM birds b FULL JOIN sites s USING (site) OFFSET 4",
    [
      [null, null, null],
      [30, null, 30],
    ],
  ],
  ["SELECT id, place FROM birds NATURAL JOIN sites", PAIRS],
  ["SELECT count(*) FROM birds a JOIN birds b USING (site, seen) JOIN sites USING (site)", column(5)],
  ["SELECT site FROM birds JOIN sites ON TRUE", failure("INVALID_ARGUMENT", '"site"')],
  ["SELECT 1 FROM birds JOIN sites USING (place)", failure("COLUMN_NOT_FOUND", '"place"')],
  ["SELECT 1 FROM birds JOIN sites", failure("INVALID_ARGUMENT", "ON or USING")],
  ["SELECT other.birds.* FROM birds", failure("COLUMN_NOT_FOUND", "other")],
  ["SELECT birds.id FROM birds b", failure("COLUMN_NOT_FOUND", "birds")],
]);

const latest = "LATERAL (SELECT name FROM birds WHERE site = s.site ORDER BY id DESC LIMIT 1) b";

test("LATERAL runs for each row on its left", answers, [
  [`SELECT name FROM sites s, ${latest}`, column("swift", "crane")],
  [`SELECT name FROM sites s LEFT JOIN ${latest} ON TRUE`, column("swift", "crane", null)],
  [`SELECT name FROM sites s LEFT JOIN ${latest} ON place = 'marsh'`, column(null, "crane", null)],
  ["SELECT n FROM sites s CROSS JOIN LATERAL (SELECT count(*) AS n FROM birds WHERE site < s.site) c", column(0, 2, 4)],
  ["SELECT b FROM sites, LATERAL (SELECT site + 1 AS a) x, LATERAL (SELECT a * 2 AS b) y", column(22, 42, 62)],
  ["SELECT 1 FROM sites s, (SELECT s.site) t", failure("COLUMN_NOT_FOUND")],
]);

test("a lateral item tells apart the two sides of one table", answers, [
  ["SELECT sum(v) FROM birds p, birds q, UNNEST([p.id, 10 * q.id]) AS u (v) WHERE p.id = q.id + 1", column(114)],
  ["SELECT d FROM sites p, sites q, LATERAL (SELECT p.site - q.site AS d) WHERE q.site = 10", column(0, 10, 20)],
  [
    "SELECT n FROM sites p, sites q, LATERAL (SELECT count(*) AS n FROM birds WHERE site BETWEEN p.site AND q.site) WHERE p.site = 10",
    column(2, 4, 4),
  ],
]);

test("UNNEST gives a row for each item", answers, [
  ["SELECT * FROM UNNEST([3, NULL, 1])", column(3, null, 1)],
  [
    "SELECT site, path FROM sites, UNNEST(paths) AS path",
    [
      [10, "east"],
      [10, "west"],
    ],
  ],
  [
    "SELECT p, n FROM sites LEFT JOIN UNNEST(paths) WITH ORDINALITY AS u (p, n) ON TRUE",
    [
      ["east", 1],
      ["west", 2],
      [null, null],
      [null, null],
    ],
  ],
  [
    `WITH c AS (SELECT * FROM UNNEST([1, 2]) AS u (x))
     SELECT a.x * 10 + b.y FROM c a, LATERAL (SELECT x + 1 AS y FROM c WHERE x >= a.x) b`,
    column(12, 13, 23),
  ],
  ["SELECT (SELECT count(*) FROM UNNEST(paths)) FROM sites", column(2, 0, 0)],
  ["SELECT * FROM UNNEST(1)", failure("TYPE_MISMATCH")],
]);

test("a comma join pairs the rows that WHERE keeps", answers, [
  ["SELECT id, place FROM birds b, sites s WHERE b.site = s.site ORDER BY id", PAIRS],
  ["SELECT count(*) FROM birds, sites", column(15)],
  [
    "SELECT count(*) FROM birds a, sites s, birds b WHERE a.site = s.site AND b.site = s.site AND a.id < b.id",
    column(2),
  ],
  [
    "SELECT id FROM birds b, sites s WHERE (b.site = s.site AND seen = 1) OR (b.site = s.site AND id = 3) ORDER BY id",
    column(2, 3),
  ],
]);

// The product of these tables could never be formed, and no two neighbours in FROM share a condition.
const COUNT = 48;
const ring = DataFrame.fromColumns({ here: range(100), next: range(100, (n) => (n + 1) % 100) });
const from = range(COUNT, (n) => `ring t${(n * 7) % COUNT}`).join(", ");
const across = (outputs, conditions) =>
  cellsOf(DataFrame.sql(`SELECT ${outputs} FROM ${from} WHERE ${conditions.join(" AND ")}`, { ring }));

test("a comma join of dozens of tables follows a chain of equalities", (t) => {
  const chain = range(COUNT - 1, (n) => `t${n}.next = t${n + 1}.here`);
  t.deepEqual(across("count(*)", chain), column(100));
  t.deepEqual(across("t0.here, t47.here", [...chain, "t20.here = 90"]), [[70, 17]]);
});

test("a comma join of dozens of tables follows a star of equalities", (t) => {
  const star = range(COUNT - 1, (n) => `t${n}.here = t47.next`);
  t.deepEqual(across("sum(t3.here)", star), column(4950));
});

test("a comma join filters its tables before it pairs them", (t) => {
  const filters = range(COUNT, (n) => `t${n}.here = ${n}`);
  t.deepEqual(across("t5.next, t40.next", filters), [[6, 41]]);
});
