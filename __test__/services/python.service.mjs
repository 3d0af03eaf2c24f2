// Files cross in both directions between pipeframe and pyarrow, pandas and the Python libraries for workbooks.

import { join } from "node:path";
import test from "ava";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { temporaryFolder } from "../support/files.mjs";
import { date, range, utc } from "../support/values.mjs";
import { python } from "./support/tools.mjs";

const [AT, DAY, BYTES] = [utc("2031-02-03T04:05:06"), date("2031-02-03"), Uint8Array.of(97, 98)];
const UUID = Uint8Array.from(range(16, (at) => Number(at === 15)));

/** The value here of each column that Python writes, by the pattern of its name. */
const VALUES = [
  [/^uint64/, 7n],
  [/^u?int/, 7],
  [/^bool/, true],
  [/^null/, null],
  [/^float/, 1.5],
  [/^decimal/, "-1.50"],
  [/string|^dictionary/, "é"],
  [/binary/, BYTES],
  [/^uuid/, UUID],
  [/^json/, "[1]"],
  [/^date/, DAY],
  [/^time_/, "04:05:06"],
  [/^timestamp|^zoned/, AT],
  [/^duration/, 90_000],
  [/^list/, ["04:05:06", null]],
  [/^large_list/, ["é"]],
  [/^fixed_list/, [1, 2]],
  [/^map/, [{ key: "k", value: 1 }]],
  [/^struct/, { half: 1.5, at: AT }],
  [/^nested_json/, { text: "[1]" }],
];

test("each type of pyarrow reads with its value, and can be filtered on", async (t) => {
  const folder = temporaryFolder(t);
  python(folder, "python_files.py", "write_types");
  for (const file of [
    "types.parquet",
    "bare.parquet",
    "split-1.0.parquet",
    "split-2.0.parquet",
    "types.feather",
    "types.arrows",
  ]) {
    const scan = await DataFrame.scan(join(folder, file));
    const columns = await DataFrame.toColumns(scan);
    t.is(Object.keys(columns).length, 47);
    // Parquet itself has no duration.
    for (const name of Object.keys(columns).filter((own) => file !== "bare.parquet" || !own.startsWith("duration"))) {
      const [, value] = VALUES.find(([pattern]) => pattern.test(name));
      t.deepEqual(columns[name].slice(-2), [value, null], `${name} in ${file}`);
      if (/list|map|struct|nested|null/.test(name)) continue;
      const literal = Expr.cast(DataFrame.schema(scan)[name])(value);
      t.is(
        await pipe(scan, DataFrame.filterExpr(pipe(col(name), Expr.eq(literal))), DataFrame.count),
        10_000,
        `${name} in ${file}`,
      );
    }
    if (file !== "bare.parquet") t.deepEqual(DataFrame.schema(scan).zoned, { Datetime: "Asia/Tokyo" });
  }
});

test("the categories, periods and partitions of pandas read", async (t) => {
  const folder = temporaryFolder(t);
  python(folder, "python_files.py", "write_frames");
  for (const file of ["pandas.parquet", "pandas.feather", "pandas.arrows"]) {
    const later = pipe(
      await DataFrame.scan(join(folder, file)),
      DataFrame.filterExpr(pipe(col("month"), Expr.gt(732))),
    );
    t.deepEqual(await DataFrame.toColumns(later), { kind: [null, "b"], month: [733, 734], n: [null, 3] });
  }
  t.deepEqual(await DataFrame.toColumns(DataFrame.scanParquet(join(folder, "lake"))), {
    n: [1, null, 3],
    kind: ["a", "a", "b"],
  });
});

