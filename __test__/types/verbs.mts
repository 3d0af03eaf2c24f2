import { DataFrame, Expr, col, lit, param, pipe, type Decimal } from "pipeframe";
import { anyExpr, anyFrame, chosen, columnsOf, file, mixed, orders, typeOf, type Orders } from "./support.mjs";

const small = pipe(orders, DataFrame.select(["id", "region"]));

// withColumns
columnsOf(pipe(small, DataFrame.withColumns([pipe(col("id"), Expr.gt(1), Expr.named("late"))]))).are<{
  id: number;
  region: string;
  late: boolean;
}>();
columnsOf(
  pipe(
    small,
    DataFrame.withColumns((c) => [pipe(c.region, Expr.named("id"))]),
  ),
).are<{ id: string; region: string }>();
columnsOf(pipe(small, DataFrame.withColumns([pipe(col("id"), Expr.add(1))]))).are<{
  id: number;
  region: string;
  "...": any;
}>();
columnsOf(pipe(small, DataFrame.withColumns([anyExpr]))).are<{ id: number; region: string; "...": any }>();
columnsOf(pipe(small, DataFrame.withColumns([]))).are<{ id: number; region: string }>();
pipe(
  small,
  DataFrame.withColumns(["id", "region"].map((name) => pipe(col(name), Expr.isNull, Expr.named(`no_${name}`)))),
);
pipe(
  small,
  DataFrame.withColumns((c) => [...Object.values(c), pipe(lit(1), Expr.named("one"))]),
);
// @ts-expect-error: no such column
pipe(small, DataFrame.withColumns([col("price")]));
// @ts-expect-error: a name is not an expression
pipe(small, DataFrame.withColumns(["id"]));

// select
columnsOf(pipe(orders, DataFrame.select(["id", col("paid"), pipe(col("price"), Expr.max, Expr.named("top"))]))).are<{
  id: number;
  paid: boolean;
  top: number;
}>();
columnsOf(
  pipe(
    orders,
    DataFrame.select((c) => ["id", c.paid]),
  ),
).are<{ id: number; paid: boolean }>();
columnsOf(pipe(small, DataFrame.select([Expr.all, pipe(lit(1n), Expr.named("one"))]))).are<{
  id: number;
  region: string;
  one: bigint;
}>();
columnsOf(pipe(file, DataFrame.select(["id", "other"]))).are<{ id: bigint; other: any }>();
columnsOf(pipe(anyFrame, DataFrame.select(["a"]))).are<{ a: any }>();
columnsOf(pipe(orders, DataFrame.select(["id", chosen]))).are<{ id: number; "...": any }>();
columnsOf(pipe(orders, DataFrame.select(DataFrame.columns(orders)))).are<{ "...": any }>();
columnsOf(pipe(DataFrame.fromRows([{ 2024: 1 }]), DataFrame.select(["2024"]))).are<{ "2024": number }>();
// @ts-expect-error: no such column
pipe(orders, DataFrame.select(["id", "regoin"]));
// @ts-expect-error: no such column, beside an expression
pipe(orders, DataFrame.select([col("id"), "regoin"]));
// @ts-expect-error: select closes an open frame
pipe(file, DataFrame.select(["id"]), DataFrame.sort("other"));

// drop and rename
declare const either: "id" | "region";
declare const some: ("id" | "region")[];
declare const names: string[];
columnsOf(pipe(small, DataFrame.drop(["id", "region"]))).are<{}>();
columnsOf(pipe(small, DataFrame.drop("id"))).are<{ region: string }>();
columnsOf(pipe(small, DataFrame.drop([]))).are<{ id: number; region: string }>();
columnsOf(pipe(small, DataFrame.drop([either]))).are<{ "...": any }>();
pipe(small, DataFrame.drop(either), DataFrame.select(["region"]));
pipe(small, DataFrame.drop(some), DataFrame.select(["region"]));
pipe(small, DataFrame.drop(names), DataFrame.select(["region"]));
export const dropOne = <N extends string>(name: N) => DataFrame.drop([name]);
columnsOf(pipe(small, dropOne("id"))).are<{ region: string }>();
const dropSome = DataFrame.drop(some);
pipe(small, dropSome, DataFrame.select(["region"]));
columnsOf(pipe(small, DataFrame.drop(["id"]))).are<{ region: string }>();
columnsOf(pipe(small, DataFrame.drop([chosen]))).are<{ id: number; region: string; "...": any }>();
columnsOf(pipe(small, DataFrame.rename({ id: "key" }))).are<{ key: number; region: string }>();
columnsOf(pipe(small, DataFrame.rename({ id: "region", region: "id" }))).are<{ region: number; id: string }>();
columnsOf(pipe(small, DataFrame.rename({ id: chosen }))).are<{ region: string; "...": any }>();
columnsOf(pipe(small, DataFrame.rename({ [chosen]: "key" }))).are<{
  id: number;
  region: string;
  key: any;
  "...": any;
}>();
columnsOf(pipe(file, DataFrame.rename({ other: "note" }))).are<{ id: bigint; note: any; "...": any }>();
// @ts-expect-error: no such column
pipe(small, DataFrame.drop(["price"]));
// @ts-expect-error: no such column
pipe(small, DataFrame.rename({ id: "key", price: "cost" }));

