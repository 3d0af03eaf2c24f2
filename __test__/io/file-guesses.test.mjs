// Files where a guess could change a value or lose a row, and targets that are not plain files.

import test from "ava";
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { reads, refusesFile } from "../support/csv.mjs";
import { failure, fails } from "../support/failures.mjs";
import { temporaryFile, temporaryFolder } from "../support/files.mjs";
import { applied, yields } from "../support/frames.mjs";
import { date, utc } from "../support/values.mjs";

const onBadRow = () => {};
const LISTS = 'lat,sizes\n52.520,"38,40"\n48.137,42\n';
const ZONED = { dateFormat: "%d/%m/%Y %H:%M %Z" };

for (const [rule, content, options, expected] of [
  [
    "decimal tells lists from decimal commas",
    LISTS,
    { decimal: "." },
    { lat: [52.52, 48.137], sizes: ["38,40", "42"] },
  ],
  ["both marks in one column tell another", 'a,b\n1.500,"1.234,5"\n', {}, { a: [1500], b: [1234.5] }],
  ["an IP address is text", "a;b\n192.168.100.200;1,5\n", {}, { a: ["192.168.100.200"], b: [1.5] }],
  ["billions are no address", "a;b\n1.200.100.200;x\n3.999;y\n", { columns: ["a"] }, { a: [1200100200, 3999] }],
  [
    "what a float would change is text",
    "a,b,c,d\n2310009E13,1e-400,12345678901234567890.50,100000000000000000000.0\n",
    {},
    { a: ["2310009E13"], b: ["1e-400"], c: ["12345678901234567890.50"], d: [1e20] },
  ],
  [
    "a stray cell does not choose the marks of a declared column",
    'k,x\na,1.234\nb,"1,5"\nc,2.25\nd,3.5\n',
    { schema: { x: "Float64" }, onBadRow },
    { k: ["a", "c", "d"], x: [1.234, 2.25, 3.5] },
  ],
  [
    "a stray point does not outvote decimal commas",
    "k;x\na;1.5\nb;2,5\nc;3,5\n",
    { schema: { x: "Float64" }, onBadRow },
    { k: ["b", "c"], x: [2.5, 3.5] },
  ],
  [
    "a header without a first name stays",
    ",v\nx,unknown\ny,1\nz,2\n",
    {},
    { column_1: ["x", "y", "z"], v: ["unknown", "1", "2"] },
  ],
  ["pandas' numbers are names", ",0,1\n0,1.5,2.5\n1,3.5,4.5\n", { columns: ["1"] }, { 1: [2.5, 4.5] }],
  [
    "late bars do not make titles of rows",
    "tags\na\nb\nc\na|b|c\nx|y|z\n",
    {},
    { tags: ["a", "b", "c", "a|b|c", "x|y|z"] },
  ],
  ["a remark may be as wide as the table", "# note\n# c, d\na,b\n1,2\n", {}, { a: [1], b: [2] }],
  [
    "the separator leaves values whole",
    "1,a|b|c\n2,d|e|f\n",
    { header: false },
    { column_1: [1, 2], column_2: ["a|b|c", "d|e|f"] },
  ],
  [
    "a row with backticks is no fence",
    "```js,1\nb,2\n",
    { header: false, columns: ["column_2"] },
    { column_2: [1, 2] },
  ],
  ["onBadRow skips a repeated header", "a,b\n1,2\na,b\n3,4\n", { onBadRow }, { a: [1, 3], b: [2, 4] }],
  ["a row of text may equal the header", "a,b\nx,y\na,b\n", {}, { a: ["x", "a"], b: ["y", "b"] }],
  ["%Y does not take two digits", "d\n31/01/24\n", { dateFormat: "%d/%m/%Y" }, { d: ["31/01/24"] }],
  ["the name of a zone is not dropped", "d\n01/02/2024 10:00 PST\n", ZONED, { d: ["01/02/2024 10:00 PST"] }],
  ["%Z takes UTC", "d\n01/02/2024 10:00 UTC\n", ZONED, { d: [utc("2024-02-01T10:00")] }],
  ["%Z takes a name of one meaning", "d\n01/02/2024 10:00 EST\n", ZONED, { d: [utc("2024-02-01T15:00")] }],
  [
    "a declared zone explains its abbreviations",
    "d\n01/02/2024 10:00 PST\n",
    { ...ZONED, schema: { d: { Datetime: "America/Los_Angeles" } } },
    { d: [utc("2024-02-01T18:00")] },
  ],
  [
    "%f is the fraction of a second",
    "d\n01/02/2024 10:00:09.25\n",
    { dateFormat: "%d/%m/%Y %T.%f" },
    { d: [utc("2024-02-01T10:00:09.250")] },
  ],
  ["a week gives its Monday", "d\n2022-31\n", { dateFormat: "%Y-%W" }, { d: [date("2022-08-01")] }],
  ["a month and a year are not a day", "k,d\na,May 2024\n", { columns: ["d"] }, { d: ["May 2024"] }],
  [
    "a time may follow a dateFormat",
    "d\n01/02/2024 10:00\n",
    { dateFormat: "%d/%m/%Y" },
    { d: [utc("2024-02-01T10:00")] },
  ],
  [
    "times may differ in form",
    "d\n31.01.2024 12:05\n01.02.2024\n01.02.2024 1:05:07 PM\n",
    {},
    { d: [utc("2024-01-31T12:05"), date("2024-02-01"), utc("2024-02-01T13:05:07")] },
  ],
  ["milliseconds may follow a comma", 'd\n"2024-01-01 10:00:00,123"\n', {}, { d: [utc("2024-01-01T10:00:00.123")] }],
]) {
  test(rule, reads, content, options, expected);
}

