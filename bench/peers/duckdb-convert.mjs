// Writes TPC-H's Parquet files. A peer does it, so that their layout owes nothing to pipeframe's reader.

import { DuckDBInstance } from "@duckdb/node-api";

/** An SQL literal, for the statements that take no parameters. @type {(text: string) => string} */
export const quoted = (text) => `'${text.replaceAll("'", "''")}'`;

/**
 * @param {string} csv
 * @param {string[]} types DuckDB's names for the types of the columns, in order.
 * @param {string} parquet
 * @returns {Promise<void>}
 */
export async function csvToParquet(csv, types, parquet) {
  const database = await DuckDBInstance.create();
  const connection = await database.connect();
  try {
    const rows = `read_csv(${quoted(csv)}, header = true, delim = ',', quote = '"', types = [${types.map(quoted)}])`;
    await connection.run(`COPY (FROM ${rows}) TO ${quoted(parquet)} (FORMAT parquet)`);
  } finally {
    connection.closeSync();
    database.closeSync();
  }
}