// The verbs that choose and order rows keep the schema.
columnsOf(
  pipe(
    orders,
    DataFrame.filterExpr(col("paid")),
    DataFrame.filterExpr((c) => pipe(c.price, Expr.gt(param("least", "Float64")))),
    DataFrame.filterExpr(anyExpr),
    DataFrame.filterExpr(true),
    DataFrame.sort(["region", pipe(col("price"), Expr.desc, Expr.nullsLast)], { descending: [true, false] }),
    DataFrame.sort((c) => pipe(c.price, Expr.desc)),
    DataFrame.sort(chosen),
    DataFrame.unique(),
    DataFrame.unique(["id", pipe(col("region"), Expr.strLower)], { keep: "none", maintainOrder: false }),
    DataFrame.dropNulls(),
    DataFrame.dropNulls(["price"]),
    DataFrame.limit(5, 1),
    DataFrame.tail(3),
    DataFrame.sample(2, { seed: 1 }),
    DataFrame.bind({ least: 1 }),
  ),
).are<Orders>();
// @ts-expect-error: not a boolean
pipe(orders, DataFrame.filterExpr(col("price")));
// @ts-expect-error: no such column
pipe(orders, DataFrame.sort(["id", "cost"]));
pipe(
  orders,
  // @ts-expect-error: no such column, from a callback
  DataFrame.sort(() => ["cost"]),
);
// @ts-expect-error: no such column
pipe(orders, DataFrame.unique(["cost"]));
// @ts-expect-error: no such choice
pipe(orders, DataFrame.unique(["id"], { keep: "any" }));
// @ts-expect-error: it must be called
pipe(orders, DataFrame.unique);
// @ts-expect-error: no such column
pipe(orders, DataFrame.dropNulls(["cost"]));
// @ts-expect-error: not a number
pipe(orders, DataFrame.limit("5"));
// @ts-expect-error: not a number
pipe(orders, DataFrame.tail());
// @ts-expect-error: no such option
pipe(orders, DataFrame.sample(1, { sead: 1 }));
// @ts-expect-error: the values go by name
pipe(orders, DataFrame.bind(1));

// groupBy and aggExprs
const counted = DataFrame.aggExprs([pipe(Expr.countRows, Expr.named("n"))]);
columnsOf(
  pipe(
    orders,
    DataFrame.groupBy(["region"]),
    DataFrame.aggExprs((c) => [pipe(c.placed, Expr.max, Expr.named("last"))]),
  ),
).are<{ region: string; last: Date }>();
columnsOf(
  pipe(orders, DataFrame.groupBy([pipe(col("placed"), Expr.dtPart("year"), Expr.named("year"))]), counted),
).are<{ year: number; n: number }>();
columnsOf(pipe(orders, DataFrame.groupBy([]), counted)).are<{ n: number }>();
columnsOf(
  pipe(
    orders,
    DataFrame.groupBy(["region"]),
    DataFrame.aggExprs([
      pipe(col("id"), Expr.sub(Expr.mean(col("id"))), Expr.abs, Expr.mean, Expr.named("spread")),
      pipe(col("id"), Expr.sum, Expr.cumSum, Expr.over(["region"]), Expr.named("running")),
    ]),
  ),
).are<{ region: string; spread: number; running: number }>();
columnsOf(pipe(orders, DataFrame.groupBy([Expr.rollup(["region", "paid"])]), counted)).are<{
  region: string;
  paid: boolean;
  n: number;
}>();
columnsOf(pipe(orders, DataFrame.groupBy(["id", Expr.cube([col("paid")])]), counted)).are<{
  id: number;
  paid: boolean;
  n: number;
}>();
columnsOf(pipe(orders, DataFrame.groupBy([Expr.groupingSets([["region"], ["paid"], []])]), counted)).are<{
  region: string;
  paid: boolean;
  n: number;
}>();
columnsOf(orders.pipe(DataFrame.groupBy(["paid"])).pipe(counted)).are<{ paid: boolean; n: number }>();
// @ts-expect-error: no such column
pipe(orders, DataFrame.groupBy([Expr.rollup(["country"])]));
columnsOf(pipe(orders, DataFrame.groupBy([Expr.groupingSets([[col("region"), "id"], [col("paid")]])]), counted)).are<{
  region: string;
  id: number;
  paid: boolean;
  n: number;
}>();
columnsOf(
  pipe(
    orders,
    DataFrame.pivot({
      index: ["id", col("paid"), col("placed")],
      on: "region",
      onValues: ["a"],
      values: Expr.countRows,
    }),
  ),
).are<{ id: number; paid: boolean; placed: Date; a: number }>();
// @ts-expect-error: aggExprs needs groups
pipe(orders, counted);
// @ts-expect-error: groups are not a frame
pipe(orders, DataFrame.groupBy(["region"]), DataFrame.toRows);

