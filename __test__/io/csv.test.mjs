import test from "ava";
import { readFileSync } from "node:fs";
import { Readable } from "node:stream";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { reads, refusesFile } from "../support/csv.mjs";
import { temporaryFile } from "../support/files.mjs";
import { yields } from "../support/frames.mjs";
import { date, range, utc } from "../support/values.mjs";

async function writes(t, cells, options, expected) {
  const path = temporaryFile(t, "output.csv", "old content");
  await pipe(DataFrame.fromColumns(cells), DataFrame.writeCsv(path, options));
  t.is(readFileSync(path, "utf8"), expected);
}

test("cells decide the types", (t) => {
  const text = "n,x,ok,day,at,zip,s\n1,1,true,2024-02-29,2024-02-29T10:00:00+01:00,01234,é\n2,0.5,FALSE,,,99999,\n";
  const frame = DataFrame.scanCsv(temporaryFile(t, "input.csv", text));
  t.deepEqual(DataFrame.schema(frame), {
    n: "Int64",
    x: "Float64",
    ok: "Boolean",
    day: "Date",
    at: "Datetime",
    zip: "String",
    s: "String",
  });
  t.deepEqual(DataFrame.toRowsSync(frame), [
    { n: 1, x: 1, ok: true, day: date("2024-02-29"), at: utc("2024-02-29T09:00"), zip: "01234", s: "é" },
    { n: 2, x: 0.5, ok: false, day: null, at: null, zip: "99999", s: null },
  ]);
});

test(
  "quotes keep separators, quotes and line breaks",
  reads,
  'n,s\n1,"a,b"\n2,"c ""d"""\n3,"e\nf"\n',
  {},
  {
    n: [1, 2, 3],
    s: ["a,b", 'c "d"', "e\nf"],
  },
);
test(
  "an empty cell is null, unless it is quoted",
  reads,
  'n,s\n1,\n2,""\n3,x\n',
  {},
  { n: [1, 2, 3], s: [null, "", "x"] },
);
test("only unquoted cells are trimmed", reads, 'n,s\n 1 , a \n2," b "\n', {}, { n: [1, 2], s: ["a", " b "] });
test("a header alone gives no rows", reads, "a,b\n", {}, { a: [], b: [] });

const PLAIN = { name: ["Zoë", "Li"], n: [1, 2] };
test("line ends may be mixed or missing", reads, "name,n\r\nZoë,1\n\nLi,2", {}, PLAIN);
test("a byte-order mark is not text", reads, "\ufeffname,n\nZoë,1\nLi,2\n", {}, PLAIN);
test("UTF-16 is known by its mark", reads, Buffer.from("\ufeffname,n\nZoë,1\nLi,2\n", "utf16le"), {}, PLAIN);
test(
  "encoding may be given",
  reads,
  Buffer.from("name,n\nZoë,1\nLi,2\n", "latin1"),
  { encoding: "windows-1252" },
  PLAIN,
);
test("the separator is found", reads, "name;n\nZoë;1\nLi;2\n", {}, PLAIN);
test("the separator may be given", reads, "name:n\nZoë:1\nLi:2\n", { separator: ":" }, PLAIN);
test("skipRows counts records", reads, '"Sales\nby name"\nname,n\nZoë,1\nLi,2\n', { skipRows: 1 }, PLAIN);

test(
  "decimal and thousands may be given",
  reads,
  "k;x\na;1.500\nb;2,5\n",
  { decimal: ",", thousands: "." },
  {
    k: ["a", "b"],
    x: [1500, 2.5],
  },
);
test("nullValues are null", reads, "k,n\na,none\nb,2\n", { nullValues: ["none"] }, { k: ["a", "b"], n: [null, 2] });
test(
  "dateFormat tells day from month",
  reads,
  "k,day\na,01/02/2024\n",
  { dateFormat: "%d/%m/%Y" },
  {
    k: ["a"],
    day: [date("2024-02-01")],
  },
);
test(
  "a schema may name some columns",
  reads,
  "id,price,n\n7,1.5,2\n",
  { schema: { id: "String", price: { Decimal: [5, 2] } } },
  {
    id: ["7"],
    price: ["1.50"],
    n: [2],
  },
);
test("columns chooses what is read", reads, "a,b,c\n1,2,3\n", { columns: ["a", "c"] }, { a: [1], c: [3] });