for (const [what, content, ...parts] of [
  ["1.125 beside what may be lists", LISTS, "line 2", "decimal"],
  ["1.125 beside lists between tabs", "a\tb\n1.125\t8,9\n", "line 2", "decimal"],
  [
    "a block of details as wide as the table",
    "Konto;123\nZeit;Jan\n\nTag;Betrag\n31.01.2024;-1,50\n",
    "line 4",
    "`skipRows` to 3",
  ],
  ["a date of export as wide as the table", "Exported,2024-01-31\nname,n\nal,1\nbo,2\n", "line 2", "skipRows"],
  ["a label as wide as the table", "Exported by:,Al\nname,n\nal,1\nbo,2\n", "line 2", "skipRows"],
  ["a table above another", "x,y\n1,2\n\np,q,r\n1,2,3\n4,5,6\n7,8,9\n", "line 4", "skipRows"],
  ["one name above text", "name,,\nal,Rome,x\nbo,Oslo,y\n", "line 2", "skipRows"],
  ["a header of mostly empty names", "name,note,,,\nal,hi,x,y,z\nbo,ho,1,2,3\n", "line 2", "skipRows"],
  ["a start of sparse rows", "Ann,,\nBob,,\nCy,none yet,tbd\nDi,1,2\nEd,3,4\n", "line 3", "skipRows"],
  ["0,1 above fractions", "0,1\n1.5,2.5\n3.5,4.5\n", "line 1", "`header`"],
  ["a long row among cells with semicolons", "id,tags\n1,a;b;c\n2,d;e;f\n3,x,g;h;i\n4,j;k;l\n", "line 4", "3 cells"],
  ["JSON", '{"a":1,"b":2}\n{"a":3,"b":4}\n', "line 1", "readNdjson"],
  ["a repeated header", "a,b\n1,2\na,b\n3,4\n", "line 3", "onBadRow"],
  ["a total of rounded cells", "a,b\nx,1.33\ny,1.33\nTotal,2.67\n", "line 4", "onBadRow"],
  ["a total with thousands", "a;b\nx;1.000,5\ny;2.000,5\nSumme;3.001,0\n", "line 4", "onBadRow"],
  ["a total of a large file", `a,b\n${"north,2\n".repeat(200_000)}Total,400000\n`, "line 200002", "onBadRow"],
]) {
  test(`${what} is refused`, refusesFile, content, {}, ...parts);
}

