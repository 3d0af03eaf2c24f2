// Kernels that take another way for many rows or for simple operands give what plain JS gives.

import test from "ava";
import { DataFrame } from "pipeframe";
import { range } from "../support/values.mjs";

const ROWS = 600_000;
const ids = range(ROWS, (id) => id);
const frame = DataFrame.fromColumns({ id: ids, cycle: ids.map((id) => (id % 97 === 0 ? null : id % 1024)) });
const column = async (text, t = frame) => Object.values(await DataFrame.toColumns(DataFrame.sql(text, { t })))[0];
const firstDifference = (actual, expected) => expected.findIndex((value, at) => value !== actual[at]);

test("a sort of many rows is stable, on short and on long keys", async (t) => {
  const key = (id) => (id % 97 === 0 ? 1024 : id % 1024);
  const expected = ids.toSorted((a, b) => key(a) - key(b));
  for (const keys of [
    "cycle",
    "cycle, id * 0",
    "'a long text before the key' || pad_start(CAST(cycle AS text), 4, '0')",
  ]) {
    t.is(firstDifference(await column(`SELECT id FROM t ORDER BY ${keys}`), expected), -1, keys);
  }
});

test("a choice among literal texts", async (t) => {
  const long = "a text of more than twelve bytes";
  for (const [written, last] of [
    ["'other'", "other"],
    ["NULL", null],
  ]) {
    const expected = ids.map((id) => (id % 97 === 0 || id % 1024 >= 500 ? last : id % 1024 < 10 ? "low" : long));
    const query = `SELECT CASE WHEN cycle < 10 THEN 'low' WHEN cycle < 500 THEN '${long}' ELSE ${written} END FROM t`;
    t.is(firstDifference(await column(query), expected), -1);
  }
});

test("Decimals compare with a constant", async (t) => {
  const amounts = DataFrame.fromColumns({ d: ["-1.50", "2.25", null, "2.26"] }, { schema: { d: { Decimal: [5, 2] } } });
  for (const [op, below, equal, above] of [
    ["<", true, false, false],
    ["<=", true, true, false],
    ["=", false, true, false],
    ["<>", true, false, true],
    [">=", false, true, true],
    [">", false, false, true],
  ]) {
    t.deepEqual(await column(`SELECT d ${op} 2.25 FROM t`, amounts), [below, equal, null, above], op);
  }
});

test("the parts of a LIKE pattern come in order, and do not overlap", async (t) => {
  const texts = DataFrame.fromColumns({ s: ["aba", "abba", "xabyébaz", "baab", "", null] });
  t.deepEqual(await column("SELECT s LIKE '%ab%ba%' FROM t", texts), [false, true, true, false, false, null]);
  t.deepEqual(await column("SELECT s LIKE '%%' FROM t", texts), [true, true, true, true, true, null]);
});
