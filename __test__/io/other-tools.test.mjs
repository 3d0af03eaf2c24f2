// Files cross in both directions between pipeframe and DuckDB or apache-arrow.

import { DuckDBInstance } from "@duckdb/node-api";
import * as arrow from "apache-arrow";
import test from "ava";
import { DataFrame, pipe } from "pipeframe";
import { failure, throws } from "../support/failures.mjs";
import { temporaryFile } from "../support/files.mjs";
import { date, range, utc } from "../support/values.mjs";

const database = await DuckDBInstance.create(":memory:", { autoinstall_known_extensions: "false" });

async function duckdb(sql) {
  const connection = await database.connect();
  await connection.run("SET TimeZone = 'UTC'");
  return (await connection.runAndReadAll(sql)).getRowsJson();
}

const INSTANT = utc("1969-07-20T20:17:40.123");

/** A value in DuckDB's SQL, and its type and value here. */
const SHARED = [
  ["true", "Boolean", true],
  ["(-128)::TINYINT", "Int8", -128],
  ["65535::USMALLINT", "UInt16", 65_535],
  ["4294967295::UINTEGER", "UInt32", 2 ** 32 - 1],
  ["18446744073709551615::UBIGINT", "UInt64", 2n ** 64n - 1n],
  ["0.5::FLOAT", "Float32", 0.5],
  ["'-inf'::DOUBLE", "Float64", -Infinity],
  ["(-1.5)::DECIMAL(4, 1)", { Decimal: [4, 1] }, "-1.5"],
  ["1234567890.12::DECIMAL(18, 2)", { Decimal: [18, 2] }, "1234567890.12"],
  ["'-1234567890123456789012.5'::DECIMAL(38, 1)", { Decimal: [38, 1] }, "-1234567890123456789012.5"],
  ["'Zoë \"🦀\",'", "String", 'Zoë "🦀",'],
  ["'\\x00\\xFF'::BLOB", "Binary", Uint8Array.of(0, 255)],
  ["DATE '1969-12-31'", "Date", date("1969-12-31")],
  ["TIMESTAMPTZ '1969-07-20 20:17:40.123+00'", "Datetime", INSTANT],
  ["[[1], NULL, []]::INTEGER[][]", { List: { List: "Int32" } }, [[1], null, []]],
  ["{'a': ['x'], 'b': NULL::DATE}", { Struct: { a: { List: "String" }, b: "Date" } }, { a: ["x"], b: null }],
];

const DUCKDB_ONLY = [
  ["TIMESTAMP_S '1969-07-20 20:17:40'", "Datetime", utc("1969-07-20T20:17:40")],
  ["TIMESTAMP_MS '1969-07-20 20:17:40.123'", "Datetime", INSTANT],
  ["TIMESTAMP_NS '1969-07-20 20:17:40.123'", "Datetime", INSTANT],
  ["TIME '13:45:00'", "Time", "13:45:00"],
  ["'b'::ENUM('a', 'b')", "String", "b"],
  ["'{\"a\": 1}'::JSON", "String", '{"a": 1}'],
  ["'00000000-0000-0000-0000-000000000001'::UUID", "Binary", Uint8Array.from(range(16, (i) => Number(i === 15)))],
  ["[1, 2]::INTEGER[2]", { List: "Int32" }, [1, 2]],
  ["MAP {'k': 1}", { List: { Struct: { key: "String", value: "Int32" } } }, [{ key: "k", value: 1 }]],
];

for (const [sql, type, value] of [...SHARED, ...DUCKDB_ONLY]) {
  test(`Parquet from DuckDB: ${sql}`, async (t) => {
    const path = temporaryFile(t, "data.parquet", "");
    await duckdb(`COPY (FROM (VALUES (${sql}), (NULL)) AS t(v)) TO '${path}'`);
    t.deepEqual(DataFrame.schema(DataFrame.scanParquet(path)), { v: type });
    t.deepEqual(await DataFrame.toColumns(DataFrame.scanParquet(path)), { v: [value, null] });
  });
}

for (const [sql, type, value] of SHARED) {
  test(`Parquet to DuckDB: ${sql}`, async (t) => {
    const path = temporaryFile(t, "data.parquet", "");
    await pipe(DataFrame.fromColumns({ v: [value, null] }, { schema: { v: type } }), DataFrame.writeParquet(path));
    t.deepEqual(
      await duckdb(`SELECT v, typeof(v) FROM '${path}'`),
      await duckdb(`SELECT v, typeof(v) FROM (VALUES (${sql}), (NULL)) AS t(v)`),
    );
  });
}

const ORDERS = "SELECT i AS n, i / 8 AS x, CASE WHEN i % 5 > 0 THEN 'a,\"' || i % 9 END AS s FROM range(5000) AS t(i)";
const orders = { n: range(5000), x: range(5000, (i) => i / 8), s: range(5000, (i) => (i % 5 ? `a,"${i % 9}` : null)) };

for (const [format, name, options] of [
  ...["uncompressed", "snappy", "gzip", "zstd", "lz4", "brotli"].map((it) => [
    "Parquet",
    "data.parquet",
    `COMPRESSION ${it}`,
  ]),
  ["Parquet", "data.parquet", "PARQUET_VERSION V2, ROW_GROUP_SIZE 2048"],
  ["Csv", "data.csv.zst", "FORMAT csv"],
  ["Ndjson", "data.ndjson.gz", "FORMAT json"],
  ["Json", "data.json", "FORMAT json, ARRAY true"],
]) {
  test(`${name} from DuckDB with ${options}`, async (t) => {
    const path = temporaryFile(t, name, "");
    await duckdb(`COPY (${ORDERS}) TO '${path}' (${options})`);
    t.deepEqual(DataFrame.toColumnsSync(await DataFrame[`read${format}`](path)), orders);
  });
}

