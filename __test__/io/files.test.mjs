// What all formats share: paths, several files, and replacing a file.

import test from "ava";
import { readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { failure, fails, rejects, throws } from "../support/failures.mjs";
import { temporaryFolder } from "../support/files.mjs";
import { applied, withOut, yields } from "../support/frames.mjs";
import { range } from "../support/values.mjs";

const cells = { id: [1, 2, 3], s: ["a", null, "é"] };

for (const format of ["Csv", "Ndjson", "Parquet", "Arrow"]) {
  const [scan, read, write] = ["scan", "read", "write"].map((action) => DataFrame[action + format]);

  /** Writes each object of columns under its name, and gives the paths. */
  async function written(t, files) {
    const folder = temporaryFolder(t);
    for (const [name, content] of Object.entries(files)) await applied(content, write(join(folder, name)));
    return Object.keys(files).map((name) => join(folder, name));
  }

  test(`${format}: a scan feeds filters, selections and limits`, async (t) => {
    const [path] = await written(t, { data: { id: range(30_000), s: range(30_000, (i) => `s${i}`) } });
    const steps = [
      DataFrame.filterExpr(pipe(col("id"), Expr.gte(29_000))),
      DataFrame.select(["s"]),
      DataFrame.limit(2, 1),
    ];
    await yields(t, scan(path), steps, { s: ["s29001", "s29002"] });
    t.is(await DataFrame.count(scan(path)), 30_000);
  });

  test(`${format}: readers take columns and a partial schema`, async (t) => {
    const [path] = await written(t, { data: cells });
    await yields(t, scan(path, { columns: ["s"] }), [], { s: cells.s });
    await yields(t, await read(readFileSync(path), { schema: { id: "BigInt" } }), [], { ...cells, id: [1n, 2n, 3n] });
    throws(t, () => scan(path, { columns: ["idd"] }), failure("COLUMN_NOT_FOUND", '"idd"', '"id"'));
    throws(t, () => scan(path, { colums: ["id"] }), failure("INVALID_ARGUMENT", "colums"));
  });

  test(`${format}: a path is a pattern only with glob`, async (t) => {
    const row = (id) => ({ id: [id], s: ["x"] });
    const [literal, two, one] = await written(t, { "ü [12]": row(0), "ü 2": row(2), "ü 1": row(1) });
    const ids = (frame) => DataFrame.toColumnsSync(frame).id;
    t.deepEqual(ids(scan(literal)), [0]);
    t.deepEqual(ids(scan(literal, { glob: true })), [1, 2]);
    t.deepEqual(ids(scan([two, literal, one])), [2, 0, 1]);
  });

  test(`${format}: a frame that was read no longer needs its file`, async (t) => {
    const [path] = await written(t, { data: cells });
    const frame = await read(path);
    rmSync(path);
    await yields(t, frame, [], cells);
  });

  test(`${format}: a missing file or folder is IO, with the path`, async (t) => {
    const path = join(temporaryFolder(t), "absent", "data");
    const expected = failure("IO", "absent");
    throws(t, () => scan(path), expected);
    await rejects(t, () => read(path), expected);
    await rejects(t, () => applied(cells, write(path)), expected);
  });

  test(`${format}: a write that fails leaves the old file, and no other`, async (t) => {
    const folder = temporaryFolder(t);
    const path = join(folder, "data");
    writeFileSync(path, "old");
    await rejects(
      t,
      () => pipe(withOut(cells, pipe(col("s"), Expr.cast("Int64"))), write(path)),
      failure("CAST_FAILED"),
    );
    t.is(readFileSync(path, "utf8"), "old");
    t.deepEqual(readdirSync(folder), ["data"]);
  });

  test(`${format}: a scan may be written over its own file`, async (t) => {
    const [path] = await written(t, { data: cells });
    await pipe(scan(path), DataFrame.tail(1), write(path));
    await yields(t, scan(path), [], { id: [3], s: ["é"] });
  });

  if (format === "Parquet" || format === "Arrow") {
    test(`${format}: no rows keep their schema`, async (t) => {
      const [path] = await written(t, { data: applied(cells, DataFrame.limit(0)) });
      t.deepEqual(DataFrame.schema(scan(path)), { id: "Int64", s: "String" });
      t.deepEqual(await DataFrame.toRows(scan(path)), []);
    });

    test(`${format}: a file cut short is MALFORMED_INPUT`, async (t) => {
      const [path] = await written(t, { "cut-short": cells });
      writeFileSync(path, readFileSync(path).subarray(0, 40));
      await fails(t, () => DataFrame.toRows(scan(path)), failure("MALFORMED_INPUT", "cut-short"));
    });
  }
}
