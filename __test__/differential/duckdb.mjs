// The connection to DuckDB, and the tables in it.

import {
  DuckDBDataChunk,
  DuckDBDateValue,
  DuckDBDecimalValue,
  DuckDBInstance,
  DuckDBTimestampValue,
} from "@duckdb/node-api";
import { range } from "../support/values.mjs";
import { duckTable } from "./as-duckdb.mjs";
import { memo } from "./memo.mjs";
import { COLUMNS, cellsOf } from "./tables.mjs";
import { duckType } from "./types.mjs";

const CHUNK_ROWS = 2048;

const IMPORTS = {
  int: BigInt,
  date: (value) => new DuckDBDateValue(value / 86_400_000),
  time: (value) => new DuckDBTimestampValue(BigInt(value.getTime()) * 1000n),
  decimal: (value) => new DuckDBDecimalValue(BigInt(value.replace(".", "")), 12, 2),
};

const settings = { threads: "1", memory_limit: "1GB", temp_directory: "", autoinstall_known_extensions: "false" };
const connection = await (await DuckDBInstance.create(":memory:", settings)).connect();

/** The result's columns, as arrays. */
export async function ask(sql) {
  const reader = await connection.runAndReadAll(sql);
  return reader.currentRowCount > 0 ? reader.getColumns() : range(reader.columnCount, () => []);
}

export async function askUnoptimized(sql) {
  await ask("PRAGMA disable_optimizer");
  return ask(sql).finally(() => ask("PRAGMA enable_optimizer"));
}

/** Puts all rows of a table into DuckDB, numbered in the column `pos`. */
export const load = memo(duckTable, async (table) => {
  const types = Object.entries({ ...COLUMNS, pos: "int" });
  const cells = { ...cellsOf(table), pos: range(table.size) };
  await ask(`CREATE TABLE ${duckTable(table)} (${types.map(([name, type]) => `${name} ${duckType(type)}`)})`);
  const appender = await connection.createAppender(duckTable(table));
  for (let first = 0; first < table.size; first += CHUNK_ROWS) {
    const columns = types.map(([name, type]) =>
      cells[name]
        .slice(first, first + CHUNK_ROWS)
        .map((cell) => (cell === null ? null : (IMPORTS[type]?.(cell) ?? cell))),
    );
    const chunk = DuckDBDataChunk.create(
      range(types.length, (place) => appender.columnType(place)),
      columns[0].length,
    );
    chunk.setColumns(columns);
    appender.appendDataChunk(chunk);
  }
  appender.closeSync();
});
