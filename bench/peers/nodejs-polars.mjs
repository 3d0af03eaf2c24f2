// The jobs, written with the lazy API of nodejs-polars. ../libraries.mjs says what such a module exports.

import pl from "nodejs-polars";

export const version = pl.version;

/** @type {(orders: import("../data.mjs").Orders) => pl.DataFrame} */
export const load = ({ id, customer, region, qty, price }) =>
  pl.DataFrame([
    pl.Series("id", id, pl.Int64),
    pl.Series("customer", customer, pl.Int64),
    pl.Series("region", region, pl.String),
    pl.Series("qty", qty, pl.Int64),
    pl.Series("price", price, pl.Float64),
  ]);

/** @type {(frame: pl.DataFrame) => import("../data.mjs").Columns} */
export const unload = (frame) => frame.toObject();

/** @type {(orders: pl.LazyDataFrame) => unknown} */
const byRegion = (orders) =>
  orders
    .groupBy("region")
    .agg(pl.col("qty").sum().alias("units"), pl.col("price").mean().alias("mean"), pl.col("id").count().alias("orders"))
    .collectSync();

/** @type {(orders: pl.LazyDataFrame) => unknown} */
const summary = (orders) => byRegion(orders.filter(pl.col("price").gt(500).and(pl.col("qty").lt(11))));

/** @type {Record<string, (input: any) => unknown>} */
export const jobs = {
  arithmetic: (orders) =>
    orders
      .lazy()
      .select(pl.col("price").mul(pl.col("qty")).mul(1.2).add(5).alias("total"))
      .collectSync(),

  filter: (orders) =>
    orders
      .lazy()
      .filter(pl.col("price").gt(500).and(pl.col("qty").lt(11)))
      .collectSync(),

  "group-by": (orders) => byRegion(orders.lazy()),

  window: (orders) =>
    orders
      .lazy()
      .select(pl.col("price").div(pl.col("price").sum().over("region")).alias("share"))
      .collectSync(),

  "rows in": (rows) => pl.readRecords(rows),

  "rows out": (orders) => orders.toRecords(),

  "read CSV": (path) => pl.readCSV(path),

  "read Parquet": (path) => pl.readParquet(path),

  "scan CSV": (path) => summary(pl.scanCSV(path)),

  "scan Parquet": (path) => summary(pl.scanParquet(path)),
};
