// Groups of many rows, which are found in other ways than those of few: by comparing with a group's first row, and in partitions.

import test from "ava";
import { DataFrame, Expr, pipe } from "pipeframe";
import { tune } from "../support/tuning.mjs";
import { range } from "../support/values.mjs";

const ROWS = 300_000;
const scattered = (i) => (i * 2_654_435_761) % 4_294_967_291;

function groupsAsAMapDoes(t, makers) {
  const columns = Object.fromEntries(makers.map((cell, position) => [`k${position}`, range(ROWS, cell)]));
  const [names, expected] = [Object.keys(columns), new Map()];
  for (const row of range(ROWS)) {
    const key = makers.map((cell) => cell(row)).join("|");
    expected.set(key, (expected.get(key) ?? 0) + 1);
  }
  const keysOf = (result) => result.k0.map((_, row) => names.map((name) => result[name][row]).join("|"));
  const frame = DataFrame.fromColumns(columns);
  const counted = DataFrame.aggExprs([pipe(Expr.countRows, Expr.named("n"))]);
  const groups = pipe(frame, DataFrame.groupBy(names), counted, DataFrame.toColumnsSync);
  t.true(keysOf(groups).join() === [...expected.keys()].join(), "the keys, in order of first appearance");
  t.true(groups.n.join() === [...expected.values()].join(), "the counts");
  t.true(keysOf(pipe(frame, DataFrame.unique(), DataFrame.toColumnsSync)).join() === keysOf(groups).join(), "unique");
}

test("a text that follows from a number", groupsAsAMapDoes, [(i) => `the name of ${i % 1000}`, (i) => i % 1000]);
test("one that nearly does", groupsAsAMapDoes, [(i) => i % 1000, (i) => (i % 97 ? `name ${i % 1000}` : null)]);
test("one that does in the first rows only", groupsAsAMapDoes, [(i) => i % 10, (i) => (i < 100_000 ? NaN : i % 7)]);
test("scattered numbers, some of which come again", groupsAsAMapDoes, [(i) => scattered(i % 250_000)]);
test("pairs that seldom repeat", groupsAsAMapDoes, [(i) => i % 499, (i) => i % 503, (i) => i % 2 === 0]);

test.serial("a sum in parts overflows only if its total does", (t) => {
  t.teardown(() => tune({}));
  tune({ force: ["partial-aggregate"] });
  const large = `9${"0".repeat(37)}`;
  const cell = (i) => (i < 2 ? large : i >= 39_998 ? `-${large}` : "1");
  const input = DataFrame.fromColumns({ k: range(40_000, () => 0), x: range(40_000, cell) });
  const sums = (where) =>
    DataFrame.sql(`SELECT sum(CAST(x AS DECIMAL(38, 0))) AS s FROM input WHERE ${where} GROUP BY k`, { input });
  t.deepEqual(DataFrame.toColumnsSync(sums("k = 0")), { s: ["39996"] });
  t.throws(() => DataFrame.toColumnsSync(sums("x NOT LIKE '-%'")), { code: "OVERFLOW" });
});
