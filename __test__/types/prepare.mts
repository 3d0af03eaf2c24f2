import { DataFrame, Expr, col, param, pipe, type Prepared } from "pipeframe";
import { anyExpr, columnsOf, customers, orders, typeOf, type Orders } from "./support.mjs";

const SCHEMA = { price: "Float64", qty: "Int64" } as const;
const rated = pipe(col("price"), Expr.mul(param("rate", "Float64")), Expr.named("total"));
const rows = [{ price: 2.5, qty: 4, other: "ignored" }];
const params = { rate: 1.1 };

// The output
const price = DataFrame.prepare(SCHEMA, DataFrame.select([rated]));
typeOf(price.runSync(rows, { params })).is<{ total: number | null }[]>();
typeOf(await price.run(rows, { params, signal: undefined })).is<{ total: number | null }[]>();
typeOf(DataFrame.prepare(SCHEMA, DataFrame.limit(1), { output: "columns" }).runSync(rows).qty).is<(number | null)[]>();
columnsOf(DataFrame.prepare(SCHEMA, DataFrame.select([rated]), { output: "frame" }).runSync(rows, { params })).are<{
  total: number;
}>();
export const plain: Prepared = price;

// The step
// @ts-expect-error: no such column
DataFrame.prepare(SCHEMA, DataFrame.select([col("prise")]));
// @ts-expect-error: not text
DataFrame.prepare(SCHEMA, DataFrame.select([pipe(col("price"), Expr.strUpper)]));

// The input
price.runSync({ price: new Float64Array(1), qty: [1n] }, { params });
price.runSync(orders, { params });
// @ts-expect-error: the price is a number
price.runSync([{ price: "2.5", qty: 4 }], { params });

// The parameters
declare const fromConfig: Record<string, number>;
price.runSync(rows, { params: fromConfig });
price.runSync(rows, { params: { rate: null, unused: 1 } });
// @ts-expect-error: the rate is a number
price.runSync(rows, { params: { rate: "1.1" } });
// @ts-expect-error: the name is wrong
price.runSync(rows, { params: { rat: 1.1 } });
// @ts-expect-error: the rate has no value
price.runSync(rows);

// A parameter passes through later verbs, until `bind` gives it a value.
const report = DataFrame.prepare({ customer: "Int64", placed: "Date", price: "Float64" }, (frame) =>
  pipe(
    frame,
    DataFrame.filterExpr((c) => pipe(c.placed, Expr.gte(param("since", "Date")))),
    DataFrame.withColumns([rated]),
    DataFrame.bind({ rate: 2 }),
    DataFrame.join(customers, { on: "customer" }),
    DataFrame.groupBy(["name"]),
    DataFrame.aggExprs([pipe(col("total"), Expr.sum, Expr.named("total"))]),
    DataFrame.unpivot({ index: "name" }),
    DataFrame.select(["value"]),
  ),
);
typeOf(report.runSync([], { params: { since: "2024-01-01" } })).is<{ value: number | null }[]>();
// @ts-expect-error: a number is not a date
report.runSync([], { params: { since: 2024 } });
columnsOf(pipe(orders, DataFrame.sort(rated), DataFrame.bind(fromConfig))).are<Orders>();

// One that the compiler cannot see is allowed.
DataFrame.prepare(SCHEMA, DataFrame.filterExpr(anyExpr)).runSync(rows, { params: { least: 1 } });

// One object gives one row or null, whatever the output, and a list may be a Set.
const among = DataFrame.prepare(
  { id: "Int64" },
  DataFrame.filterExpr(pipe(param("ids", { List: "Int64" }), Expr.listContains(col("id")))),
  { output: "columns", rowWise: true },
);
typeOf(among.runOne({ id: 1 }, { params: { ids: new Set([1]) } })).is<{ id: number | null } | null>();
// @ts-expect-error: the ids are numbers
among.runOne({ id: 1 }, { params: { ids: new Set(["1"]) } });
// @ts-expect-error: the id is a number
among.runOne({ id: "1" }, { params: { ids: [1] } });
DataFrame.dispose(among);
