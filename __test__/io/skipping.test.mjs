// A Parquet scan skips row groups and rows that a filter or a join drops. The answers are those from memory.

import test from "ava";
import { join } from "node:path";
import { DataFrame } from "pipeframe";
import { temporaryFolder } from "../support/files.mjs";

const ROWS = 600_000;
const ids = Array.from({ length: ROWS }, (_, id) => id);
const held = DataFrame.fromColumns({
  id: ids,
  kind: ids.map((id) => (id % 7 === 0 ? null : (id * 31) % 1000)),
  small: Int32Array.from(ids, (id) => id % 100),
  note: ids.map((id) => (id % 11 === 0 ? null : `a note that is not short ${id % 5000}`)),
  tags: ids.map((id) => (id % 13 === 0 ? null : ids.slice(0, id % 3))),
  digits: ids.map((id) => (id === 550_005 ? "many" : "12")),
});
const few = DataFrame.fromColumns({ wanted: [3, 977, null, 5000] });
const many = DataFrame.fromColumns({ wanted: ids.filter((id) => id % 499 === 0) });

let scanned;
const removals = [];
test.before(async () => {
  const path = join(temporaryFolder({ teardown: (remove) => removals.push(remove) }), "rows.parquet");
  await DataFrame.writeParquet(path)(held);
  scanned = DataFrame.scanParquet(path);
});
test.after.always(() => removals.forEach((remove) => remove()));

const rowsOf = (query, t) => DataFrame.toRows(DataFrame.sql(query, { t, few, many }));

for (const [query, count] of [
  ["SELECT * FROM t WHERE kind = 5", 515],
  ["SELECT id, tags FROM t WHERE kind IS NULL AND small = 7", 858],
  ["SELECT note FROM t WHERE kind = 5 AND small = 99", 0],
  ["SELECT id, note, tags FROM t JOIN few ON kind = wanted", 1028],
  ["SELECT id, note FROM t JOIN many ON id = wanted WHERE small < 10", 121],
  ["SELECT id FROM t JOIN few ON kind IS NOT DISTINCT FROM wanted WHERE small = 7", 858],
]) {
  test(query, async (t) => {
    const expected = await rowsOf(query, held);
    t.is(expected.length, count);
    t.deepEqual(await rowsOf(query, scanned), expected);
  });
}

test("an error counts the rows that the scan skipped", async (t) => {
  for (const skipping of ["id > 500000", "small = 5"]) {
    const query = `SELECT id, note FROM t WHERE ${skipping} AND CAST(digits AS bigint) > 0`;
    await t.throwsAsync(rowsOf(query, scanned), { code: "CAST_FAILED", message: /row 550006:/ });
  }
});

test("sums that differ in a constant skip nulls, and are null without rows", async (t) => {
  const query = "SELECT sum(small + 1) AS a, sum(small - 2) AS b, sum(5 + small) AS c FROM t";
  t.deepEqual(await rowsOf(query, scanned), [{ a: 30_300_000, b: 28_500_000, c: 32_700_000 }]);
  const gaps = DataFrame.fromColumns({ small: [1, null, 4] }, { schema: { small: "Int32" } });
  t.deepEqual(await rowsOf(query, gaps), [{ a: 7, b: 1, c: 15 }]);
  t.deepEqual(await rowsOf(`${query} WHERE small > 9`, gaps), [{ a: null, b: null, c: null }]);
});
