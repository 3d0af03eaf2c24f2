// CSV as people save it: each form reads right, or is refused with the option that mends it.

import test from "ava";
import { gzipSync } from "node:zlib";
import { DataFrame } from "pipeframe";
import { reads, refusesFile } from "../support/csv.mjs";
import { temporaryFile } from "../support/files.mjs";
import { date, utc } from "../support/values.mjs";

const STOCK = { item: ["flour", "crème", "salt"], kg: [1.5, 0.25, 12], n: [4, 1500, 7] };
const TABLE = "item,kg,n\nflour,1.5,4\ncrème,0.25,1500\nsalt,12,7\n";

for (const [form, content] of Object.entries({
  "carriage returns alone": TABLE.replaceAll("\n", "\r"),
  "lines of spaces": TABLE.replaceAll("\n", "\n  \n"),
  "Windows-1252": Buffer.from(TABLE, "latin1"),
  "UTF-16 without a mark": Buffer.from(TABLE, "utf16le").swap16(),
  gzip: gzipSync(TABLE),
  tabs: TABLE.replaceAll(",", "\t"),
  bars: TABLE.replaceAll(",", "|"),
  "a sep= line": `sep=:\n${TABLE.replaceAll(",", ":")}`,
  "every cell quoted": TABLE.replace(/[^,\n]+/g, '"$&"'),
  "spaces after separators": TABLE.replaceAll(",", ", "),
  "a separator after every line": TABLE.replaceAll("\n", ",\n"),
  "a separator after every row": TABLE.replace(/\d\n/g, (end) => `${end[0]},\n`),
  "bare separators below": `${TABLE},,\n,,\n`,
  "a title": `Stock\n${TABLE}`,
  "a title with a comma, and export details": `Stock, by item\nExported 2024-01-31\n\n${TABLE}`,
  "a padded title": `Stock,,\n,,\n${TABLE}`,
  "remarks with commas": `# Stock\n# kg, n, and no more, please\n${TABLE}`,
  "names of groups": `,Amounts,\n${TABLE}`,
  "a Markdown fence": `\`\`\`csv\n${TABLE}\`\`\`\n`,
  "decimal commas": "item;kg;n\nflour;1,5;4\ncrème;0,25;1500\nsalt;12;7\n",
  "points between thousands": "item;kg;n\nflour;1,5;4\ncrème;0,25;1.500\nsalt;12;7\n",
  "commas between thousands": 'item,kg,n\nflour,1.5,4\ncrème,0.25,"1,500"\nsalt,12,7\n',
  "no-break spaces between thousands": "item;kg;n\nflour;1,5;4\ncrème;0,25;1\u00a0500\nsalt;12;7\n",
})) {
  test(`a file with ${form} reads the same`, reads, content, {}, STOCK);
}

/** The cells of a column `v`, beside one that keeps the file from being a single column. */
const cellsOf = (cells) => `k;v\n${cells.map((cell) => `x;${cell}\n`).join("")}`;

for (const [rule, cells, expected] of [
  ["a leading zero makes text", ["12", "007"], ["12", "007"]],
  ["a telephone number is text", ["+4930123456"], ["+4930123456"]],
  ["a small number may have a plus", ["+5", "-5"], [5, -5]],
  ["an integer past 2^53 is a BigInt", ["1", "9007199254740993"], [1n, 9007199254740993n]],
  ["an integer past 2^63 is a UInt64", ["1", "18446744073709551615"], [1n, 2n ** 64n - 1n]],
  ["an integer past 2^64 is text", ["1", "123456789012345678901"], ["1", "123456789012345678901"]],
  ["a long integer is not rounded among floats", ["0.5", "9007199254740993"], ["0.5", "9007199254740993"]],
  ["words for a missing number are null", ["n/a", "2", "#DIV/0!", '""'], [null, 2, null, null]],
  ["those words are text among text", ["NA", "DE"], ["NA", "DE"]],
  ["an amount with its unit is text", ["$19.99", "20"], ["$19.99", "20"]],
  ["a quote within a cell is text", ['5" disk', '"Big" Joe'], ['5" disk', '"Big" Joe']],
  ["a version is not a date", ["1.2.3", "4.11.20"], ["1.2.3", "4.11.20"]],
  ["a later row tells the day", ["01/02/2024", "31/01/2024"], [date("2024-02-01"), date("2024-01-31")]],
  ["a later row tells the month", ["1/2/2024", "1/31/2024"], [date("2024-01-02"), date("2024-01-31")]],
  ["a month may be a word", ["31 Jan 2024", "1 March 2024"], [date("2024-01-31"), date("2024-03-01")]],
  ["a local date may have a time", ["31.01.2024 13:45"], [utc("2024-01-31T13:45")]],
  [
    "a date among instants is midnight",
    ["2024-01-31", "2024-01-31 01:00+0100"],
    [date("2024-01-31"), date("2024-01-31")],
  ],
  ["a day that does not exist makes text", ["2023-02-28", "2023-02-29"], ["2023-02-28", "2023-02-29"]],
]) {
  test(rule, reads, cellsOf(cells), { columns: ["v"] }, { v: expected });
}

