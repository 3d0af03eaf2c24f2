// The jobs, written with pipeframe. libraries.mjs says what such a module exports.

import { createRequire } from "node:module";
import { DataFrame, Expr, col, engineInfo, pipe } from "pipeframe";

const { polars, threads, simd, allocator, profile } = engineInfo();
const manifest = createRequire(import.meta.url)("pipeframe/package.json");

export const version = `${manifest.version} (Polars ${polars}, ${threads} threads, ${simd}, ${allocator}, ${profile} build)`;

/** @type {(orders: import("./data.mjs").Orders) => DataFrame} */
export const load = (orders) => DataFrame.fromColumns(orders);

export const unload = DataFrame.toColumnsSync;

/** @type {(orders: DataFrame) => unknown} */
const summary = (orders) =>
  jobs["group-by"](
    pipe(orders, DataFrame.filterExpr(pipe(col("price"), Expr.gt(500), Expr.and(pipe(col("qty"), Expr.lt(11)))))),
  );

/** @type {Record<string, (input: any, rows: number) => unknown>} */
export const jobs = {
  arithmetic: (orders) =>
    pipe(
      orders,
      DataFrame.select([pipe(col("price"), Expr.mul(col("qty")), Expr.mul(1.2), Expr.add(5), Expr.named("total"))]),
      DataFrame.collectSync,
    ),

  filter: (orders) =>
    pipe(
      orders,
      DataFrame.filterExpr(pipe(col("price"), Expr.gt(500), Expr.and(pipe(col("qty"), Expr.lt(11))))),
      DataFrame.collectSync,
    ),

  "group-by": (orders) =>
    pipe(
      orders,
      DataFrame.groupBy(["region"]),
      DataFrame.aggExprs([
        pipe(col("qty"), Expr.sum, Expr.named("units")),
        pipe(col("price"), Expr.mean, Expr.named("mean")),
        pipe(col("id"), Expr.count, Expr.named("orders")),
      ]),
      DataFrame.collectSync,
    ),

  window: (orders) =>
    pipe(
      orders,
      DataFrame.select([
        pipe(col("price"), Expr.div(pipe(col("price"), Expr.sum, Expr.over(["region"]))), Expr.named("share")),
      ]),
      DataFrame.collectSync,
    ),

  "rows in": (rows) => DataFrame.fromRows(rows),

  "rows out": (orders) => DataFrame.toRowsSync(orders),

  "read CSV": (path) => DataFrame.readCsvSync(path),

  "read Parquet": (path) => DataFrame.readParquetSync(path),

  "scan CSV": (path) => summary(DataFrame.scanCsv(path)),

  "scan Parquet": (path) => summary(DataFrame.scanParquet(path)),

  "sliding window": (orders, rows) => {
    const lastTenth = Expr.over([], { orderBy: ["id"], rows: [-Math.floor(rows / 10), 0] });
    return pipe(
      orders,
      DataFrame.select([pipe(col("price"), Expr.max, lastTenth, Expr.named("peak"))]),
      DataFrame.collectSync,
    );
  },

  "correlated subquery": (orders) => {
    const customerMean = pipe(
      orders,
      DataFrame.filterExpr(pipe(col("customer"), Expr.eq(Expr.outer("customer")))),
      DataFrame.select([pipe(col("qty"), Expr.mean)]),
    );
    return pipe(
      orders,
      DataFrame.filterExpr(pipe(col("qty"), Expr.gt(Expr.scalar(customerMean)))),
      DataFrame.select(["id"]),
      DataFrame.collectSync,
    );
  },

  "grouping sets": (orders) =>
    pipe(
      orders,
      DataFrame.groupBy([Expr.cube(["region", "customer"])]),
      DataFrame.aggExprs([
        pipe(col("price"), Expr.sum, Expr.named("revenue")),
        pipe(Expr.countRows, Expr.named("orders")),
      ]),
      DataFrame.collectSync,
    ),
};