/** Each type here, a value, and how pyarrow shows both. */
const OURS = {
  Boolean: ["Boolean", true, "bool", "True"],
  ...Object.fromEntries(
    ["Int8", "Int16", "Int32", "Int64", "UInt8", "UInt16", "UInt32"].map((type) => [
      type,
      [type, 7, type.toLowerCase(), "7"],
    ]),
  ),
  BigInt: ["BigInt", 7n, "int64", "7"],
  UInt64: ["UInt64", 2n ** 64n - 1n, "uint64", "18446744073709551615"],
  Float32: ["Float32", 1.5, "float", "1.5"],
  Float64: ["Float64", 1.5, "double", "1.5"],
  Decimal: [{ Decimal: [30, 2] }, "-1.50", "decimal128(30, 2)", "-1.50"],
  String: ["String", "é", "string", "é"],
  Binary: ["Binary", BYTES, "binary", "b'ab'"],
  Date: ["Date", DAY, "date32[day]", "2031-02-03"],
  Datetime: [{ Datetime: "Asia/Tokyo" }, AT, "timestamp[us, tz=Asia/Tokyo]", "2031-02-03 13:05:06+09:00"],
  Time: ["Time", "04:05:06", "time64[ns]", "04:05:06"],
  Duration: ["Duration", 90_000, "duration[us]", "0:01:30"],
  Null: ["Null", null, "null", "None"],
  List: [{ List: "String" }, ["é", null], "list<item: string>", "['é', None]"],
  Struct: [{ Struct: { a: "String" } }, { a: "é" }, "struct<a: string>", "{'a': 'é'}"],
};

test("pyarrow filters and sorts each type of ours, and pandas reads it", async (t) => {
  const folder = temporaryFolder(t);
  const part = (pick) => Object.fromEntries(Object.entries(OURS).map(([name, entry]) => [name, pick(entry)]));
  const frame = DataFrame.fromRows(
    range(20_000, (at) => (at % 2 ? {} : part(([, value]) => value))),
    { schema: part(([type]) => type) },
  );
  await DataFrame.writeParquet(join(folder, "ours.parquet"))(frame);
  await DataFrame.writeArrow(join(folder, "ours.arrow"))(frame);
  const lake = { n: [1, 2, 3], city: ["a/b é", null, "x=1%"] };
  await DataFrame.writeParquet(join(folder, "lake"), { partitionBy: "city" })(DataFrame.fromColumns(lake));
  const shown = part((entry) => entry.slice(2));
  t.deepEqual(python(folder, "python_files.py", "read_ours"), {
    parquet: shown,
    arrow: shown,
    pandas: ["é", null],
    lake,
  });
});

test("xlsx of both epochs, xls and ods read alike", async (t) => {
  const folder = temporaryFolder(t);
  python(folder, "python_files.py", "write_books");
  const read = async (file, options) => DataFrame.toColumns(await DataFrame.readExcel(join(folder, file), options));
  const day = [date("2031-03-01"), date("2031-03-02")];
  for (const file of ["1900.xlsx", "1904.xlsx", "old.xls", "open.ods"]) {
    t.deepEqual(
      await read(file),
      { item: ["flour", "salt"], zip: ["01067", "20095"], kg: [1.5, null], ok: [true, false], day, at: [AT, null] },
      file,
    );
  }
  const typed = { kg: [1.125, 1234.5], day: [date("2031-01-31"), date("2031-02-01")] };
  t.deepEqual(await read("1900.xlsx", { sheet: "typed" }), typed);
  t.deepEqual(await read("1900.xlsx", { sheet: "formulas" }), { n: [1, null, null], m: [2, null, null] });
  t.deepEqual(await read("1900.xlsx", { sheet: "times" }), { time: ["13:45:00"], span: [30 * 3_600_000] });
  t.deepEqual(await read("1900.xlsx", { sheet: "far", skipRows: 0, header: true, columns: ["column_16384"] }), {
    column_16384: [1],
  });
});

test("openpyxl finds typed cells, no formula, a frozen header and fitted columns", async (t) => {
  const folder = temporaryFolder(t);
  await pipe(
    DataFrame.fromRows([{ note: "=SUM(A1:A9) and a long remark", kg: 1.5, ok: true, at: AT }]),
    DataFrame.writeExcel(join(folder, "ours.xlsx")),
  );
  const { cells, frozen, widths } = python(folder, "python_files.py", "read_book");
  t.deepEqual(cells, [
    ["s", "=SUM(A1:A9) and a long remark"],
    ["n", "1.5"],
    ["b", "True"],
    ["d", "2031-02-03 04:05:06"],
  ]);
  t.is(frozen, "A2");
  t.true(
    widths.every((width) => width > 19),
    String(widths),
  );
});
