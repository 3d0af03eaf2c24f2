// Valid Parquet of older and of newer writers.

import { gzipSync } from "node:zlib";
import test from "ava";
import { DataFrame } from "pipeframe";
import { parquetByHand } from "../support/parquet-by-hand.mjs";

const read = (...layout) => DataFrame.toColumnsSync(DataFrame.readParquetSync(parquetByHand(...layout)));
const LIST = { 6: 3 };

test("each of the older layouts of a list keeps its items", (t) => {
  const bare = { repeats: [0, 1, 0], depths: [1, 1, 0], values: [4, 5] };
  const within = { repeats: [0, 1, 0, 0], depths: [2, 2, 1, 0], values: [4, 5] };
  const structs = [{ n: 4 }, { n: 5 }];
  t.deepEqual(read(2, [["repeated", "a", bare]]).a, [[4, 5], []]);
  t.deepEqual(read(2, [["repeated", "a", [["required", "n", bare]]]]).a, [structs, []]);
  t.deepEqual(read(3, [["optional", "a", [["repeated", "b", within]]]]).a, [{ b: [4, 5] }, { b: [] }, null]);
  t.deepEqual(read(3, [["optional", "a", [["repeated", "item", within]], LIST]]).a, [[4, 5], [], null]);
  for (const name of ["array", "a_tuple"]) {
    t.deepEqual(read(3, [["optional", "a", [["repeated", name, [["required", "n", within]]]], LIST]]).a, [
      structs,
      [],
      null,
    ]);
  }
  const nulls = { repeats: [0, 1], depths: [3, 2], values: [4] };
  t.deepEqual(read(1, [["optional", "a", [["repeated", "bag", [["optional", "item", nulls]]]], LIST]]).a, [[4, null]]);
  const deep = { repeats: [0, 2, 1], depths: [2, 2, 2], values: [1, 2, 3] };
  t.deepEqual(read(1, [["required", "a", [["repeated", "array", [["repeated", "array", deep]], LIST]], LIST]]).a, [
    [[1, 2], [3]],
  ]);
});

test("a logical type or an order of a later version reads as the physical type", (t) => {
  const columns = [
    ["required", "a", { values: [1] }, { 10: { 77: { 1: "new" } } }],
    ["required", "day", { values: [0] }, { 10: { 6: {} } }],
  ];
  t.deepEqual(read(1, columns, { 7: [{ 9: {} }, { 1: {} }] }), { a: [1], day: [new Date(0)] });
});

test("a page may be several members of gzip, and a missing dictionary may have the offset 0", (t) => {
  const gzip = (page) => Buffer.concat([gzipSync(page.subarray(0, 5)), gzipSync(page.subarray(5))]);
  t.deepEqual(read(3, [["required", "a", { values: [1, 2, 3], gzip }]]), { a: [1, 2, 3] });
  t.deepEqual(read(1, [["required", "a", { values: [9], more: { 11: 0n, 15: [{ 1: "of an old Dremio" }] } }]]), {
    a: [9],
  });
});