test(
  "another column tells day from month",
  reads,
  "a,b\n31/01/2024,01/02/2024\n",
  {},
  {
    a: [date("2024-01-31")],
    b: [date("2024-02-01")],
  },
);
test("every name is kept apart", reads, "a,,a,a_2\n1,2,3,4\n", {}, { a: [1], column_2: [2], a_3: [3], a_2: [4] });
test("a first line of values is a row", reads, "x,1.5\ny,2\n", {}, { column_1: ["x", "y"], column_2: [1.5, 2] });
test(
  "without a header, a whole schema gives the names",
  reads,
  "7,x\n",
  { header: false, schema: { n: "Int8", s: "String" } },
  { n: [7], s: ["x"] },
);
test("a year may be a name", reads, "k,2024\nx,1\n", { columns: ["2024"] }, { 2024: [1] });
test("a header that lacks a name is no title", reads, ",to\na,b\nc,d\n", {}, { column_1: ["a", "c"], to: ["b", "d"] });
test("in a single column, an empty line is null", reads, "n\n1\n\n2\n", {}, { n: [1, null, 2] });
test("a listed value is null", reads, cellsOf(["-999", "1"]), { columns: ["v"], nullValues: "-999" }, { v: [null, 1] });
test("a declared number takes zeros", reads, cellsOf(["007"]), { columns: ["v"], schema: { v: "Int8" } }, { v: [7] });

const TOTALS = `${TABLE}Total,13.75,1511\n`;
const UNITS = TABLE.replace("\n", "\n,kg,pieces\n");
test("onBadRow skips totals", reads, TOTALS, { onBadRow() {} }, STOCK);
test("onBadRow skips units", reads, UNITS, { onBadRow() {} }, STOCK);
test("a row named Total may be data", reads, "firm,n\nShell,5\nBP,4\nTotal,3\n", { columns: ["n"] }, { n: [5, 4, 3] });

for (const [what, content, options, ...parts] of [
  ["a row of totals", TOTALS, {}, "line 5", "onBadRow"],
  ["a row of units", UNITS, {}, "line 2", "onBadRow"],
  ["a short row", `${TABLE}rice,1\n`, {}, "line 5", "2 cells", "onBadRow"],
  ["a header shorter than every row", "a,b\n1,2,3\n4,5,6\n", {}, "line 2", "skipRows"],
  ["one column with commas", "name\nSmith, Jo\nDoe, Al\n", {}, "line 2", "separator"],
  ["a quote that closes in another row", 'a,b\n1,"x\n2,"y"\n', {}, "line 2", "quote"],
  ["a number that could be 1.5 or 1500", cellsOf(["1,500"]), {}, "line 2", "decimal", "thousands"],
  ["another script", Buffer.from("k,v\n1,\xcc\xee\xf1\xea\xe2\xe0\n", "latin1"), {}, "line 2", "encoding"],
  ["damaged UTF-8", Buffer.concat([Buffer.from("k,v\né,è\nx,"), Buffer.of(0xff, 10)]), {}, "line 3", "encoding"],
  ["gzip that is cut short", gzipSync(TABLE).subarray(0, -9), {}, "cut short"],
  ["a workbook", Buffer.from("PK\x03\x04...."), {}, "workbook"],
  ["a Decimal with too many places", cellsOf(["1.25"]), { schema: { v: { Decimal: [3, 1] } } }, "line 2", "schema"],
  ["n/a in a declared column", cellsOf(["n/a"]), { schema: { v: "Int64" } }, "line 2", "nullValues"],
]) {
  test(`${what} is refused`, refusesFile, content, options, ...parts);
}

test("explain shows what was guessed", async (t) => {
  const path = temporaryFile(t, "in.csv", Buffer.from("Stock\nday;kg;é;é\n31.01.2024;1,5;1;2\n;n/a;3;4\n", "latin1"));
  const found = [
    'encoding "windows-1252"',
    'separator ";"',
    "skipRows 1",
    'column "é" named "é_2"',
    'dateFormat "%d.%m.%Y"',
    'decimal ","',
    'nullValues "n/a"',
  ].join("; ");
  const source = (frame) => DataFrame.explain(frame).split("\n")[0];
  t.is(source(DataFrame.scanCsv(path)), `scanCsv ${path} (found: ${found})`);
  t.is(source(await DataFrame.readCsv(path)), `2 rows in memory, from readCsv ${path} (found: ${found})`);
});