test("a late number with other marks points to their options", async (t) => {
  const scan = DataFrame.scanCsv(temporaryFile(t, "in.csv", `a,b\n${"1,x\n".repeat(600_000)}"1,500",x\n`));
  await fails(t, () => DataFrame.toColumns(scan), failure("MALFORMED_INPUT", "line 600002", "thousands"));
});

test("a dateFormat without % is refused", async (t) => {
  const read = () => DataFrame.readCsv(Buffer.from("d\n31/01/2024\n"), { dateFormat: "DD/MM/YYYY" });
  await fails(t, read, failure("INVALID_ARGUMENT", "%d/%m/%Y"));
});

test("a dateFormat that tells no day is refused", async (t) => {
  const read = () => DataFrame.readCsv(Buffer.from("d\n2024-01-31\n"), { dateFormat: "%Y-%M-%d" });
  await fails(t, read, failure("INVALID_ARGUMENT", "dateFormat", "a day without a month"));
});

test(
  "a declared Datetime tells why its zone is refused",
  refusesFile,
  "k,d\na,01/02/2024 10:00 CST\n",
  { ...ZONED, header: true, schema: { d: "Datetime" } },
  "line 2",
  "several meanings",
);

test("one file does not choose the marks of another", async (t) => {
  const paths = [temporaryFile(t, "a.csv", "a,b\n1.5,2\n"), temporaryFile(t, "b.csv", "a;b\n1.500;2,5\n")];
  await fails(t, () => DataFrame.readCsv(paths), failure("MALFORMED_INPUT", "b.csv", "line 2", "decimal"));
  const others = [temporaryFile(t, "a.csv", "a,b\n1.500,2\n"), temporaryFile(t, "b.csv", "a;b\n1,5;2\n")];
  await fails(t, () => DataFrame.readCsv(others), failure("MALFORMED_INPUT", "a.csv", "line 2", "decimal"));
});

for (const [what, columns, schema, options] of [
  ["leading nulls", { a: [null, null, 1] }, { a: "Int64" }, {}],
  ["nulls alone", { a: [null, null] }, { a: "Int64" }, {}],
  ["leading nulls between tabs", { a: [null, 1], b: [null, 2] }, { a: "Int64", b: "Int64" }, { separator: "\t" }],
  ["other separators", { a: ["x", "y"], b: ["a;b", "c;d"] }, { a: "String", b: "String" }, {}],
  ["a byte-order mark", { a: ["\ufeffx"] }, { a: "String" }, {}],
  ["a fence", { a: ["```", "x"] }, { a: "String" }, {}],
  ["a sep= line", { a: ["sep=:", "x"] }, { a: "String" }, {}],
  ["formulas between apostrophes", { a: ["-1"] }, { a: "String" }, { separator: "'" }],
]) {
  test(`${what} read back without a header`, async (t) => {
    const path = join(temporaryFolder(t), "out.csv");
    await pipe(DataFrame.fromColumns(columns, { schema }), DataFrame.writeCsv(path, { ...options, header: false }));
    await yields(t, await DataFrame.readCsv(path, { ...options, header: false, schema }), [], columns);
  });
}

test("JSON lines without rows read back with their schema", async (t) => {
  const [path, schema] = [temporaryFile(t, "empty.ndjson", ""), { a: "Int8" }];
  await yields(t, DataFrame.scanNdjson(path, { schema }), [], { a: [] });
  await yields(t, await DataFrame.readNdjson(path, { schema }), [], { a: [] });
});

test("readJson points to records at any depth", async (t) => {
  const read = () => DataFrame.readJson(Buffer.from('{"data":{"items":[{"a":1}]}}'));
  await fails(t, read, failure("MALFORMED_INPUT", 'at: "data.items"'));
});

test("a text given as a path, and braces in a pattern, get a hint", async (t) => {
  await fails(t, () => DataFrame.readCsv("a,b\n1,2\n"), failure("IO", "Buffer.from"));
  await fails(t, () => DataFrame.readCsv(join(temporaryFolder(t), "m{1,2}"), { glob: true }), failure("IO", "Braces"));
});

