// The jobs, written with pipeframe. libraries.mjs says what such a module exports.

import { createRequire } from "node:module";
import { DataFrame, Expr, col, engineInfo, pipe } from "pipeframe";

export { loops } from "./pipeframe-loops.mjs";

const { polars, threads, simd, allocator, profile } = engineInfo();
const manifest = createRequire(import.meta.url)("pipeframe/package.json");

export const version = `${manifest.version} (Polars ${polars}, ${threads} threads, ${simd}, ${allocator}, ${profile} build)`;

/** The one row of a query that may use so many bytes. @type {(text: string, memoryLimit: number) => Promise<unknown[]>} */
export const limited = async (text, memoryLimit) =>
  Object.values((await DataFrame.toRows(DataFrame.sql(text, {}), { memoryLimit }))[0]);

/** @type {(path: string) => DataFrame} */
export const load = (path) => DataFrame.readParquetSync(path);

/** @type {(path: string) => DataFrame} */
export const scan = (path) => DataFrame.scanParquet(path);

/** @type {(frame: DataFrame) => import("./data.mjs").Columns} */
export function unload(frame) {
  const columns = DataFrame.toColumnsSync(frame);
  for (const [name, type] of Object.entries(DataFrame.schema(frame))) {
    if (type.Decimal) columns[name] = columns[name].map((text) => (text === null ? null : Number(text)));
  }
  return columns;
}

/** @type {(result: DataFrame, query: import("./suites/index.mjs").Query) => DataFrame} */
export const digest = (result, query) => DataFrame.sql(query.digest, { result });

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

  cond: (orders) => {
    const tier = Expr.cond(
      [
        [pipe(col("price"), Expr.gt(900)), "high"],
        [pipe(col("price"), Expr.gt(300)), "middle"],
      ],
      "low",
    );
    return pipe(orders, DataFrame.select([pipe(tier, Expr.named("tier"))]), DataFrame.collectSync);
  },

  filter: (orders) =>
    pipe(
      orders,
      DataFrame.filterExpr(pipe(col("price"), Expr.gt(500), Expr.and(pipe(col("qty"), Expr.lt(11))))),
      DataFrame.collectSync,
    ),

  text: (notes) =>
    pipe(
      notes,
      DataFrame.select([
        pipe(col("note"), Expr.strTrim, Expr.strLower, Expr.strContains("urgent"), Expr.named("urgent")),
      ]),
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

  median: (orders) =>
    pipe(
      orders,
      DataFrame.groupBy(["customer"]),
      DataFrame.aggExprs([
        pipe(col("qty"), Expr.sum, Expr.named("units")),
        pipe(col("price"), Expr.median, Expr.named("median")),
      ]),
      DataFrame.collectSync,
    ),

  window: (orders) =>
    pipe(
      orders,
      DataFrame.select([
        "id",
        pipe(col("price"), Expr.div(pipe(col("price"), Expr.sum, Expr.over(["region"]))), Expr.named("share")),
      ]),
      DataFrame.collectSync,
    ),

  lag: (orders) =>
    pipe(
      orders,
      DataFrame.select(["id", pipe(col("price"), Expr.lag(1), Expr.over(["customer"]), Expr.named("before"))]),
      DataFrame.collectSync,
    ),

  sort: (orders) => pipe(orders, DataFrame.sort("price"), DataFrame.collectSync),

  join: ({ orders, customers }) =>
    pipe(
      orders,
      DataFrame.join(customers, { on: "customer" }),
      DataFrame.groupBy(["segment"]),
      DataFrame.aggExprs([pipe(col("price"), Expr.sum, Expr.named("revenue"))]),
      DataFrame.collectSync,
    ),

  sql: ({ text, tables }) => DataFrame.collectSync(DataFrame.sql(text, tables)),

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
