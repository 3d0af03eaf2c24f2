import { DataFrame, Expr, col, pipe } from "pipeframe";
import { anyFrame, chosen, columnsOf, customers, file, orders } from "./support.mjs";

const left = pipe(orders, DataFrame.select(["id", "customer", "region"]));
type Left = { id: number; customer: number; region: string };
type Both = { id: number; customer: number; region: string; name: string; region_right: string };

// An `on` key appears once, and any other name that is taken gets the suffix.
columnsOf(pipe(left, DataFrame.join(customers, { on: "customer" }))).are<Both>();
columnsOf(pipe(left, DataFrame.join(customers, { on: col("customer"), how: "left" }))).are<Both>();
columnsOf(pipe(left, DataFrame.join(customers, { on: ["customer"], how: "full", maintainOrder: false }))).are<Both>();
columnsOf(pipe(left, DataFrame.join(customers, { on: ["customer", "region"] }))).are<{
  id: number;
  customer: number;
  region: string;
  name: string;
}>();
columnsOf(pipe(left, DataFrame.join(customers, { leftOn: "id", rightOn: "customer", suffix: "2" }))).are<{
  id: number;
  customer: number;
  region: string;
  customer2: number;
  name: string;
  region2: string;
}>();
columnsOf(pipe(left, DataFrame.join(customers, { how: "cross" }))).are<{
  id: number;
  customer: number;
  region: string;
  customer_right: number;
  name: string;
  region_right: string;
}>();
columnsOf(pipe(left, DataFrame.join(customers, { on: "customer", how: "semi" }))).are<Left>();
columnsOf(
  pipe(
    left,
    DataFrame.join(customers, {
      leftOn: pipe(col("region"), Expr.strUpper),
      rightOn: pipe(col("name"), Expr.strUpper),
      how: "anti",
    }),
  ),
).are<Left>();

// In a full join a key's values may come from either side.
const [small, big] = [DataFrame.fromRows([{ id: 1 }]), DataFrame.fromRows([{ id: 1n }])];
columnsOf(pipe(small, DataFrame.join(big, { on: "id", how: "left" }))).are<{ id: number }>();
columnsOf(pipe(small, DataFrame.join(big, { on: "id", how: "full" }))).are<{ id: number | bigint }>();
columnsOf(pipe(anyFrame, DataFrame.join(big, { on: "id", how: "right" }))).are<{ id: any; "...": any }>();

// @ts-expect-error: the key is a number on one side and text on the other
pipe(small, DataFrame.join(DataFrame.fromRows([{ id: "1" }]), { on: "id" }));

// What is not known stays open.
columnsOf(pipe(left, DataFrame.join(customers, { on: chosen }))).are<{
  id: number;
  customer: number;
  region: string;
  name: string;
  "...": any;
}>();
columnsOf(pipe(left, DataFrame.join(anyFrame, { on: "id" }))).are<{
  id: number;
  customer: number;
  region: string;
  "...": any;
}>();
columnsOf(pipe(file, DataFrame.join(customers, { on: "customer" }))).are<{
  id: bigint;
  customer: number;
  name: string;
  region: string;
  "...": any;
}>();

// `where` sees the columns of both sides.
columnsOf(
  pipe(left, DataFrame.join(customers, { on: "customer", where: pipe(col("region"), Expr.neq(col("region_right"))) })),
).are<Both>();
columnsOf(
  pipe(
    left,
    DataFrame.join(customers, { on: "customer", how: "semi", where: (c) => pipe(c.name, Expr.eq(c.region_right)) }),
  ),
).are<Left>();
pipe(left, DataFrame.join(customers, { on: "customer", suffix: "_c", where: pipe(col("region_c"), Expr.isNull) }));

// @ts-expect-error: the right frame lacks it
pipe(left, DataFrame.join(customers, { on: "id" }));
// @ts-expect-error: the left frame lacks it
pipe(left, DataFrame.join(customers, { on: "name" }));
// @ts-expect-error: the sides are swapped
pipe(left, DataFrame.join(customers, { leftOn: "name", rightOn: "region" }));
// @ts-expect-error: the right frame lacks it
pipe(left, DataFrame.join(customers, { leftOn: "id", rightOn: col("id") }));
// @ts-expect-error: neither side has it
pipe(left, DataFrame.join(customers, { on: "customer", where: col("paid") }));
// @ts-expect-error: not a boolean
pipe(left, DataFrame.join(customers, { on: "customer", where: col("name") }));

// A stored join is checked against each left frame.
const withNames = DataFrame.join(customers, { on: "customer", where: pipe(col("id"), Expr.gt(0)) });
columnsOf(pipe(left, withNames)).are<Both>();
// @ts-expect-error: no key
pipe(left, DataFrame.drop(["customer"]), withNames);
// @ts-expect-error: no column for `where`
pipe(left, DataFrame.drop(["id"]), withNames);

// joinAsof
const rates = DataFrame.fromRows([{ placed: new Date(), region: "north", rate: 1.1 }]);
const dated = pipe(orders, DataFrame.select(["placed", "region"]));
columnsOf(pipe(dated, DataFrame.joinAsof(rates, { on: "placed", by: "region", tolerance: "1 day" }))).are<{
  placed: Date;
  region: string;
  rate: number;
}>();
columnsOf(pipe(dated, DataFrame.joinAsof(rates, { leftOn: "placed", rightOn: "placed", direction: "nearest" }))).are<{
  placed: Date;
  region: string;
  placed_right: Date;
  region_right: string;
  rate: number;
}>();
// @ts-expect-error: the left frame lacks it
pipe(dated, DataFrame.joinAsof(rates, { on: "placed", by: ["rate"] }));
// @ts-expect-error: no such direction
pipe(dated, DataFrame.joinAsof(rates, { on: "placed", direction: "back" }));
