// Workbooks that we write and read. Those of other tools are in services/.

import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import test from "ava";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { failure, rejects } from "../support/failures.mjs";
import { temporaryFolder } from "../support/files.mjs";
import { date, range, utc } from "../support/values.mjs";

async function written(t, frame, options) {
  const path = join(temporaryFolder(t), "book.xlsx");
  await DataFrame.writeExcel(path, options)(frame);
  return path;
}

const columnsOf = async (...args) => DataFrame.toColumns(await DataFrame.readExcel(...args));

test("cells keep their types, and rows of nulls stay", async (t) => {
  const columns = {
    flag: [true, null, false, null],
    count: [-3, null, 2 ** 53 - 1, null],
    share: [1e-300, null, NaN, null],
    text: ["=1+1", null, ' "a",\\n\r\n~é ', null],
    code: ["007", null, "12", null],
    2031: ["true", null, "2031-01-01", null],
    iso: ["2031-01-01", null, "2031-01-02", null],
    day: [date("1900-03-01"), null, date("9999-12-31"), null],
    at: [utc("2031-03-30T23:59:59.999"), null, utc("1969-01-01T00:00"), null],
    time: ["00:00:00", null, "13:45:00.250", null],
    span: [90_000_000, null, 1500, null],
  };
  const frame = DataFrame.fromColumns(columns, { schema: { day: "Date", time: "Time", span: "Duration" } });
  const back = await DataFrame.readExcel(await written(t, frame, { sheet: "Bob's data" }));
  t.deepEqual(DataFrame.schema(back), DataFrame.schema(frame));
  t.deepEqual(DataFrame.toColumnsSync(back), DataFrame.toColumnsSync(frame));
});

test("what no cell holds is text, which a schema reads back", async (t) => {
  const schema = {
    id: "BigInt",
    price: { Decimal: [30, 2] },
    day: "Date",
    bytes: "Binary",
    tags: { List: "String" },
    at: { Datetime: "Asia/Tokyo" },
  };
  const rows = [
    {
      id: 2n ** 63n - 1n,
      price: "1234567890123456789.01",
      day: date("1815-06-18"),
      bytes: Uint8Array.of(0, 255),
      tags: ["a"],
      at: utc("2031-01-01T20:00"),
    },
    { id: 5n, price: "9.90", day: date("2031-01-01"), bytes: null, tags: [], at: null },
  ];
  const path = await written(t, DataFrame.fromRows(rows, { schema }));
  t.deepEqual(DataFrame.toRowsSync(await DataFrame.readExcel(path, { schema })), rows);
  t.like(await columnsOf(path), { id: [2n ** 63n - 1n, 5n], at: [utc("2031-01-02T05:00"), null] });
});

test("a large sheet reads from a path, bytes or a stream, and its last row counts for the types", async (t) => {
  const columns = { n: [...range(70_000), 0.5], late: [...range(70_000, () => null), "x"] };
  const path = await written(t, DataFrame.fromColumns(columns));
  for (const input of [path, readFileSync(path), Readable.from([readFileSync(path)])])
    t.deepEqual(await columnsOf(input), columns);
  await rejects(
    t,
    () => DataFrame.readExcel(path, { maxBytes: readFileSync(path).length * 2 }),
    failure("LIMIT_EXCEEDED"),
  );
});

test("sheets and ranges are chosen", async (t) => {
  const path = join(temporaryFolder(t), "book.xlsx");
  const grid = DataFrame.fromColumns({ a: [1, 2, 3, 4], b: [5, 6, 7, 8], c: [9, 10, 11, 12] });
  await DataFrame.writeWorkbook(path, { first: DataFrame.limit(0)(grid), grid });
  t.deepEqual(await DataFrame.sheetNames(path), ["first", "grid"]);
  t.deepEqual(await columnsOf(path), { a: [], b: [], c: [] });
  t.deepEqual(await columnsOf(path, { sheet: "grid", range: "B1:C3" }), { b: [5, 6], c: [9, 10] });
  t.deepEqual(await columnsOf(path, { sheet: 2, range: "c4:c", header: false, lineColumn: "row" }), {
    column_1: [11, 12],
    row: [4, 5],
  });
  t.deepEqual(await columnsOf(path, { sheet: 2, skipRows: 4, header: false, columns: ["column_2"] }), {
    column_2: [8],
  });
  await rejects(t, () => DataFrame.readExcel(path, { sheet: 3 }), failure("INVALID_ARGUMENT", '"first", "grid"'));
  await rejects(t, () => DataFrame.readExcel(path, { range: "C3:A1" }), failure("INVALID_ARGUMENT", "two corners"));
  await rejects(t, () => DataFrame.readExcel(path, { range: "X1:Z9" }), failure("MALFORMED_INPUT", "empty"));
});

test("what Excel cannot hold is refused, and no file is left", async (t) => {
  const path = join(temporaryFolder(t), "book.xlsx");
  const one = DataFrame.fromColumns({ text: ["x".repeat(32_768)] });
  const tall = DataFrame.sql("SELECT CAST(NULL AS INTEGER) AS n FROM generate_series(1, 1048576)", {});
  await rejects(t, () => DataFrame.writeExcel(path)(one), failure("LIMIT_EXCEEDED", "32,767", '"text"'));
  await rejects(t, () => DataFrame.writeExcel(path)(tall), failure("LIMIT_EXCEEDED", "rows"));
  const fine = pipe(one, DataFrame.select([Expr.strLength(col("text"))]));
  await rejects(t, () => DataFrame.writeExcel(path, { sheet: "a/b" })(fine), failure("INVALID_ARGUMENT", "a/b"));
  await rejects(t, () => DataFrame.writeWorkbook(path, { a: fine, A: fine }), failure("INVALID_ARGUMENT"));
  t.false(existsSync(path));
});

test("a damaged workbook, or a text in its place, is named so", async (t) => {
  const bytes = readFileSync(await written(t, DataFrame.fromColumns({ n: range(100) })));
  await rejects(
    t,
    () => DataFrame.readExcel(bytes.subarray(0, bytes.length >> 1)),
    failure("MALFORMED_INPUT", "cut short"),
  );
  await rejects(t, () => DataFrame.readExcel(Buffer.from("a,b\n1,2\n")), failure("MALFORMED_INPUT", "readCsv"));
  await rejects(t, () => DataFrame.readCsv(bytes), failure("MALFORMED_INPUT", "readExcel"));
});

test("nothing is guessed about a sheet of our own", async (t) => {
  const frames = [
    { item: ["a", "b", "Total"], n: [1, 2, 3] },
    { text: ["NaN", "Infinity"], " padded ": [" ", "text"] },
  ];
  for (const columns of frames) t.deepEqual(await columnsOf(await written(t, DataFrame.fromColumns(columns))), columns);
});
