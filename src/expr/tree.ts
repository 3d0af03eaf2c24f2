// Questions about an expression as a tree, which the addon answers.

import { isPlainObject, mustBe, optionsOf } from "../args";
import { describer } from "../descriptions";
import type { Expr as Wire, Question } from "../generated/wire";
import * as native from "../native";
import type { Expr } from "../typing/expr";
import { plainJson } from "./json-guard";
import { describeNodesWith } from "./node";
import { expression, subjectOf } from "./operand";
import { Serializer } from "./serializer";
import { declaredFunctions, type FunctionsByName } from "./sql";

/**
 * The name of the column that an expression makes: the one given by `named`, a column's own, or else its text.
 *
 * @example
 * pipe(col("total"), Expr.sum, Expr.name); // "sum(total)"
 * @category The tree
 */
export const name = (expr: Expr): string => ask("name", expr, (encoded) => ({ Name: encoded }));

/**
 * The `kind` of an expression's top node.
 *
 * @example
 * pipe(col("a"), Expr.add(1), Expr.variantName); // "BinaryExpr"
 * @category The tree
 */
export const variantName = (expr: Expr): Expr["kind"] => subjectOf(expr, "variantName").kind;

/**
 * An expression as text for people to read. To convert its values to text, use `cast`.
 *
 * @example
 * pipe(col("price"), Expr.mul(col("qty")), Expr.toString); // "price * qty"
 * @category The tree
 */
export const toString = (expr: Expr): string => ask("toString", expr, (encoded) => ({ ToString: encoded }));

describeNodesWith(toString);

/**
 * The names of the columns that an expression uses, each once.
 *
 * @example
 * pipe(col("a"), Expr.add(col("b")), Expr.mul(col("a")), Expr.columns); // ["a", "b"]
 * @category The tree
 */
export const columns = (expr: Expr): string[] => ask("columns", expr, (encoded) => ({ Columns: encoded }));

/**
 * A string that is the same for equal trees, for use as the key of a cache. It says nothing of the values.
 *
 * @example
 * Expr.hash(col("a")) === Expr.hash(col("a")); // true
 * @category The tree
 */
export const hash = (expr: Expr): string => ask("hash", expr, (encoded) => ({ Hash: encoded }));

/**
 * Tells whether two expressions are the same tree. `a + b` is not `b + a`.
 *
 * @example
 * Expr.equals(pipe(col("a"), Expr.add(1)), pipe(col("a"), Expr.add(lit(1)))); // true
 * @category The tree
 */
export const equals = (a: Expr, b: Expr): boolean => order("equals", a, b) === 0;

/**
 * A total order of expressions, for `Array.prototype.sort`: -1, 0 for equal trees, or 1.
 *
 * @example
 * Expr.compare(col("a"), col("b")); // -1
 * @category The tree
 */
export const compare = (a: Expr, b: Expr): number => order("compare", a, b);

/**
 * An expression in a versioned format that survives `JSON.stringify`.
 *
 * @category The tree
 */
export interface StoredExpr {
  /** The version of the format. */
  readonly version: number;
  /** The tree. */
  readonly expr: unknown;
}

/**
 * An expression as plain data, for storing. A udf is stored by its name. A subquery holds a frame, and is
 * `UNSUPPORTED`.
 *
 * @example
 * Expr.toJSON(col("a")); // { version: 1, expr: { kind: "Column", name: "a" } }
 * @category The tree
 */
export const toJSON = (expr: Expr): StoredExpr => ask("toJSON", expr, (encoded) => ({ ToJson: encoded }));

/**
 * Checks what `toJSON` gave, and makes the expression again. `functions` has the udfs and udafs that it calls, by
 * name.
 *
 * @example
 * const stored = JSON.stringify(Expr.toJSON(pipe(lit(1), Expr.add(2))));
 * Expr.fromJSON(JSON.parse(stored)); // 3
 * @category The tree
 */
export function fromJSON(json: unknown, options?: { readonly functions?: FunctionsByName | undefined }): Expr {
  const { functions = {} } = optionsOf(options, "fromJSON", ["functions"]);
  if (!isPlainObject(json)) throw mustBe("fromJSON: the stored expression", "an object from Expr.toJSON", json);
  const serializer = new Serializer("fromJSON");
  const declared = declaredFunctions(functions, "fromJSON: functions", serializer);
  return serializer.decode(native.ask({ FromJson: { json: plainJson(json, "fromJSON"), functions: declared } }));
}

for (const [label, step] of Object.entries({ name, variantName, toString, columns, hash })) describer(label, step);

function ask<Answer>(caller: string, expr: unknown, question: (encoded: Wire) => Question): Answer {
  return native.ask(question(new Serializer(caller).expr(subjectOf(expr, caller))));
}

function order(caller: string, a: unknown, b: unknown): number {
  const encoded = (expr: unknown, what: string) => new Serializer(caller).expr(expression(expr, `${caller}: ${what}`));
  return native.ask({ Compare: [encoded(a, "the first argument"), encoded(b, "the second argument")] });
}