test("header: false makes the first line a row", (t) => {
  const frame = DataFrame.scanCsv(temporaryFile(t, "input.csv", "a,1\nb,2\n"), { header: false });
  t.deepEqual(DataFrame.toRowsSync(frame).map(Object.values), [
    ["a", 1],
    ["b", 2],
  ]);
});

test("an empty file is refused", refusesFile, "", {}, /empty/);
test("a row with too many cells is refused with its line", refusesFile, "a,b\n1,2\n3,4,5\n6,7\n", {}, /line 3\b/);
test("an open quote is refused", refusesFile, 'a,b\n1,"never closed\n', {});
test("a date that could be two days is refused", refusesFile, "k,day\na,01/02/2024\n", {}, "dateFormat");

test("onBadRow hears of each row that is skipped", async (t) => {
  const heard = [];
  const path = temporaryFile(t, "input.csv", 's,n\n"two\nlines",1\nx,2,extra\ny,3\n');
  const frame = DataFrame.scanCsv(path, { onBadRow: (row) => heard.push(row) });
  t.deepEqual(await DataFrame.toColumns(frame), { s: ["two\nlines", "y"], n: [1, 3] });
  t.like(heard, [{ line: 4, text: "x,2,extra" }]);
  t.is(heard.length, 1);
  t.regex(heard[0].reason, /\w/);
});

test("readCsv lets the last row decide a type", async (t) => {
  const frame = await DataFrame.readCsv(Buffer.from(`k,n\n${"a,1\n".repeat(300_000)}b,0.5\n`));
  t.deepEqual(await pipe(frame, DataFrame.tail(1), DataFrame.toRows), [{ k: "b", n: 0.5 }]);
});

test("readCsv takes bytes, and a stream cut anywhere", async (t) => {
  const bytes = Buffer.from("name,n\nZoë,1\nLi,2\n");
  await yields(t, DataFrame.readCsvSync(bytes), [], PLAIN);
  await yields(t, await DataFrame.readCsv(Readable.from([...bytes].map((byte) => Buffer.of(byte)))), [], PLAIN);
});

test("a scan feeds verbs", async (t) => {
  const lines = range(50_000, (i) => `${i % 2 ? "odd" : "even"},${i}\n`);
  const frame = DataFrame.scanCsv(temporaryFile(t, "input.csv", `k,n\n${lines.join("")}`));
  const steps = [
    DataFrame.filterExpr(pipe(col("n"), Expr.gt(0))),
    DataFrame.groupBy(["k"]),
    DataFrame.aggExprs([Expr.countRows, Expr.last(col("n"))]),
  ];
  await yields(t, frame, steps, { k: ["odd", "even"], "count(*)": [25_000, 24_999], "last(n)": [49_999, 49_998] });
});

test(
  "writeCsv quotes where it must",
  writes,
  { n: [1, 2, 3, null], s: ['a,"b"', "", null, "é"] },
  {},
  'n,s\n1,"a,""b"""\n2,""\n3,\n,é\n',
);
test(
  "writeCsv takes a separator, and no header",
  writes,
  { a: [1], b: [true] },
  { separator: ";", header: false },
  "1;true\n",
);
test(
  "writeCsv keeps a formula as text, but not a number",
  writes,
  { "=h": ["=1+1"], n: [-1] },
  {},
  "'=h,n\n'=1+1,-1\n",
);
test("escapeFormulas: false writes text as it is", writes, { s: ["=1+1"] }, { escapeFormulas: false }, "s\n=1+1\n");
test(
  "escapeFormulas: false reads text as it is",
  reads,
  "s,n\n'=1,1\n",
  { escapeFormulas: false },
  { s: ["'=1"], n: [1] },
);

test("written CSV reads back", async (t) => {
  const cells = {
    s: ["=A1", "'=A1", "'plain", " padded ", "", null, "a\r\nb"],
    x: [0.1, 1e21, -5e-324, NaN, Infinity, null, 2],
    at: range(7, (i) => new Date(i * 1e11 + i)),
  };
  await reads(t, await DataFrame.toCsv(DataFrame.fromColumns(cells)), {}, cells);
});
