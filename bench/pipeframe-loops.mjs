// The hot loops, written with pipeframe.

import { DataFrame, Expr, col, param, pipe } from "pipeframe";
import { inTurn, LISTS, rates, RULES } from "./loops.mjs";

const { filterExpr, prepare, select } = DataFrame;
const ORDER = /** @type {const} */ ({ id: "Int64", qty: "Int64", price: "Float64" });

const due = Expr.sql("CASE WHEN qty > 10 THEN price * qty * 0.9 ELSE price * qty END AS due");

const ofOne = prepare({ qty: "Int64", price: "Float64" }, select([due]));
const ofRows = prepare(ORDER, (orders) => pipe(orders, select(["id", due]), filterExpr(Expr.sql("due > 5000"))));
const ofArrays = prepare({ qty: "Float64", price: "Float64" }, select([due]), { output: "typedArrays" });

/** @type {(key: string, type: "Int64" | "String") => (rows: object[]) => unknown} The table is made by the first call. */
function lookup(key, type) {
  const step = (/** @type {DataFrame} */ orders) =>
    pipe(
      orders,
      DataFrame.join(DataFrame.fromRows(rates()), { on: key }),
      select(["id", Expr.sql("price * rate AS off")]),
    );
  let prepared;
  return (rows) => (prepared ??= prepare({ id: "Int64", price: "Float64", [key]: type }, step)).runSync(rows);
}

const byQty = prepare({ qty: "Int64", price: "Float64" }, (orders) =>
  pipe(
    orders,
    DataFrame.groupBy(["qty"]),
    DataFrame.aggExprs([Expr.sql("sum(price) AS total"), Expr.sql("max(price) AS most")]),
  ),
);

const dearest = prepare({ id: "Int64", price: "Float64" }, (orders) =>
  pipe(orders, DataFrame.sort("price", { descending: true }), DataFrame.limit(10)),
);

const rules = prepare(
  { qty: "Int64", price: "Float64", region: "String" },
  select(
    RULES.map((rule) =>
      Expr.sql(`qty > ${rule.qty} AND price < ${rule.price} OR region = '${rule.region}' AS ${rule.name}`),
    ),
  ),
);

const tidy = pipe(col("note"), Expr.strTrim, Expr.strLower);
const texts = prepare(
  { note: "String" },
  select([
    pipe(tidy, Expr.named("note")),
    pipe(tidy, Expr.strLength, Expr.named("length")),
    pipe(tidy, Expr.strContains("urgent"), Expr.named("urgent")),
  ]),
);

/** @type {(regions: any) => import("pipeframe").Prepared} */
const among = (regions) =>
  prepare({ id: "Int64", region: "String" }, (orders) =>
    pipe(orders, filterExpr(pipe(col("region"), Expr.isIn(regions))), select(["id"])),
  );
const [amongLiterals, amongGiven] = [among(LISTS[0]), among(param("regions", { List: "String" }))];

/** @type {Record<string, (input: any) => unknown>} */
export const loops = {
  "one object": (rows) => ofOne.runOne(inTurn(rows)),
  filter: (rows) => ofRows.runSync(rows),
  "typed arrays": (arrays) => ofArrays.runSync(arrays),
  "lookup by number": lookup("customer", "Int64"),
  "lookup by text": lookup("email", "String"),
  group: (rows) => byQty.runSync(rows),
  "sort and limit": (rows) => dearest.runSync(rows),
  "50 rules": (rows) => rules.runSync(rows),
  "text functions": (rows) => texts.runSync(rows),
  "list of literals": (rows) => amongLiterals.runSync(rows),
  "list parameter": (rows) => amongGiven.runSync(rows, { params: { regions: LISTS[0] } }),
  "changing list": (rows) => amongGiven.runSync(rows, { params: { regions: inTurn(LISTS) } }),
};