for (const [format, name, options] of [
  ...["uncompressed", "snappy", "gzip", "zstd", "lz4"].map((compression) => [
    "Parquet",
    "data.parquet",
    { compression },
  ]),
  ["Csv", "data.csv.gz", {}],
  ["Ndjson", "data.ndjson.zst", {}],
]) {
  test(`${name} to DuckDB with ${JSON.stringify(options)}`, async (t) => {
    const path = temporaryFile(t, name, "");
    await pipe(DataFrame.fromColumns(orders), DataFrame[`write${format}`](path, options));
    t.deepEqual(await duckdb(`FROM '${path}'`), await duckdb(ORDERS));
  });
}

test("a column of a type that pipeframe lacks can be left out", async (t) => {
  const table = new arrow.Table({
    n: arrow.vectorFromArray([1], new arrow.Int32()),
    span: arrow.makeVector(arrow.makeData({ type: new arrow.IntervalYearMonth(), length: 1, data: Int32Array.of(14) })),
  });
  const bytes = arrow.tableToIPC(table);
  throws(t, () => DataFrame.fromArrow(bytes), failure("UNSUPPORTED", '"span"', "columns"));
  t.deepEqual(DataFrame.toColumnsSync(await DataFrame.readArrow(bytes, { columns: ["n"] })), { n: [1] });
});

const item = (type) => new arrow.Field("item", type, true);
const SECOND = utc("2024-02-29T13:45:07");

/** A type and a value of apache-arrow, and those here. */
const BOTH_WAYS = [
  [new arrow.Bool(), true, "Boolean", true],
  [new arrow.Int64(), -5n, "Int64", -5],
  [new arrow.Float64(), 0.1, "Float64", 0.1],
  [new arrow.Utf8(), "longer than twelve bytes é", "String", "longer than twelve bytes é"],
  [new arrow.Binary(), Uint8Array.of(1), "Binary", Uint8Array.of(1)],
  [new arrow.DateDay(), +date("1969-12-31"), "Date", date("1969-12-31")],
  [new arrow.TimestampMicrosecond("Asia/Tokyo"), +SECOND, { Datetime: "Asia/Tokyo" }, SECOND],
  [new arrow.TimeNanosecond(), 1_000_000_000n, "Time", "00:00:01"],
  [new arrow.DurationMicrosecond(), 1500n, "Duration", 1.5],
  [new arrow.List(item(new arrow.Utf8())), ["a", null], { List: "String" }, ["a", null]],
  [new arrow.Struct([item(new arrow.Int8())]), { item: 1 }, { Struct: { item: "Int8" } }, { item: 1 }],
];

const ARROW_ONLY = [
  [new arrow.Float16(), 1.5, "Float32", 1.5],
  [new arrow.LargeUtf8(), "é", "String", "é"],
  [new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8()), "é", "String", "é"],
  [new arrow.Dictionary(new arrow.Float64(), new arrow.Int32()), 0.5, "Float64", 0.5],
  [new arrow.Decimal(2, 5, 128), Uint32Array.of(125, 0, 0, 0), { Decimal: [5, 2] }, "1.25"],
  [new arrow.DateMillisecond(), +date("1969-12-31"), "Date", date("1969-12-31")],
  [new arrow.TimestampSecond(), +SECOND, "Datetime", SECOND],
  [new arrow.TimestampMillisecond("+02:00"), +SECOND, { Datetime: "Etc/GMT-2" }, SECOND],
  [new arrow.TimestampNanosecond("UTC"), +SECOND, "Datetime", SECOND],
  [new arrow.TimeSecond(), 61, "Time", "00:01:01"],
  [new arrow.DurationSecond(), 2n, "Duration", 2000],
  [new arrow.FixedSizeList(2, item(new arrow.Int8())), [1, 2], { List: "Int8" }, [1, 2]],
];

for (const [arrowType, theirs, type, ours] of [...BOTH_WAYS, ...ARROW_ONLY]) {
  test(`Arrow from apache-arrow: ${arrowType}`, (t) => {
    const batch = new arrow.Table({ v: arrow.vectorFromArray([null, theirs], arrowType) });
    for (const form of ["file", "stream"]) {
      const frame = DataFrame.fromArrow(arrow.tableToIPC(batch.concat(batch), form));
      t.deepEqual(DataFrame.schema(frame), { v: type });
      t.deepEqual(DataFrame.toColumnsSync(frame), { v: [null, ours, null, ours] });
    }
  });
}

for (const [arrowType, theirs, type, ours] of BOTH_WAYS) {
  test(`Arrow to apache-arrow: ${arrowType}`, (t) => {
    const bytes = DataFrame.toArrowSync(DataFrame.fromColumns({ v: [null, ours] }, { schema: { v: type } }));
    const read = arrow.tableFromIPC(bytes).getChild("v");
    t.is(String(read.type), String(arrowType));
    t.is(String(read), String(arrow.vectorFromArray([null, theirs], arrowType)));
  });
}
