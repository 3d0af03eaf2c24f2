// Every type, from JS to a frame and back, by every way in and out.

import test from "ava";
import { join } from "node:path";
import { DataFrame, Expr, col, lit, param, pipe } from "pipeframe";
import { temporaryFolder } from "../support/files.mjs";
import { valuesOf, withOut } from "../support/frames.mjs";
import { SAMPLES } from "../support/samples.mjs";

const frameOf = (type, values) => DataFrame.fromColumns({ v: values }, { schema: { v: type } });

function holds(t, frame, type, values) {
  t.deepEqual(DataFrame.schema(frame), { v: type });
  t.deepEqual(DataFrame.toColumnsSync(frame), { v: values });
}

async function crossesAsCells(t, type, values) {
  for (const cells of [values, [null, ...values, null], [null], []]) {
    const rows = cells.map((v) => ({ v }));
    for (const frame of [frameOf(type, cells), DataFrame.fromRows(rows, { schema: { v: type } })]) {
      holds(t, frame, type, cells);
      t.deepEqual(await DataFrame.toColumns(frame), { v: cells });
      t.deepEqual(await DataFrame.toRows(frame), rows);
      t.deepEqual(DataFrame.toRowsSync(frame), rows);
    }
  }
}

function crossesInPieces(t, type, values) {
  const piece = pipe(frameOf(type, [values.at(-1), null, ...values]), DataFrame.limit(values.length + 1, 1));
  holds(t, DataFrame.concat([piece, piece]), type, [null, ...values, null, ...values]);
}

function crossesAsConstants(t, type, values) {
  const twoRows = { id: [1, 2] };
  for (const value of [...values, null]) {
    t.deepEqual(valuesOf(twoRows, lit(value, type)), [value, value]);
    const bound = pipe(withOut(twoRows, param("v", type)), DataFrame.bind({ v: value }));
    t.deepEqual(DataFrame.toColumnsSync(bound).out, [value, value]);
  }
}

function crossesIntoFunctions(t, type, values) {
  const cells = [null, ...values];
  const frame = frameOf(type, cells);
  const declared = { name: "same", args: [type], returns: type };
  for (const batch of [false, true]) {
    t.deepEqual(valuesOf(frame, Expr.udf({ ...declared, batch }, (given) => given)(col("v"))), cells);
  }
  const last = Expr.udaf(declared, (group) => group.at(-1));
  t.deepEqual(
    valuesOf(frame, last(col("v"))),
    cells.map(() => cells.at(-1)),
  );
}

function crossesPrepared(t, type, values) {
  const rows = [null, ...values].map((v) => ({ v }));
  t.deepEqual(DataFrame.prepare({ v: type }, DataFrame.select(["v"]), { output: "rows" }).runSync(rows), rows);
}

async function crossesFiles(t, type, values) {
  const cells = [null, ...values];
  const frame = frameOf(type, cells);
  const [parquet, arrow] = ["v.parquet", "v.arrow"].map((name) => join(temporaryFolder(t), name));
  await pipe(frame, DataFrame.writeParquet(parquet));
  await pipe(frame, DataFrame.writeArrow(arrow));
  holds(t, DataFrame.scanParquet(parquet), type, cells);
  holds(t, DataFrame.scanArrow(arrow), type, cells);
  holds(t, DataFrame.fromArrow(await DataFrame.toArrow(frame)), type, cells);
}

for (const [type, values] of SAMPLES) {
  const name = JSON.stringify(type);
  test(`${name} crosses as rows and columns`, crossesAsCells, type, values);
  test(`${name} crosses from slices of several frames`, crossesInPieces, type, values);
  test(`${name} crosses as a literal and a parameter`, crossesAsConstants, type, values);
  test(`${name} crosses into and out of the user's functions`, crossesIntoFunctions, type, values);
  test(`${name} crosses a prepared step`, crossesPrepared, type, values);
  test(`${name} reads back from Parquet and Arrow`, crossesFiles, type, values);
}
