// Writes the suites' Parquet files. A peer does it, so that their layout owes nothing to pipeframe's reader.

import { DuckDBInstance } from "@duckdb/node-api";

/** An SQL literal, for the statements that take no parameters. @type {(text: string) => string} */
export const quoted = (text) => `'${text.replaceAll("'", "''")}'`;

/**
 * @param {string} csv
 * @param {string[]} types DuckDB's names for the types of the columns, in order.
 * @param {string} parquet
 * @returns {Promise<void>}
 */
export function csvToParquet(csv, types, parquet) {
  const options = `header = true, delim = ',', quote = '"', types = [${types.map(quoted)}]`;
  return toParquet(`FROM read_csv(${quoted(csv)}, ${options})`, parquet);
}

/** @type {(query: string, parquet: string) => Promise<void>} */
export async function toParquet(query, parquet) {
  const database = await DuckDBInstance.create();
  const connection = await database.connect();
  try {
    await connection.run(`COPY (${query}) TO ${quoted(parquet)} (FORMAT parquet)`);
  } finally {
    connection.closeSync();
    database.closeSync();
  }
}
