import { DataFrame, Expr, col, param, pipe } from "pipeframe";
import { anyExpr, columnsOf, customers, mixed, orders, typeOf, type Orders } from "./support.mjs";

const slug = Expr.udf({ name: "slug", args: ["String"], returns: "String" }, (text) => text);
const text = Expr.sql("slug(region) = @wanted", { params: { wanted: "String" }, functions: { slug } });

// An expression from SQL fits wherever an expression does.
columnsOf(
  pipe(
    orders,
    DataFrame.filterExpr(Expr.sql("price > 1")),
    DataFrame.filterExpr(() => text),
    DataFrame.sort(Expr.sql("price DESC")),
    DataFrame.sort(["id", text]),
    DataFrame.unique([text]),
    DataFrame.join(customers, { leftOn: text, rightOn: Expr.sql("name"), where: Expr.sql("true"), how: "semi" }),
  ),
).are<Orders>();
columnsOf(
  pipe(
    mixed,
    DataFrame.select([
      pipe(Expr.sql("text"), Expr.strUpper, Expr.named("subject")),
      pipe(col("text"), Expr.eq(Expr.sql("'a'")), Expr.named("operand")),
      pipe(col("n"), Expr.sum, Expr.where(text), Expr.over([text], { orderBy: text }), Expr.named("window")),
      pipe(col("day"), Expr.lag(Expr.sql("1")), Expr.named("before")),
      pipe(Expr.cond([[text, "yes"]], "no"), Expr.named("choice")),
      pipe(slug(Expr.sql("text")), Expr.named("own")),
      pipe(Expr.sql("n + 1"), Expr.named("unknown")),
      pipe(Expr.sql("n + 1"), Expr.cast("BigInt"), Expr.named("stated")),
    ]),
  ),
).are<{
  subject: string;
  operand: boolean;
  window: number;
  before: Date;
  choice: string;
  own: string;
  unknown: any;
  stated: bigint;
}>();
pipe(mixed, DataFrame.select([Expr.coalesce([text, 1]), Expr.concat([text]), Expr.struct({ text }), Expr.ntile(text)]));
pipe(orders, DataFrame.joinAsof(customers, { on: text, by: text }));
pipe(orders, DataFrame.pivot({ index: text, on: text, onValues: ["a"], values: Expr.sql("sum(price)") }));

// The name that it gives its column is not known.
columnsOf(pipe(orders, DataFrame.groupBy(["paid", text]), DataFrame.aggExprs([Expr.sql("count(*) AS n")]))).are<{
  paid: boolean;
  "...": any;
}>();
pipe(orders, DataFrame.withColumns([Expr.sql("price * 2 AS twice")]), DataFrame.sort("twice"));

// @ts-expect-error: no such type
Expr.sql("@a", { params: { a: "Integer" } });
// @ts-expect-error: no such option
Expr.sql("@a", { parameters: {} });
// @ts-expect-error: a column beside it is still checked
pipe(orders, DataFrame.filterExpr(pipe(Expr.sql("price"), Expr.gt(col("cost")))));

typeOf(Expr.toSql(anyExpr)).is<string>();
typeOf(pipe(col("a"), Expr.add(1), Expr.toSql)).is<string>();
// @ts-expect-error: not an expression
Expr.toSql(orders);

// A query's frame accepts any name.
interface Shop {
  orders: DataFrame<Orders>;
}
declare const shop: Shop;
const query = DataFrame.sql("FROM orders", shop, { params: { a: 1, b: param("b", "Int64") }, functions: { slug } });
columnsOf(query).are<{ "...": any }>();
columnsOf(pipe(query, DataFrame.sort("any"), DataFrame.select(["id"]))).are<{ id: any }>();
DataFrame.sql("SELECT 1");
DataFrame.sql("SELECT $1", {}, { params: [1] });
// @ts-expect-error: rows are not a frame
DataFrame.sql("FROM orders", { orders: [{ id: 1 }] });
// @ts-expect-error: the tables go by name
DataFrame.sql("FROM orders", orders);

typeOf(pipe(orders, DataFrame.limit(1), DataFrame.toSql({ orders, customers }))).is<string>();
// @ts-expect-error: groups are not a frame
pipe(orders, DataFrame.groupBy(["id"]), DataFrame.toSql(shop));
