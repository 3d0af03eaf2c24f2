// Writing folders of `key=value` subfolders.

import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import test from "ava";
import { DataFrame, pipe } from "pipeframe";
import { failure, rejects } from "../support/failures.mjs";
import { temporaryFolder } from "../support/files.mjs";
import { inProcess } from "../support/processes.mjs";
import { date } from "../support/values.mjs";

const lakeIn = (t) => join(temporaryFolder(t), "lake");
const columnsOf = async (lake, options) => DataFrame.toColumns(await DataFrame.scan(lake, options));
const write = (lake, columns, options) =>
  pipe(DataFrame.fromColumns(columns), DataFrame.writeParquet(lake, { partitionBy: "k", ...options }));

for (const writer of ["writeCsv", "writeNdjson", "writeJson", "writeParquet", "writeArrow"]) {
  test(`${writer} keeps each row with its keys, in order`, async (t) => {
    const lake = lakeIn(t);
    const rows = DataFrame.sql(
      "SELECT n, n % 7 AS k, DATE '2031-01-01' + CAST(n % 3 AS INTEGER) AS day FROM generate_series(1, 100000) s (n)",
      {},
    );
    await pipe(rows, DataFrame[writer](lake, { partitionBy: ["k", "day"] }));
    t.deepEqual(readdirSync(join(lake, "k=3")).sort(), ["day=2031-01-01", "day=2031-01-02", "day=2031-01-03"]);
    t.is(readdirSync(join(lake, "k=3", "day=2031-01-02")).length, 1);
    t.deepEqual(await columnsOf(lake), await DataFrame.toColumns(DataFrame.sort(["k", "day"])(rows)));
  });
}

test("a key's text stays text, and within the folder", async (t) => {
  const lake = lakeIn(t);
  const k = ["../../up", "a/b", "a=b", "", ".", "_hidden", "100%", "é 🦀", "__HIVE_DEFAULT_PARTITION__", "C:\\x", null];
  await write(lake, { n: k.map((_, at) => at), k });
  t.is(readdirSync(lake).length, k.length);
  t.deepEqual(readdirSync(join(lake, "..")), ["lake"]);
  t.deepEqual((await pipe(await DataFrame.scan(lake), DataFrame.sort("n"), DataFrame.toColumns)).k, k);
});

test("Booleans, fractions and instants come back from the names", async (t) => {
  for (const k of [
    [false, true],
    [0.5, 2],
    [date("2031-01-01"), new Date("2031-01-01T10:20:30.4Z")],
  ]) {
    const lake = lakeIn(t);
    await write(lake, { n: [1, 2], k });
    t.deepEqual(await columnsOf(lake), { n: [1, 2], k });
  }
});

test("a folder with files is refused, replaced or added to", async (t) => {
  const lake = lakeIn(t);
  await write(lake, { n: [1, 2], k: [1, 2] });
  await rejects(t, () => write(lake, { n: [3], k: [1] }), failure("IO", "`existing`"));
  await Promise.all([3, 3, 3].map((n) => write(lake, { n: [n], k: [1] }, { existing: "append" })));
  t.deepEqual(await columnsOf(lake), { n: [1, 3, 3, 3, 2], k: [1, 1, 1, 1, 2] });
  await rejects(
    t,
    () => write(lake, { n: [3], k: [1] }, { partitionBy: "n", existing: "append" }),
    failure("IO", "same columns"),
  );
  await pipe(
    await DataFrame.scan(lake),
    DataFrame.limit(1),
    DataFrame.writeParquet(lake, { partitionBy: "k", existing: "replace" }),
  );
  t.deepEqual(
    [await columnsOf(lake), readdirSync(lake), readdirSync(join(lake, ".."))],
    [{ n: [1], k: [1] }, ["k=1"], ["lake"]],
  );
  writeFileSync(join(lake, "thesis.docx"), "");
  await rejects(t, () => write(lake, { n: [3], k: [1] }, { existing: "replace" }), failure("IO", "thesis.docx"));
});

test("a write that fails half way changes nothing", async (t) => {
  for (const existing of ["replace", "append"]) {
    const lake = lakeIn(t);
    await write(lake, { n: [1], k: ["a"] });
    await rejects(t, () => write(lake, { n: [2, 3], k: ["b", "z".repeat(300)] }, { existing }), failure("IO"));
    t.deepEqual([await columnsOf(lake), readdirSync(join(lake, ".."))], [{ n: [1], k: ["a"] }, ["lake"]]);
  }
});

// Elsewhere the files are staged inside the folder.
const onLinux = process.platform === "linux" ? test : test.skip;

onLinux("a write that is killed changes nothing that a reader sees", async (t) => {
  const lake = lakeIn(t);
  await write(lake, { n: [1], k: [1] });
  const main = async (pipeframe, folder) => {
    const { readdirSync: list } = require("node:fs");
    const isStaging = (name) => name !== "lake" && list(`${folder}/../${name}`).length > 2;
    setInterval(() => list(`${folder}/..`).some(isStaging) && process.kill(process.pid, "SIGKILL"), 1);
    const rows = pipeframe.DataFrame.sql("SELECT n, n AS k FROM generate_series(1, 200000) s (n)", {});
    await pipeframe.DataFrame.writeParquet(folder, { partitionBy: "k", existing: "append" })(rows);
  };
  t.is((await inProcess(main, { data: lake })).signal, "SIGKILL");
  t.deepEqual(await columnsOf(join(lake, "..")), { n: [1], k: [1] });
});

