// The frames of a table: the same rows, from memory and from files.

import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DataFrame } from "pipeframe";
import { keptRows } from "./as-duckdb.mjs";
import { memo } from "./memo.mjs";
import { SCHEMA, keptCells, lengthOf } from "./tables.mjs";

const { collectSync, concat, fromColumns, limit, scanArrow, scanCsv, scanParquet, writeArrow, writeCsv, writeParquet } =
  DataFrame;

/** Each takes a table, and a function that gives the path for a file's name. */
export const SOURCES = {
  memory: (table) => fromColumns(keptCells(table), { schema: SCHEMA }),
  concat: async (table) => concat((await piecesOf(table)).map((piece) => collectSync(piece))),
  chunks: async (table) => collectSync(await frameOf(table, "concat")),
  csv: async (table, path) =>
    scanCsv(await written(writeCsv, await frameOf(table), path("all.csv")), { schema: SCHEMA }),
  arrow: async (table, path) => scanArrow(await written(writeArrow, await frameOf(table), path("all.arrow"))),

  async parquetFiles(table, path) {
    const pieces = await piecesOf(table);
    return scanParquet(
      await Promise.all(pieces.map((piece, place) => written(writeParquet, piece, path(`${place}.parquet`)))),
    );
  },

  // Our writer's row groups are larger than these tables, so DuckDB writes this one.
  async parquetGroups(table, path) {
    const { ask, load } = await import("./duckdb.mjs");
    const [rows, file] = [
      `SELECT * EXCLUDE (pos) REPLACE (n::INTEGER AS n) FROM ${keptRows(table)}`,
      path("groups.parquet"),
    ];
    await load(table);
    await ask(`COPY (${rows}) TO '${file.replaceAll("'", "''")}' (ROW_GROUP_SIZE 2048)`);
    return scanParquet(file, { schema: { big: SCHEMA.big } });
  },
};

export const frameOf = memo(
  (table, source = "memory") => JSON.stringify([table, source]),
  async (table, source = "memory", folder = tmpdir()) =>
    SOURCES[source](table, (name) => join(mkdtempSync(join(folder, "table-")), name)),
);

/** Pieces of unlike lengths, of which one is empty and one has a single row. */
async function piecesOf(table) {
  const [frame, rows] = [await frameOf(table), lengthOf(table)];
  const third = Math.floor(rows / 3);
  return [limit(third), limit(0), limit(1, third), limit(Infinity, third + 1)].map((cut) => cut(frame));
}

async function written(writer, frame, path) {
  await writer(path)(frame);
  return path;
}
