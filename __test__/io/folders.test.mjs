// Folders of files, their `key=value` columns, and files whose columns differ.

import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import test from "ava";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { failure, fails, rejects } from "../support/failures.mjs";
import { temporaryFolder } from "../support/files.mjs";
import { date, range } from "../support/values.mjs";

function folderOf(t, files) {
  const folder = temporaryFolder(t);
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

const encoded = async (format, columns, schema) =>
  Buffer.from(await new Response(DataFrame.toStream(format)(DataFrame.fromColumns(columns, { schema }))).arrayBuffer());

for (const format of ["csv", "ndjson", "parquet", "arrow"]) {
  const read = DataFrame[`read${format[0].toUpperCase()}${format.slice(1)}`];
  for (const [kind, open] of [
    ["scan", DataFrame.scan],
    ["read", read],
  ]) {
    const columnsOf = async (...args) => DataFrame.toColumns(await open(...args));

    test(`a ${kind} of a ${format} folder has the columns of its subfolders`, async (t) => {
      const folder = folderOf(t, {
        [`day=2031-01-02/city=S%C3%A3o%2FPaulo/a.${format}`]: await encoded(format, { n: [1, 2] }),
        [`day=2031-01-10/city=__HIVE_DEFAULT_PARTITION__/deeper/a.${format}`]: await encoded(format, { n: [3] }),
        [`_temporary/a.${format}`]: "?",
        [`day=2031-01-02/.a.${format}`]: "?",
        "README.md": "?",
      });
      const [day, city] = [
        ["2031-01-02", "2031-01-02", "2031-01-10"],
        ["São/Paulo", "São/Paulo", null],
      ];
      t.deepEqual(Object.entries(await columnsOf(folder)), Object.entries({ n: [1, 2, 3], day: day.map(date), city }));
      t.deepEqual(await columnsOf(folder, { columns: ["day"], schema: { day: "String" } }), { day });
      t.deepEqual(await columnsOf(folder, { hive: false }), { n: [1, 2, 3] });
      const pattern = join(folder, "day=*02", "*", `*.${format}`);
      t.deepEqual(await columnsOf(pattern, { glob: true }), { n: [1, 2] });
      t.deepEqual(Object.keys(await columnsOf(pattern, { glob: true, hive: true })), ["n", "day", "city"]);
    });

    test(`a ${kind} of ${format} files unites their columns and widens their types`, async (t) => {
      const many = range(70_000);
      const folder = folderOf(t, {
        [`1.${format}`]: await encoded(format, { id: many, kg: many }),
        [`2.${format}`]: await encoded(format, { kg: [0.5], note: ["new"], id: [-1] }),
      });
      const last = async (options) => (await DataFrame.toRows(await open(folder, options))).slice(-2);
      const rows = [
        { id: 69_999, kg: 69_999, note: null },
        { id: -1, kg: 0.5, note: "new" },
      ];
      t.deepEqual(await last({ missing: "null" }), rows);
      t.deepEqual(await last({ schema: { note: "String" } }), rows);
      t.deepEqual(await last({ columns: ["kg"] }), [{ kg: 69_999 }, { kg: 0.5 }]);
      const named = await last({ columns: ["id"], fileColumn: "file" });
      t.deepEqual(
        named.map(({ file }) => file),
        [1, 2].map((name) => join(folder, `${name}.${format}`)),
      );
      if (format !== "ndjson") await fails(t, () => last(), failure("MALFORMED_INPUT", '"note"', 'missing: "null"'));
    });

    test(`maxBytes bounds what a ${kind} of ${format} unpacks`, async (t) => {
      const frame = DataFrame.fromColumns({ n: range(300_000, () => 7) });
      const bytes = await new Response(
        DataFrame.toStream(format, /csv|json/.test(format) ? {} : { compression: "zstd" })(frame),
      ).arrayBuffer();
      const folder = folderOf(t, { [`a.${format}`]: /csv|json/.test(format) ? gzipSync(bytes) : Buffer.from(bytes) });
      await fails(t, () => columnsOf(folder, { maxBytes: 200_000 }), failure("LIMIT_EXCEEDED", "maxBytes of 200000"));
      t.is((await columnsOf(folder, { maxBytes: 5e6 })).n.length, 300_000);
    });
  }

  test(`a filter on the folders of ${format} files opens no other file but the first`, async (t) => {
    const good = await encoded(format, { n: [1, 2] });
    const files = range(20, (at) => [`k=${10 + at}/a.${format}`, at === 0 || at === 7 ? good : Buffer.of(255, 0, 34)]);
    const scan = await DataFrame.scan(folderOf(t, Object.fromEntries(files)));
    for (const condition of ["k = 17", "k * 2 = 34 AND n > 0", "k IN (17, 99) OR (k = 40 AND n = 1)"]) {
      t.deepEqual(await DataFrame.toColumns(DataFrame.filterExpr(Expr.sql(condition))(scan)), {
        n: [1, 2],
        k: [17, 17],
      });
    }
    await rejects(t, () => DataFrame.toColumns(scan), failure("MALFORMED_INPUT", "k=11"));
  });
}

test("lineColumn counts lines, past blank ones, quoted line ends, skipped rows and pieces", async (t) => {
  const rows = range(200_000, (n) => `${n},x\n`).join("");
  const folder = folderOf(t, { "a.csv": `n,text\n\n-1,"a\nb"\nshort\n${rows}`, "a.ndjson": '{"n":1}\n\n{"n":2}\n' });
  const scan = DataFrame.scanCsv(folder, { lineColumn: "line", onBadRow: () => {} });
  const ends = pipe(
    scan,
    DataFrame.filterExpr(pipe(col("n"), Expr.isIn([-1, 0, 199_999]))),
    DataFrame.select(["line"]),
  );
  t.deepEqual(await DataFrame.toColumns(ends), { line: [3, 6, 200_005] });
  t.deepEqual(await DataFrame.toColumns(await DataFrame.readNdjson(folder, { lineColumn: "at" })), {
    n: [1, 2],
    at: [1, 3],
  });
});

test("a folder that cannot be read as one frame says why", async (t) => {
  const mixed = folderOf(t, { "a.csv": "n\n1\n", "b.ndjson": '{"n":2}\n' });
  await rejects(t, () => DataFrame.scan(mixed), failure("INVALID_ARGUMENT", "`format`"));
  t.deepEqual(await DataFrame.toColumns(await DataFrame.scan(mixed, { format: "ndjson" })), { n: [2] });
  await rejects(t, () => DataFrame.readParquet(mixed), failure("IO", "no Parquet files"));
  await rejects(t, () => DataFrame.readCsv(mixed, { fileColumn: "n" }), failure("INVALID_ARGUMENT", '"n" already'));
  await rejects(
    t,
    () => DataFrame.scan(join(mixed, "b.ndjson"), { separator: ";" }),
    failure("INVALID_ARGUMENT", "for CSV"),
  );
  const uneven = folderOf(t, { "k=1/a.csv": "n\n1\n", "stray.csv": "n\n2\n" });
  await rejects(t, () => DataFrame.scan(uneven), failure("MALFORMED_INPUT", "stray.csv"));
  t.deepEqual(await DataFrame.toColumns(await DataFrame.scan(uneven, { missing: "null" })), {
    n: [1, 2],
    k: [1, null],
  });
});

test("concat and UNION ALL BY NAME fill the columns that a frame lacks", (t) => {
  const [a, b] = [DataFrame.fromRows([{ id: 1, kg: 2 }]), DataFrame.fromRows([{ note: "x", kg: 0.5 }])];
  const united = [
    ["id", [1, null]],
    ["kg", [2, 0.5]],
    ["note", [null, "x"]],
  ];
  const entriesOf = (frame) => Object.entries(DataFrame.toColumnsSync(frame));
  t.deepEqual(entriesOf(DataFrame.concat([a, b], { missing: "null" })), united);
  t.deepEqual(entriesOf(DataFrame.sql("SELECT * FROM a UNION ALL BY NAME SELECT * FROM b", { a, b })), united);
  const chain =
    "SELECT * FROM a UNION ALL SELECT * FROM a UNION BY NAME SELECT * FROM b UNION ALL SELECT 5, 6, 'y' ORDER BY kg";
  t.deepEqual(DataFrame.toColumnsSync(DataFrame.sql(chain, { a, b })).kg, [0.5, 2, 6]);
  t.deepEqual(
    [[a, a]].map(DataFrame.concat).map((frame) => DataFrame.countSync(frame)),
    [2],
  );
});

test("a key that some files repeat has the folder's value, in the files' type", async (t) => {
  const folder = folderOf(t, {
    "k=1/a.parquet": await encoded("parquet", { k: ["1"], n: [1] }),
    "k=2/a.parquet": await encoded("parquet", { n: [2] }),
  });
  t.deepEqual(await DataFrame.toColumns(await DataFrame.scan(folder)), { k: ["1", "2"], n: [1, 2] });
  await rejects(t, () => DataFrame.scan(folder, { schema: { nn: "Int64" } }), failure("COLUMN_NOT_FOUND", '"nn"'));
});

test("no file of the format is passed over in silence, and a bad row tells its file", async (t) => {
  await rejects(
    t,
    () => DataFrame.readCsv(folderOf(t, { "a.csv": "n\n1\n", "b.csv.zip": "PK\x03\x04...." })),
    failure("MALFORMED_INPUT", "ZIP"),
  );
  const [folder, files] = [folderOf(t, { "a~$/1.ndjson": '{"n":1}\n', "2.ndjson": "", "3.ndjson": "?\n" }), []];
  const frame = await DataFrame.readNdjson(folder, { onBadRow: ({ file }) => files.push(file) });
  t.deepEqual([DataFrame.toColumnsSync(frame), files], [{ n: [1] }, [join(folder, "3.ndjson")]]);
});