test("a partition that is larger than the memory limit gets several files", async (t) => {
  const lake = lakeIn(t);
  const rows = DataFrame.sql("SELECT n, n % 2 AS k FROM generate_series(1, 4000000) s (n)", {});
  await pipe(rows, DataFrame.writeParquet(lake, { partitionBy: "k", memoryLimit: 48e6 }));
  t.true(readdirSync(join(lake, "k=0")).length > 1);
  const check = "SELECT count(*) AS rows, sum(CASE WHEN n % 2 = k THEN n END) AS total FROM t";
  t.deepEqual(await DataFrame.toRows(DataFrame.sql(check, { t: await DataFrame.scan(lake) })), [
    { rows: 4e6, total: 8_000_002_000_000 },
  ]);
});

test("keys that cannot name folders are refused before anything is written", async (t) => {
  const lake = lakeIn(t);
  await rejects(t, () => write(lake, { n: [1], key: [1] }), failure("COLUMN_NOT_FOUND", "partitionBy"));
  await rejects(t, () => write(lake, { k: [1] }), failure("INVALID_ARGUMENT", "leave a column"));
  await rejects(t, () => write(lake, { n: [1], k: [[1]] }), failure("TYPE_MISMATCH"));
  await rejects(
    t,
    () => write(lake, { n: [1], k: [1] }, { partitionBy: undefined, existing: "append" }),
    failure("INVALID_ARGUMENT"),
  );
  t.false(existsSync(lake));
});

test("replacing keeps hidden files, and refuses data that is not the folder's", async (t) => {
  const lake = lakeIn(t);
  await write(lake, { n: [1, 2], k: [1, 2] });
  mkdirSync(join(lake, ".git"));
  writeFileSync(join(lake, ".git", "HEAD"), "");
  await write(lake, { n: [3], k: [3] }, { existing: "replace" });
  t.deepEqual([readdirSync(lake).sort(), readdirSync(join(lake, ".git"))], [[".git", "k=3"], ["HEAD"]]);
  for (const name of ["package.json", "budget.xlsx", join("k=3", "notes.docx")]) {
    writeFileSync(join(lake, name), "");
    await rejects(t, () => write(lake, { n: [3], k: [1] }, { existing: "replace" }), failure("IO", "not replaced"));
    rmSync(join(lake, name));
  }
});

test("appending keeps links, permissions and files without an extension, and refuses another format", async (t) => {
  const lake = lakeIn(t);
  await write(lake, { n: [1, 2], k: [1, 2] });
  renameSync(join(lake, "k=1"), join(lake, "..", "cold"));
  symlinkSync(join("..", "cold"), join(lake, "k=1"));
  renameSync(join(lake, "k=2", readdirSync(join(lake, "k=2"))[0]), join(lake, "k=2", "000000_0"));
  chmodSync(join(lake, "k=2"), 0o700);
  await write(lake, { n: [3, 4, 5], k: [1, 2, 3] }, { existing: "append" });
  t.deepEqual(await columnsOf(lake), { n: [1, 3, 2, 4, 5], k: [1, 1, 2, 2, 3] });
  // Windows has no such modes.
  if (process.platform !== "win32") t.is(statSync(join(lake, "k=2")).mode & 0o777, 0o700);
  const asCsv = DataFrame.writeCsv(lake, { partitionBy: "k", existing: "append" });
  await rejects(t, () => asCsv(DataFrame.fromColumns({ n: [6], k: [1] })), failure("IO", "same format"));
});

test("of two writers that both found no folder, one is refused", async (t) => {
  const lake = lakeIn(t);
  const outcomes = await Promise.allSettled([1, 2].map(() => write(lake, { n: [1, 2], k: [1, 2] })));
  t.deepEqual(outcomes.map(({ status }) => status).sort(), ["fulfilled", "rejected"]);
  t.deepEqual((await columnsOf(lake)).n, [1, 2]);
});

test("keys that spell the same number stay apart, and long ones of other scripts fit", async (t) => {
  for (const k of [
    ["1.1", "1.10"],
    ["a", "語".repeat(60)],
  ]) {
    const lake = lakeIn(t);
    await write(lake, { n: [1, 2], k });
    t.deepEqual(await columnsOf(lake), { n: [1, 2], k });
  }
});

test("a column that has only nulls in the first partition gets its type from the others", async (t) => {
  const columns = { n: [null, 5], m: [1, 2], k: [1, 2] };
  for (const writer of ["writeCsv", "writeNdjson"]) {
    const lake = lakeIn(t);
    await DataFrame[writer](lake, { partitionBy: "k" })(DataFrame.fromColumns(columns));
    t.deepEqual(await columnsOf(lake), columns);
  }
});
