// The options for unusual texts, and the layouts that a reader asks about rather than guess.

import test from "ava";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { failure, rejects } from "../support/failures.mjs";
import { temporaryFile } from "../support/files.mjs";
import { date, range, utc } from "../support/values.mjs";

const csv = async (text, options) => DataFrame.toColumns(await DataFrame.readCsv(Buffer.from(text), options));
const ndjson = async (text, options) => DataFrame.toColumns(await DataFrame.readNdjson(Buffer.from(text), options));

/** The options, a header, some rows, and their values. */
const DIALECTS = [
  [{ quote: "'" }, "n,text\n", `1,'it''s, "so"\nhere'\n2,''\n`, [`it's, "so"\nhere`, ""]],
  [{ quote: null }, "n\ttext\n", '1\t"open\n2\tshut"\n', ['"open', 'shut"']],
  [{ escape: "\\" }, "n,text\r\n", '1,"a \\"b\\", \\\\"\r\n2,C:\\temp\\, too\r\n', ['a "b", \\', "C:\\temp, too"]],
  [
    { comment: "//" },
    '// it has a " and, commas\nn,text\n',
    '1,"a\n// kept"\n// gone\n2,b // kept\n',
    ["a\n// kept", "b // kept"],
  ],
  [{ separator: "whitespace" }, "  n   text\n", '  1\t "a  b" \n2 c\n', ["a  b", "c"]],
  [{ shortRows: "pad" }, "n,text\n", "1\n2,b\n", [null, "b"]],
];

for (const [options, header, rows, text] of DIALECTS) {
  test(`${JSON.stringify(options)} reads a short text and a file of many pieces`, async (t) => {
    t.deepEqual(await csv(header + rows, options), { n: [1, 2], text });
    const copies = Math.ceil(2.5e6 / rows.length);
    const scan = DataFrame.scanCsv(temporaryFile(t, "a.csv", header + rows.repeat(copies)), options);
    const counts = DataFrame.sql("SELECT n, text, count(*) AS copies FROM t GROUP BY n, text ORDER BY n", { t: scan });
    t.deepEqual(await DataFrame.toColumns(counts), { n: [1, 2], text, copies: [copies, copies] });
  });
}

/** A text that could lose lines to a guess, the option that its message names, and the rows that it then has. */
const DOUBTS = [
  ["01/15/30,Shop,-$12.50\n01/16/30,Pay,$10.00\n", "header", { header: false }, 2],
  ['"15-Jan-30";"Shop"\n"16-Jan-30";"Pay"\n', "header", { header: false }, 2],
  ["2030-08-14,BAKERY,3.10\n", "header", { header: false }, 1],
  ["2030-08-14,CASH,3.10\n2030-08-15,1042,8.00\n2030-08-16,1043,9.50\n", "header", { header: false }, 3],
  ["Team,Lead\nred,Ann\n\nTeam,Lead,Size,Budget\nred,Ann,4,1.5\nblue,Bo,3,2.5\n", "skipRows", { skipRows: 3 }, 2],
  [
    "Code,Word\na,ant\nb,bee\nc,cat\n\nTeam,Lead,Size,Budget\nred,Ann,4,1.5\nblue,Bo,3,2.5\n" +
      "tan,Cy,1,2\n".repeat(9),
    "skipRows",
    { skipRows: 5 },
    11,
  ],
  [
    "Id,Which pets?,,,,,Age\n,Cat,Dog,Fish,Bird,Rat,Years\n1,Cat,,,,,31\n2,,Dog,,,,44\n3,Cat,,,,Rat,28\n",
    "skipRows",
    { skipRows: 1 },
    3,
  ],
  ['n|name|kg\n1|"Tall|2\n2|Disc 7"|3\n', "quote", { quote: null }, 2],
  ['n,name,kg\n1,"Tall,2\n2,Plain,5\n3,Disc 7",3\n', "quote", { quote: null }, 3],
  ["site    depth\nnorth     4.5\nsouth    12.0\n", "separator", { separator: "whitespace" }, 2],
];

for (const [text, option, options, rows] of DOUBTS) {
  test(`${JSON.stringify(text.slice(0, 40))} asks for ${option}`, async (t) => {
    await rejects(t, () => csv(text), failure("MALFORMED_INPUT", `\`${option}\``));
    t.is(Object.values(await csv(text, options))[0].length, rows);
  });
}

test("what has only one reading needs no option", async (t) => {
  t.deepEqual(await csv("# station 4\n# a, b\n#\nyear,level\n2030,1.5\n"), { year: [2030], level: [1.5] });
  t.deepEqual(await csv('"kg" "age"\n"Rex" 9.5 3\n"Tom" 4.5 8\n', { separator: " " }), {
    column_1: ["Rex", "Tom"],
    kg: [9.5, 4.5],
    age: [3, 8],
  });
  t.deepEqual(await csv("day\n4/04/2030\n07/07/2030\n"), { day: [date("2030-04-04"), date("2030-07-07")] });
  t.deepEqual((await csv("day;n\n01.02.2030;1\n")).day, [date("2030-02-01")]);
  await rejects(t, () => csv("day\n04/04/2030\n01/02/2030\n"), failure("MALFORMED_INPUT", "01/02/2030"));
  t.deepEqual(await csv('n\tnote\n1\t"two\nlines"\n'), { n: [1], note: ["two\nlines"] });
  t.deepEqual(await csv("full name\nAda Byron\nAlan Turing\n"), { "full name": ["Ada Byron", "Alan Turing"] });
});