test("a writer replaces a file that a reader has open", async (t) => {
  const path = temporaryFile(t, "open.csv", "a\n1\n");
  const reader = await fs.promises.open(path);
  await applied({ a: [2] }, DataFrame.writeCsv(path));
  t.deepEqual([await reader.readFile("utf8"), fs.readFileSync(path, "utf8")], ["a\n1\n", "a\n2\n"]);
  await reader.close();
});

test("a late fraction among whole numbers asks for the type that reads it", async (t) => {
  const path = temporaryFile(t, "late.csv", `qty\n${"1\n".repeat(600_000)}2.5\n`);
  const total = (options) =>
    pipe(DataFrame.scanCsv(path, options), DataFrame.select([Expr.sum(col("qty"))]), DataFrame.toValue);
  await fails(t, total, failure("MALFORMED_INPUT", 'Make the column "Float64" in the option `schema`'));
  t.is(await total({ schema: { qty: "Float64" } }), 600_002.5);
});

const onUnix = process.platform === "win32" ? test.skip : test;

onUnix("a file that is replaced between the passes of a query is refused", async (t) => {
  const path = temporaryFile(t, "in.csv", `a,b\nbad\n${"1,2\n".repeat(300_000)}`);
  const next = temporaryFile(t, "next.csv", `a,b\n${"3,4\n".repeat(400_000)}`);
  const scan = DataFrame.scanCsv(path, { skipRows: 0, onBadRow: () => fs.renameSync(next, path) });
  await fails(t, () => DataFrame.count(scan), failure("IO", "changed"));
  t.is(await DataFrame.count(scan), 400_000);
});

onUnix("a link to a file that is not there yet stays a link", async (t) => {
  const folder = temporaryFolder(t);
  fs.symlinkSync("target.csv", join(folder, "link.csv"));
  await applied({ a: [1] }, DataFrame.writeCsv(join(folder, "link.csv")));
  t.is(fs.readFileSync(join(folder, "target.csv"), "utf8"), "a\n1\n");
  t.true(fs.lstatSync(join(folder, "link.csv")).isSymbolicLink());
});

onUnix("/dev/stdout adds to the file that it is redirected to", (t) => {
  const path = temporaryFile(t, "log.txt", "earlier\n");
  const log = fs.openSync(path, "a");
  const program = `import { DataFrame } from "pipeframe";
    await DataFrame.writeCsv("/dev/stdout")(DataFrame.fromColumns({ a: [1] }));
    console.log("later");`;
  spawnSync(process.execPath, ["--input-type=module", "-e", program], { stdio: ["ignore", log, "inherit"] });
  fs.closeSync(log);
  t.is(fs.readFileSync(path, "utf8"), "earlier\na\n1\nlater\n");
});

test(
  "a year above years and blanks is a value",
  reads,
  "Alien,1979,uk\nUp,2009,us\nJaws,,us\nHeat,1995,us\n",
  {},
  {
    column_1: ["Alien", "Up", "Jaws", "Heat"],
    column_2: [1979, 2009, null, 1995],
    column_3: ["uk", "us", "us", "us"],
  },
);

test("a closing separator does not stand in for a cell", refusesFile, "a,b,c,\n1,2,3,\n4,6,\n7,8,9,\n", {}, "line 3");

test(
  "a negative number after a UInt64 makes the column text",
  reads,
  "id,x\n18446744073709551615,a\n-1,b\n",
  {},
  {
    id: ["18446744073709551615", "-1"],
    x: ["a", "b"],
  },
);

test("explain tells what was guessed about a later file", async (t) => {
  const paths = [temporaryFile(t, "first.csv", "a,b\n1,2\n"), temporaryFile(t, "second.csv", "A title\n\na,b\n3,4\n")];
  t.regex(DataFrame.explain(await DataFrame.readCsv(paths)), /skipRows 2 in .*second\.csv/);
});
