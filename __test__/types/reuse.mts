import { DataFrame, Expr, col, lit, pipe, type FrameWith } from "pipeframe";
import { anyFrame, columnsOf, customers, file, orders, typeOf } from "./support.mjs";

const items = DataFrame.fromRows([{ sku: "a", price: 2, qty: 3 }]);

// A stored step is checked against each frame that it meets.
export const total = pipe(col("price"), Expr.mul(col("qty")), Expr.named("total"));
export const addTotal = DataFrame.withColumns([total]);
columnsOf(pipe(items, addTotal)).are<{ sku: string; price: number; qty: number; total: number }>();
columnsOf(addTotal(items)).are<{ sku: string; price: number; qty: number; total: number }>();
// @ts-expect-error: no qty
pipe(orders, addTotal);
// @ts-expect-error: the price is text
pipe(DataFrame.fromRows([{ price: "2", qty: 3 }]), addTotal);
const samePrice = DataFrame.filterExpr(pipe(col("price"), Expr.strContains("9")));
// @ts-expect-error: the price is not text
pipe(items, samePrice);

// A step of several verbs passes the other columns through.
export const dearest = DataFrame.step((frame: FrameWith<{ price: number; qty: number }>) =>
  pipe(frame, addTotal, DataFrame.drop(["qty"]), DataFrame.sort("total", { descending: true })),
);
columnsOf(pipe(items, dearest)).are<{ sku: string; price: number; total: number }>();
columnsOf(pipe(file, dearest)).are<{ id: bigint; price: number; total: number; "...": any }>();
const onlyPrice = DataFrame.step((frame: FrameWith<{ price: number }>) => pipe(frame, DataFrame.select(["price"])));
columnsOf(pipe(items, onlyPrice)).are<{ price: number }>();
// @ts-expect-error: no qty
pipe(orders, dearest);
// @ts-expect-error: the step did not declare it
DataFrame.step((frame: FrameWith<{ price: number }>) => pipe(frame, DataFrame.sort("qty")));

// Plain annotations accept what has at least their columns.
export const cheap = (frame: DataFrame<{ price: number }>) =>
  pipe(frame, DataFrame.filterExpr(pipe(col("price"), Expr.lt(5))));
const anything = (frame: DataFrame) => pipe(frame, DataFrame.sort("id"), addTotal);
pipe(items, cheap, anything);
pipe(anyFrame, cheap);
// @ts-expect-error: no price
pipe(customers, cheap);

// Functions that are generic in a frame, an expression or a name
export const top = <S,>(frame: DataFrame<S>) => pipe(frame, DataFrame.limit(3));
columnsOf(pipe(items, top)).are<{ sku: string; price: number; qty: number }>();
const sorted = <F extends DataFrame>(frame: F) => pipe(frame, DataFrame.sort("price"));
sorted(items);
export const doubled = <E extends Expr<number>>(expr: E) => pipe(expr, Expr.mul(2));
export const summed = <E extends Expr<number>>(expr: E) => Expr.sum(expr);
export const kept = <E extends Expr<boolean>>(test: E) =>
  pipe(items, DataFrame.filterExpr(test), DataFrame.sort("sku"));
const shouted = (expr: Expr<string>) => pipe(expr, Expr.strUpper);
export const totalOf = <N extends string>(name: N) => pipe(col(name), Expr.sum, Expr.named(name));
columnsOf(
  pipe(
    items,
    DataFrame.select([
      totalOf("qty"),
      pipe(col("sku"), shouted, Expr.named("loud")),
      pipe(doubled(lit(1)), Expr.named("two")),
    ]),
  ),
).are<{ qty: number; loud: string; two: number }>();
// @ts-expect-error: no such column
pipe(items, DataFrame.select([totalOf("cost")]));

// An annotation accepts an expression whose type waits for a frame, and is then taken at its word.
const half = (expr: Expr<number>) => pipe(expr, Expr.mul(0.5), Expr.named("half"));
const isDear: Expr<boolean> = col("dear");
const larger = <T,>(a: Expr<T>, b: Expr<T>) => Expr.greatest([a, b]);
columnsOf(pipe(items, DataFrame.select([half(total), pipe(shouted(col("sku")), Expr.named("loud"))]))).are<{
  half: number;
  loud: string;
}>();
pipe(file, DataFrame.filterExpr(isDear), DataFrame.select([larger(lit(1), lit(2))]));
// @ts-expect-error: it is known to be text
half(lit("a"));
// @ts-expect-error: it is declared to be a boolean
pipe(isDear, Expr.strUpper);
// @ts-expect-error: whatever the column is, a product is not text
pipe(total, Expr.strUpper);

// Each expression of a stored array keeps its own type.
const measures = [pipe(col("price"), Expr.sum, Expr.named("a")), pipe(col("sku"), Expr.max, Expr.named("b"))];
columnsOf(pipe(items, DataFrame.select(measures))).are<{ a: number; b: string }>();

// Expressions that are built in a loop
let sum: Expr = lit(0);
for (const name of ["price", "qty"]) sum = pipe(sum, Expr.add(col(name)));
const product = ["price", "qty"].reduce<Expr>((left, name) => pipe(left, Expr.mul(col(name))), lit(1));
pipe(items, DataFrame.select([sum, product]));

// pipe takes any values.
typeOf(
  pipe(
    2,
    (n) => n * 2,
    String,
    (text) => text.length > 0,
  ),
).is<boolean>();
typeOf(pipe(null, (nothing) => nothing)).is<null>();
export const twice = <T,>(value: T, change: (value: T) => T): T => pipe(value, change, change);

// What a library exports must have a type that its declarations can name.
export const grouped = pipe(items, DataFrame.groupBy(["sku"]));
export const column = col("price");
export const plusOne = Expr.add(col("qty"));
export const joinCustomers = DataFrame.join(customers, { on: "customer" });
export const rolledUp = DataFrame.groupBy([Expr.rollup(["sku"]), Expr.all]);
export const initial = Expr.udf({ name: "initial", args: ["String"], returns: "String" }, (name) => name?.[0]);
export const prepared = DataFrame.prepare({ price: "Float64", qty: "Int64" }, addTotal, { output: "rows" });