test("a scan finds the type of a column that starts late, or says that it cannot", async (t) => {
  const deepest = (gaps) => {
    const scan = DataFrame.scanCsv(
      temporaryFile(t, "a.csv", `site,depth\n${`${"x".repeat(98)},\n`.repeat(gaps)}a,9\nb,10\n`),
    );
    return pipe(scan, DataFrame.select([pipe(col("depth"), Expr.max, Expr.named("most"))]), DataFrame.toColumns);
  };
  t.deepEqual(await deepest(50_000), { most: [10] });
  await rejects(t, () => deepest(400_000), failure("MALFORMED_INPUT", '"depth"', "`schema`"));
});

test("an encoding that is not Western is named", async (t) => {
  const russian = Buffer.from("e3eef0eee42ce6e8f2e5ebe80acceef1eae2e02c310a", "hex");
  await rejects(t, () => csv(russian), failure("MALFORMED_INPUT", '"windows-1251"'));
  t.deepEqual(await csv(russian, { encoding: "windows-1251" }), { город: ["Москва"], жители: [1] });
  for (const word of ["é", "Müller", "Søren Ångström", "£5", "25°", "½", "Ñandú", "São João", "Þórður", "µ", "ß"]) {
    t.deepEqual(await csv(Buffer.from(`text,n\n${word},1\n`, "latin1")), { text: [word], n: [1] });
  }
});

test("onBadRow hears of a bad value's column, and skips broken lines of JSON", async (t) => {
  const bad = [];
  const onBadRow = ({ line, text, column, value }) => bad.push([line, text, column, value]);
  t.deepEqual(await csv("n,m\n1,2\nx,3\n4\n", { schema: { n: "Int64" }, onBadRow }), { n: [1], m: [2] });
  t.deepEqual(bad.splice(0), [
    [3, "x,3", "n", "x"],
    [4, "4", undefined, undefined],
  ]);
  const lines = ['{"n":1}', '{"n":', '{"n":"x"}', "panic!", '{"n":2} tail', '{"n":3}'];
  t.deepEqual(await ndjson(lines.join("\n"), { onBadRow }), { n: [1, 3] });
  t.deepEqual(
    bad.splice(0),
    [2, 3, 4, 5].map((line) => [line, lines[line - 1], ...(line === 3 ? ["n", "x"] : [undefined, undefined])]),
  );
  const log = range(300_000, (n) => (n % 1000 === 7 ? '{"n":[' : n % 1000 === 9 ? '{"n":true}' : `{"n":${n}}`)).join(
    "\n",
  );
  t.is(await DataFrame.count(DataFrame.scanNdjson(temporaryFile(t, "log", log), { onBadRow })), 299_400);
  t.deepEqual([bad.length, bad.at(-1)[0]], [600, 299_010]);
});

test("a field whose lists differ in depth holds their JSON", async (t) => {
  const text = `${'{"shape":{"at":[1,2]},"tags":[1]}\n'.repeat(20_000)}{"shape":{"at":[[1,2],[3,4]]},"tags":[]}\n`;
  const { shape, tags } = await ndjson(text);
  t.deepEqual([shape[0], shape.at(-1), tags[0]], [{ at: "[1,2]" }, { at: "[[1,2],[3,4]]" }, [1]]);
});

test("a writer's regional options read back", async (t) => {
  const schema = {
    kg: "Float64",
    price: { Decimal: [5, 2] },
    day: "Date",
    at: { Datetime: "Europe/Berlin" },
    note: "String",
  };
  const rows = [
    { kg: 1.5, price: "9.90", day: date("2031-02-01"), at: utc("2031-06-01T10:30"), note: "a.b" },
    { kg: null, price: null, day: null, at: null, note: null },
  ];
  const frame = DataFrame.fromRows(rows, { schema });
  const shared = { decimal: ",", dateFormat: "%d.%m.%Y %H:%M" };
  const text = await DataFrame.toCsv(frame, { ...shared, bom: true, nullValue: "NULL" });
  t.is(
    text,
    '\ufeffkg,price,day,at,note\n"1,5","9,90",01.02.2031 00:00,01.06.2031 12:30,a.b\nNULL,NULL,NULL,NULL,NULL\n',
  );
  t.deepEqual(
    DataFrame.toRowsSync(DataFrame.readCsvSync(Buffer.from(text), { ...shared, schema, nullValues: "NULL" })),
    rows,
  );
  t.is(await DataFrame.toCsv(DataFrame.fromColumns({ a: ["NULL", null] }), { nullValue: "NULL" }), 'a\n"NULL"\nNULL\n');
  await rejects(t, () => DataFrame.toCsv(frame, { nullValue: "a,b" }), failure("INVALID_ARGUMENT", "nullValue"));
});

test("what we write is not doubted", async (t) => {
  const frames = [
    [{ id: [1, 2], ring: ["ring\n10,20\n30,40", "d"] }],
    [{ note: ["a\nb\nc", "d"] }, { separator: "\t" }],
    [{ "phone number": ["555 1234", "556 1235"] }],
  ];
  for (const [columns, options] of frames) {
    t.deepEqual(await csv(await DataFrame.toCsv(DataFrame.fromColumns(columns), options), options), columns);
  }
});

test("onBadRow skips a log's first line in brackets, and a last one that is cut within a letter", async (t) => {
  const [log, lines] = [Buffer.from('[INFO] start\n{"a":"café"}\n{"a":"café').subarray(0, -1), []];
  t.deepEqual(await ndjson(log, { onBadRow: ({ line }) => lines.push(line) }), { a: ["café"] });
  t.deepEqual(lines, [1, 3]);
});
