import test from "ava";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { failure, throws } from "../support/failures.mjs";
import { valuesOf } from "../support/frames.mjs";
import { oneOf } from "../support/matchers.mjs";
import { MAX, date, range, utc } from "../support/values.mjs";

function infers(t, table) {
  for (const [values, type, expected = values] of table) {
    for (const frame of [DataFrame.fromColumns({ v: values }), DataFrame.fromRows(values.map((v) => ({ v })))]) {
      t.deepEqual(DataFrame.schema(frame), { v: type });
      t.deepEqual(DataFrame.toColumnsSync(frame), { v: expected });
    }
  }
}

/** Each value, as the third row of a column of that type, is refused with its place. */
function refusesCells(t, table) {
  const expected = failure("TYPE_MISMATCH", "weight", /row 3\b/i);
  for (const [type, value] of table) {
    const cells = [null, null, value];
    const options = { schema: { weight: type } };
    const label = `${String(value)} as ${JSON.stringify(type)}`;
    throws(t, () => DataFrame.fromColumns({ weight: cells }, options), expected, label);
    throws(
      t,
      () =>
        DataFrame.fromRows(
          cells.map((weight) => ({ weight })),
          options,
        ),
      expected,
      label,
    );
  }
}

test("values decide a column's type", infers, [
  [[1, null, -Number.MAX_SAFE_INTEGER], "Int64"],
  [[1, 2 ** 53], "Float64"],
  [[1, NaN], "Float64"],
  [[1n], "BigInt"],
  [[true], "Boolean"],
  [["1"], "String"],
  [[date("2024-01-01")], "Datetime"],
  [[Buffer.of(1)], "Binary", [Uint8Array.of(1)]],
  [[null, undefined], "Null", [null, null]],
]);

test("every row has a say in the type", infers, [
  [[...range(3000), 0.5], "Float64"],
  [[...range(3000, () => null), "late"], "String"],
  [[[], null, [null], [1], [0.5]], { List: "Float64" }],
  [
    [{ a: 1 }, { b: "x" }],
    { Struct: { a: "Int64", b: "String" } },
    [
      { a: 1, b: null },
      { a: null, b: "x" },
    ],
  ],
]);

test("a TypedArray gives the type of its items", (t) => {
  const table = [
    [Int8Array, "Int8", 1],
    [Int16Array, "Int16", 1],
    [Int32Array, "Int32", 1],
    [Uint8Array, "UInt8", 1],
    [Uint16Array, "UInt16", 1],
    [Uint32Array, "UInt32", 1],
    [Float32Array, "Float32", 1],
    [Float64Array, "Float64", 1],
    [BigInt64Array, "BigInt", 1n],
    [BigUint64Array, "UInt64", 1n],
  ];
  for (const [Typed, type, one] of table) {
    const frame = DataFrame.fromColumns({ v: Typed.of(one + one, one, one + one).subarray(1, 2) });
    t.deepEqual(DataFrame.schema(frame), { v: type });
    t.deepEqual(DataFrame.toColumnsSync(frame), { v: [one] });
    t.deepEqual(DataFrame.toTypedArraysSync(frame), { v: Typed.of(one) });
  }
});

test("a missing key is null, and columns come in order of first appearance", (t) => {
  const frame = DataFrame.fromRows([{ b: 1 }, { a: "x", b: undefined }, {}]);
  t.deepEqual(DataFrame.columns(frame), ["b", "a"]);
  t.deepEqual(DataFrame.toColumnsSync(frame), { b: [1, null, null], a: [null, "x", null] });
});

test("a schema may name only some columns", (t) => {
  const frame = DataFrame.fromRows([{ a: 1, b: 2, c: "1.5" }], { schema: { b: "Float32", c: { Decimal: [4, 2] } } });
  t.deepEqual(DataFrame.schema(frame), { a: "Int64", b: "Float32", c: { Decimal: [4, 2] } });
  t.deepEqual(DataFrame.toRowsSync(frame), [{ a: 1, b: 2, c: "1.50" }]);
});