// explode and unnest
const nested = pipe(mixed, DataFrame.select(["n", "tags", "point"]));
columnsOf(pipe(nested, DataFrame.explode("tags"), DataFrame.unnest("point"))).are<{
  n: number;
  tags: string;
  x: number;
  label: string;
}>();
columnsOf(pipe(file, DataFrame.explode("tags"), DataFrame.unnest("point"))).are<{
  id: bigint;
  tags: any;
  "...": any;
}>();
// @ts-expect-error: not a list
pipe(nested, DataFrame.explode("n"));
// @ts-expect-error: not a struct
pipe(nested, DataFrame.unnest("tags"));

// unpivot and pivot
const wide = DataFrame.fromRows([{ shop: "a", jan: 1, feb: 2 }]);
columnsOf(pipe(wide, DataFrame.unpivot({ index: ["shop"], on: ["jan", "feb"] }))).are<{
  shop: string;
  variable: string;
  value: number;
}>();
columnsOf(pipe(wide, DataFrame.unpivot({ index: "shop", names: ["month", "sales"] }))).are<{
  shop: string;
  month: string;
  sales: number;
}>();
columnsOf(
  pipe(
    orders,
    DataFrame.pivot({
      index: ["customer"],
      on: "region",
      onValues: ["north", "south"],
      values: pipe(col("placed"), Expr.max),
    }),
  ),
).are<{ customer: number; north: Date; south: Date }>();
columnsOf(
  pipe(
    orders,
    DataFrame.pivot({ index: "region", on: col("id"), onValues: [1, 2], values: (c) => pipe(c.price, Expr.sum) }),
  ),
).are<{ region: string; "1": number; "2": number }>();
columnsOf(
  pipe(orders, DataFrame.pivot({ index: "id", on: "region", onValues: [chosen], values: Expr.countRows })),
).are<{ id: number; "...": any }>();
// @ts-expect-error: no such column
pipe(wide, DataFrame.unpivot({ index: ["shop"], on: ["mar"] }));
// @ts-expect-error: no such column
pipe(orders, DataFrame.pivot({ index: "id", on: "area", onValues: ["north"], values: Expr.countRows }));
// @ts-expect-error: no such column
pipe(orders, DataFrame.pivot({ index: "id", on: "region", onValues: ["north"], values: pipe(col("cost"), Expr.sum) }));

// describe and concat
columnsOf(pipe(mixed, DataFrame.select(["cost", "day"]), DataFrame.describe)).are<{
  statistic: string;
  cost: number;
  day: string;
}>();
columnsOf(DataFrame.concat([orders, orders])).are<Orders>();
columnsOf(DataFrame.concat([DataFrame.fromRows([{ cost: null }]), pipe(mixed, DataFrame.select(["cost"]))])).are<{
  cost: Decimal;
}>();
columnsOf(DataFrame.concat([1, 2].map(() => small))).are<{ id: number; region: string }>();
// @ts-expect-error: not a frame
DataFrame.concat([orders, []]);

// The schema reaches the terminals.
typeOf(pipe(mixed, DataFrame.select(["cost", "tags"]), DataFrame.toRowsSync)).is<
  { cost: string | null; tags: (string | null)[] | null }[]
>();
typeOf(pipe(small, DataFrame.toColumnsSync).id).is<(number | null)[]>();
columnsOf(pipe(orders, DataFrame.collectSync)).are<Orders>();
