// Jobs whose memory must not grow with their file.

import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";
import { DataFrame, Expr, col, pipe } from "pipeframe";

const dear = DataFrame.filterExpr(pipe(col("price"), Expr.gt(500)));

/** @type {Record<string, (path: string, rows: number) => Promise<void>>} */
export const STREAMED = {
  "scan, filter, write CSV": (path) => pipe(DataFrame.scanCsv(path), dear, DataFrame.writeCsv(`${path}.out`)),

  "scan, filter, write Parquet": (path) => pipe(DataFrame.scanCsv(path), dear, DataFrame.writeParquet(`${path}.out`)),

  async "scan, group, aggregate"(path, rows) {
    const { orders } = await pipe(
      DataFrame.scanCsv(path),
      DataFrame.groupBy(["region"]),
      DataFrame.aggExprs([Expr.sum(col("qty")), Expr.mean(col("price")), pipe(Expr.countRows, Expr.named("orders"))]),
      DataFrame.toColumns,
    );
    assert.equal(
      orders.reduce((sum, count) => sum + count),
      rows,
    );
  },

  async "100 batches, for a reader that takes 100 ms each"(path) {
    let left = 100;
    for await (const batch of pipe(DataFrame.scanCsv(path), DataFrame.batches(10_000))) {
      await setTimeout(100, batch);
      if (--left === 0) break;
    }
  },
};
