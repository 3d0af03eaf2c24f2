// Files of many parts: order, late rows, progress, and writes that do not finish.

import test from "ava";
import { spawnSync } from "node:child_process";
import { chmodSync, lstatSync, readFileSync, readdirSync, statSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { gunzipSync } from "node:zlib";
import { DataFrame, Expr, col, lit, pipe } from "pipeframe";
import { failure, rejects } from "../support/failures.mjs";
import { temporaryFile, temporaryFolder } from "../support/files.mjs";
import { range } from "../support/values.mjs";

const ROWS = 300_000;
const cells = { id: range(ROWS), s: range(ROWS, (i) => (i % 7 ? `"line"\r\n${i},` : null)) };
const frame = DataFrame.fromColumns(cells);
const asJson = async (rows) => JSON.stringify(await DataFrame.toColumns(rows));

async function written(t, format, name, source = frame) {
  const path = temporaryFile(t, name, "");
  await pipe(source, DataFrame[`write${format}`](path));
  return path;
}

for (const [format, name] of [
  ["Csv", "data.csv"],
  ["Csv", "data.csv.gz"],
  ["Ndjson", "data.ndjson.zst"],
  ["Parquet", "data.parquet"],
  ["Arrow", "data.arrow"],
]) {
  test(`${name} keeps its rows in order, and tells how far it has come`, async (t) => {
    const path = await written(t, format, name);
    const { size } = statSync(path);
    const heard = [];
    const onProgress = (progress) => heard.push(progress);
    const scanned = await DataFrame.collect(DataFrame[`scan${format}`](path), { onProgress });
    t.deepEqual(heard.splice(0).at(-1), { rows: ROWS, bytes: size, totalBytes: size });
    const read = await DataFrame[`read${format}`](path, { onProgress });
    t.deepEqual(heard.at(-1), { rows: ROWS, bytes: size, totalBytes: size });
    for (const rows of [scanned, read]) t.true((await asJson(rows)) === JSON.stringify(cells));
  });
}

test("a name that ends in .gz is compressed", async (t) => {
  const path = await written(t, "Csv", "data.csv.gz", DataFrame.fromColumns({ n: [1] }));
  t.is(gunzipSync(readFileSync(path)).toString(), "n\n1\n");
});

test("a writer tells of its rows", async (t) => {
  const [path, heard] = [temporaryFile(t, "data", ""), []];
  await pipe(frame, DataFrame.writeArrow(path, { onProgress: (progress) => heard.push(progress) }));
  t.like(heard.at(-1), { rows: ROWS, bytes: statSync(path).size });
});

const LONG_CSV = `k,n\n${"key,1\n".repeat(ROWS)}`;

test("a value that stops fitting a scan is refused with its line", async (t) => {
  for (const late of ["0.5", "007", "9007199254740993"]) {
    const path = temporaryFile(t, "late.csv", `${LONG_CSV}key,${late}\n`);
    const expected = failure("MALFORMED_INPUT", "late.csv", `line ${ROWS + 2}`, late, '"n"', "schema");
    await rejects(t, () => DataFrame.collect(DataFrame.scanCsv(path)), expected);
  }
});

test("a late key is refused by a scan, and taken by a read", async (t) => {
  const path = temporaryFile(t, "late.ndjson", `${'{"n":1}\n'.repeat(ROWS)}{"late":2}\n`);
  const expected = failure("MALFORMED_INPUT", `line ${ROWS + 1}`, '"late"', "schema");
  await rejects(t, () => DataFrame.collect(DataFrame.scanNdjson(path)), expected);
  t.deepEqual(DataFrame.columns(await DataFrame.readNdjson(path)), ["n", "late"]);
});

test("a late accent in Windows-1252 is read", async (t) => {
  const read = await DataFrame.readCsv(Buffer.from(`${LONG_CSV}clé,2\n`, "latin1"));
  t.deepEqual(await pipe(read, DataFrame.tail(1), DataFrame.toRows), [{ k: "clé", n: 2 }]);
  t.regex(DataFrame.explain(read), /windows-1252/);
});

test("a long scan skips the same rows whatever columns it needs", async (t) => {
  const heard = [];
  const path = temporaryFile(t, "bad.csv", `${LONG_CSV}key,many\nshort\nkey,2\n`);
  t.is(await DataFrame.count(DataFrame.scanCsv(path, { onBadRow: ({ line }) => heard.push(line) })), ROWS + 1);
  t.deepEqual(heard, [ROWS + 2, ROWS + 3]);
});

test("a failure after a scan tells its row", async (t) => {
  const scan = DataFrame.scanCsv(temporaryFile(t, "data.csv", `${LONG_CSV}key,300\n`));
  const narrowed = pipe(scan, DataFrame.select([pipe(col("n"), Expr.cast("Int8"))]));
  await rejects(t, () => DataFrame.collect(narrowed), failure("CAST_FAILED", `row ${ROWS + 1}`));
});

test("skipping row groups of Parquet loses no row", async (t) => {
  const columns = {
    u: range(ROWS, (i) => 2n ** 63n - 1000n + BigInt(i)),
    d: range(ROWS, (i) => String(i - 1000)),
    x: range(ROWS, (i) => (i === 5 ? NaN : i)),
    s: range(ROWS, (i) => (i < 262_144 ? "a" : "é")),
  };
  const source = DataFrame.fromColumns(columns, { schema: { u: "UInt64", d: { Decimal: [30, 0] }, x: "Float64" } });
  const scan = DataFrame.scanParquet(await written(t, "Parquet", "data", source));
  for (const [name, values] of Object.entries(columns)) {
    for (const compare of [Expr.eq, Expr.neq, Expr.lt, Expr.lte, Expr.gt, Expr.gte]) {
      for (const row of [0, 5, 262_143, 262_144]) {
        const filter = DataFrame.filterExpr(pipe(col(name), compare(lit(values[row], DataFrame.schema(source)[name]))));
        t.is(await DataFrame.count(filter(scan)), await DataFrame.count(filter(source)));
      }
    }
  }
});

test("files may have their columns in any order, but no others", async (t) => {
  const [first, second, third] = ["a,b\n1,2\n", "b;a\n0,5;3\n", "a,b,c\n5,6,7\n"].map((it) =>
    temporaryFile(t, "part", it),
  );
  t.deepEqual(DataFrame.toColumnsSync(DataFrame.scanCsv([first, second])), { a: [1, 3], b: [2, 0.5] });
  await rejects(t, () => DataFrame.readCsv([first, third]), failure("MALFORMED_INPUT", third, '"c"', "columns"));
  t.deepEqual(DataFrame.toColumnsSync(DataFrame.scanCsv([first, third], { columns: ["a"] })), { a: [1, 5] });
});

const onLinux = process.platform === "linux" ? test : test.skip;

onLinux("a write keeps a link and the file's permissions", async (t) => {
  const path = temporaryFile(t, "data", "old");
  const link = join(dirname(path), "link");
  chmodSync(path, 0o640);
  symlinkSync(path, link);
  await pipe(DataFrame.fromColumns({ n: [1] }), DataFrame.writeCsv(link));
  t.deepEqual(
    [readFileSync(path, "utf8"), statSync(path).mode & 0o777, lstatSync(link).isSymbolicLink()],
    ["n\n1\n", 0o640, true],
  );
});

/** Runs `script` in a process whose files may have `blocks`, over an old file that must survive alone. Gives the output. */
function survives(t, blocks, script) {
  const path = temporaryFile(t, "data", "old");
  const program = `const { DataFrame, Expr, col } = require("pipeframe"), path = process.argv[1];
    const frame = DataFrame.fromColumns({ x: Float64Array.from({ length: 200000 }, Math.random) }); ${script}`;
  const { stdout, signal } = spawnSync("sh", [
    "-c",
    `ulimit -f ${blocks}; exec "$@"`,
    "sh",
    process.execPath,
    "-e",
    program,
    path,
  ]);
  t.deepEqual([readFileSync(path, "utf8"), readdirSync(dirname(path))], ["old", ["data"]]);
  return signal ?? String(stdout).trim();
}

for (const format of ["Csv", "Ndjson", "Parquet", "Arrow"]) {
  onLinux(`${format}: a write that runs out of room is IO, and leaves the old file`, (t) => {
    t.is(survives(t, 64, `DataFrame.write${format}(path)(frame).catch((error) => console.log(error.code))`), "IO");
  });
}

onLinux("a writer that is killed leaves the old file, and no other", (t) => {
  const script = `const die = Expr.udf({ name: "die", args: ["Float64"], returns: "Null" }, () => process.kill(process.pid, "SIGKILL"));
    DataFrame.writeCsv(path)(DataFrame.select([die(col("x"))])(frame))`;
  t.is(survives(t, "unlimited", script), "SIGKILL");
});

test("a column of Parquet that is only counted keeps its nulls, and one that is also read keeps its values", async (t) => {
  const path = join(temporaryFolder(t), "counted.parquet");
  const ids = Array.from({ length: 300_000 }, (_, n) => n);
  await DataFrame.writeParquet(path)(
    DataFrame.fromColumns({ id: ids, note: ids.map((n) => (n === 290_000 ? null : "x")) }),
  );
  const answer = (text) =>
    Object.values(DataFrame.toRowsSync(DataFrame.sql(text, { t: DataFrame.scanParquet(path) }))[0]);
  t.deepEqual(answer("SELECT count(id), count(note) FROM t"), [300_000, 299_999]);
  t.deepEqual(answer("SELECT count(id), count(DISTINCT note), max(id) FROM t"), [300_000, 1, 299_999]);
  t.deepEqual(answer("SELECT count(id) FROM t WHERE id > 9"), [299_990]);
});
