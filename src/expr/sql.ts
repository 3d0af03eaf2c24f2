// Expressions from SQL text and back. The addon reads and prints.

import { entriesOf, mustBe, optionsOf, text, type Check } from "../args";
import type { SqlSource, Udf } from "../generated/wire";
import * as native from "../native";
import type { DataType } from "../typing/data-type";
import type { Expr } from "../typing/expr";

import { Crossing } from "./crossing";
import { make, type Node, type Stated } from "./node";
import { dataType, subjectOf } from "./operand";
import { userFunctionOf } from "./user-function";

/** Functions made by `Expr.udf` and `Expr.udaf`, by the name that calls them. */
export type FunctionsByName = Readonly<Record<string, (...args: never) => unknown>>;

/**
 * Reads one SQL expression, with the same meaning as the functions that it stands for. Names match as they are written.
 * `@name` is a parameter, of the type that `params` gives it. The text may end with `AS name`, or with a direction.
 *
 * @example
 * ```ts
 * const total = Expr.sql("price * qty * @rate AS total", { params: { rate: "Float64" } });
 * const frame = DataFrame.fromRows([{ price: 2.5, qty: 4 }]);
 * pipe(frame, DataFrame.select([total]), DataFrame.bind({ rate: 2 }), DataFrame.toRowsSync); // [{ total: 20 }]
 * ```
 * @category SQL
 */
export function sql(
  source: string,
  options?: {
    readonly params?: Readonly<Record<string, DataType>> | undefined;
    readonly functions?: FunctionsByName | undefined;
  },
): Expr<any, string, never> {
  const crossing = new Crossing("sql");
  const declared = (type: unknown, what: string, name: string): Node =>
    make({ kind: "ScalarVariable", name, type: dataType(type, what) });
  return crossing.decode(native.ask({ Sql: sqlSource(source, options, crossing, declared) })) as Stated;
}

/**
 * SQL text that `Expr.sql` reads back with the same values and types. A subquery has none: use `DataFrame.toSql`.
 *
 * @example
 * Expr.toSql(pipe(col("unit price"), Expr.gt(1.5))); // '"unit price" > 1.5'
 * @category SQL
 */
export const toSql = (expr: Expr): string =>
  native.ask({ ExprToSql: new Crossing("toSql").expr(subjectOf(expr, "toSql")) });

/** @internal The text and its options as they cross. `param` gives what stands for one entry of `params`. */
export function sqlSource(
  source: unknown,
  options: unknown,
  crossing: Crossing,
  param: (value: unknown, what: string, name: string) => Node,
): SqlSource {
  const { params = {}, functions = {} } = optionsOf(options, "sql", ["params", "functions"]);
  const unchecked: Check<[unknown, string]> = (value, what) => [value, what];
  return {
    text: text(source, "sql: the text"),
    params: entriesOf(params, "sql: params", unchecked).map(([name, given]) => [
      name,
      crossing.expr(param(...given, name)),
    ]),
    functions: declaredFunctions(functions, "sql: functions", crossing),
  };
}

/** @internal Each function's name, its declaration, and whether it is a udaf. */
export function declaredFunctions(functions: unknown, what: string, crossing: Crossing): [string, Udf, boolean][] {
  const own = entriesOf(functions, what, (value, place) => {
    const found = userFunctionOf(value);
    if (!found) throw mustBe(place, "made by Expr.udf or Expr.udaf", value);
    return found;
  });
  return own.map(([name, found]) => [name, crossing.userFunction(found), found.mode === "group"]);
}