test("no rows make a frame with no columns", (t) => {
  t.deepEqual(DataFrame.columns(DataFrame.fromRows([])), []);
  t.deepEqual(DataFrame.toRowsSync(DataFrame.fromRows([])), []);
});

test("a value that does not fit is refused with its row and column", refusesCells, [
  ["Int64", 1.5],
  ["Int64", "1"],
  ["Int64", NaN],
  ["Int64", 2 ** 53],
  ["Int8", 128],
  ["UInt32", -1],
  ["BigInt", MAX + 1n],
  ["UInt64", -1n],
  ["Float64", "1.5"],
  ["Boolean", 1],
  ["String", 1],
  ["String", "half a pair \ud83d"],
  ["Null", 0],
  [{ Decimal: [4, 2] }, "100.00"],
  [{ Decimal: [4, 2] }, "much"],
  ["Date", utc("2024-01-01T12:00")],
  ["Datetime", new Date(NaN)],
  ["Time", "24:61:00"],
  ["Duration", Infinity],
  ["Binary", "bytes"],
  [{ List: "Int64" }, [1, "2"]],
  [{ List: "Int64" }, 1],
  [{ Struct: { a: "Int64" } }, { a: true }],
]);

test("values of two types in one column are refused with the row and column", (t) => {
  for (const odd of ["3", true, [3], Symbol("three"), () => 3]) {
    const rows = [{ weight: 1 }, { weight: 2 }, { weight: odd }];
    throws(t, () => DataFrame.fromRows(rows), failure("TYPE_MISMATCH", "weight", /row 3\b/i));
  }
});

test("input of the wrong shape is refused", (t) => {
  const expected = failure(oneOf("INVALID_ARGUMENT", "TYPE_MISMATCH"));
  throws(t, () => DataFrame.fromRows({ a: [1] }), expected);
  throws(t, () => DataFrame.fromRows([{ a: 1 }, 2]), expected);
  throws(t, () => DataFrame.fromColumns({ a: 1 }), expected);
  throws(t, () => DataFrame.fromColumns({ a: [1], b: [1, 2] }), expected);
  throws(t, () => DataFrame.fromArrow("bytes"), expected);
  throws(t, () => DataFrame.fromRows([{ a: 1 }], { schema: { a: "Int46" } }), failure("INVALID_ARGUMENT", "Int46"));
  throws(t, () => DataFrame.fromRows([{ a: 1 }], { shema: {} }), failure("INVALID_ARGUMENT", "shema"));
});

test("inputs are copied, and outputs are the caller's", (t) => {
  const input = { typed: Float64Array.of(1), lists: [[1]], bytes: [Uint8Array.of(1)] };
  const frame = DataFrame.fromColumns(input);
  const output = DataFrame.toColumnsSync(frame);
  for (const { typed, lists, bytes } of [input, output]) [typed[0], lists[0][0], bytes[0][0]] = [9, 9, 9];
  t.deepEqual(DataFrame.toRowsSync(frame), [{ typed: 1, lists: [1], bytes: Uint8Array.of(1) }]);
});

test("any text is a column's name", (t) => {
  const names = ["__proto__", "constructor", "two words", '"]; throw 1; //', "\\", "\n", "名前"];
  const rows = [Object.fromEntries(names.map((name, index) => [name, index])), {}];
  const frame = DataFrame.fromRows(rows);
  const [first, second] = DataFrame.toRowsSync(frame);
  t.deepEqual(DataFrame.columns(frame), names);
  t.deepEqual(Object.entries(first), Object.entries(rows[0]));
  t.deepEqual(
    Object.entries(second),
    names.map((name) => [name, null]),
  );
  t.is(Object.getPrototypeOf(first), Object.prototype);
  t.deepEqual(valuesOf(frame, pipe(col("__proto__"), Expr.add(1))), [1, null]);
});

test("columns has the last word on order", (t) => {
  const frame = pipe(DataFrame.fromRows([{ total: 1, 2024: 2 }]), DataFrame.select(["total", "2024"]));
  t.deepEqual(DataFrame.columns(frame), ["total", "2024"]);
  t.deepEqual(DataFrame.toRowsSync(frame), [{ total: 1, 2024: 2 }]);
});
