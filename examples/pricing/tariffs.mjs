// Tariffs: stored expressions that give the price of one line of an order. Each is checked and planned once.

import { DataFrame, Expr, pipe } from "pipeframe";

/** What a rule may read. It may also use the parameter `rate`, a Float64. */
const LINE = /** @type {const} */ ({ sku: "String", price: "Float64", qty: "Int64" });

/**
 * Throws a PipeframeError if `stored` is no expression, or does not fit a line.
 *
 * @param {unknown} stored What `Expr.toJSON` gave.
 * @returns {import("pipeframe").Prepared}
 */
export function tariffOf(stored) {
  const total = pipe(Expr.fromJSON(stored), Expr.mul(1), Expr.cast("Float64"), Expr.named("total"));
  return DataFrame.prepare(LINE, DataFrame.select(["sku", total]));
}
