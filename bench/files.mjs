// The benchmark's input as a temporary file.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { orders } from "./data.mjs";

/**
 * @param {"csv" | "parquet"} format
 * @param {number} rows
 * @param {(rows: number) => import("./data.mjs").Columns} [data]
 * @returns {Promise<{ path: string, remove(): void }>} A file that is alone in its folder, and a way to remove both.
 */
export async function ordersFile(format, rows, data = orders) {
  const { DataFrame } = await import("pipeframe");
  const folder = mkdtempSync(join(tmpdir(), "pipeframe-bench-"));
  const path = join(folder, `orders.${format}`);
  const write = format === "csv" ? DataFrame.writeCsv : DataFrame.writeParquet;
  await write(path)(DataFrame.fromColumns(data(rows)));
  return { path, remove: () => rmSync(folder, { recursive: true }) };
}
