// The jobs, written with the lazy API of nodejs-polars. ../libraries.mjs says what such a module exports.

import pl from "nodejs-polars";

export const version = pl.version;

/** @type {(path: string) => pl.DataFrame} */
export const load = (path) => pl.readParquet(path);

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

const amount = pl.col("price").mul(pl.col("qty"));
const due = pl.when(pl.col("qty").gt(10)).then(amount.mul(0.9)).otherwise(amount).alias("due");
const tidy = pl.col("note").str.strip().str.toLowerCase();

/** @type {Record<string, (input: any) => unknown>} */
export const loops = {
  filter: (rows) =>
    pl.readRecords(rows).lazy().select("id", due).filter(pl.col("due").gt(5000)).collectSync().toRecords(),

  "typed arrays": (arrays) => ({ due: pl.DataFrame(arrays).select(due).getColumn("due").toTypedArray() }),

  "text functions": (rows) =>
    pl
      .readRecords(rows)
      .select(tidy, tidy.str.lengths().alias("length"), tidy.str.contains("urgent", true).alias("urgent"))
      .toRecords(),
};

/** @type {Record<string, (input: any) => unknown>} */
export const jobs = {
  arithmetic: (orders) =>
    orders
      .lazy()
      .select(pl.col("price").mul(pl.col("qty")).mul(1.2).add(5).alias("total"))
      .collectSync(),

  cond: (orders) =>
    orders
      .lazy()
      .select(
        pl
          .when(pl.col("price").gt(900))
          .then(pl.lit("high"))
          .when(pl.col("price").gt(300))
          .then(pl.lit("middle"))
          .otherwise(pl.lit("low"))
          .alias("tier"),
      )
      .collectSync(),

  filter: (orders) =>
    orders
      .lazy()
      .filter(pl.col("price").gt(500).and(pl.col("qty").lt(11)))
      .collectSync(),

  text: (notes) =>
    notes
      .lazy()
      .select(pl.col("note").str.strip().str.toLowerCase().str.contains("urgent", true).alias("urgent"))
      .collectSync(),

  "group-by": (orders) => byRegion(orders.lazy()),

  median: (orders) =>
    orders
      .lazy()
      .groupBy("customer")
      .agg(pl.col("qty").sum().alias("units"), pl.col("price").median().alias("median"))
      .collectSync(),

  window: (orders) =>
    orders
      .lazy()
      .select("id", pl.col("price").div(pl.col("price").sum().over("region")).alias("share"))
      .collectSync(),

  lag: (orders) => orders.lazy().select("id", pl.col("price").shift(1).over("customer").alias("before")).collectSync(),

  sort: (orders) => orders.lazy().sort({ by: "price", maintainOrder: true }).collectSync(),

  join: ({ orders, customers }) =>
    orders
      .lazy()
      .join(customers.lazy(), { on: "customer" })
      .groupBy("segment")
      .agg(pl.col("price").sum().alias("revenue"))
      .collectSync(),

  "rows in": (rows) => pl.readRecords(rows),

  "rows out": (orders) => orders.toRecords(),

  "read CSV": (path) => pl.readCSV(path),

  "read Parquet": (path) => pl.readParquet(path),

  "scan CSV": (path) => summary(pl.scanCSV(path)),

  "scan Parquet": (path) => summary(pl.scanParquet(path)),
};
