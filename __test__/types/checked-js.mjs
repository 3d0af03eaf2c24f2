import { DataFrame, Expr, col, pipe } from "pipeframe";

/** @type {(frame: DataFrame, test: Expr) => DataFrame} */
const matching = (frame, test) => pipe(frame, DataFrame.filterExpr(test));

export const items = DataFrame.fromRows([{ price: 2 }]);
matching(items, pipe(col("price"), Expr.gt(1)));
// @ts-expect-error: no such column
pipe(items, DataFrame.select([pipe(col("prise"), Expr.sum)]));
// @ts-expect-error: not text
pipe(items, DataFrame.select([pipe(col("price"), Expr.strUpper)]));
