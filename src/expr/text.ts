// Functions of text. Lengths and positions count code points.

import type { In } from "../typing/context";
import type { Items } from "../typing/keys";
import type { Arg, Needs } from "../typing/kinds";
import type { Gives, Result } from "../typing/steps";
import { call, given, scalarStep } from "./build";
import { make } from "./node";
import { operands } from "./operand";

/**
 * The number of characters, counted as code points. Null gives null.
 *
 * @example
 * pipe(lit("Zoë"), Expr.strLength); // 3
 * @category Text
 * @function
 */
export const strLength: Gives<"text", number> = scalarStep("StrLength");

/**
 * The text in upper case, by Unicode's rules. Null gives null.
 *
 * @example
 * pipe(lit("école"), Expr.strUpper); // "ÉCOLE"
 * @category Text
 * @function
 */
export const strUpper: Gives<"text", string> = scalarStep("StrUpper");

/**
 * The text in lower case, by Unicode's rules. Null gives null.
 *
 * @example
 * pipe(lit("ÉCOLE"), Expr.strLower); // "école"
 * @category Text
 * @function
 */
export const strLower: Gives<"text", string> = scalarStep("StrLower");

/**
 * The text without the white space at its ends. Null gives null.
 *
 * @example
 * pipe(lit("  a b "), Expr.strTrim); // "a b"
 * @category Text
 * @function
 */
export const strTrim: Gives<"text", string> = scalarStep("StrTrim");

/**
 * Tells whether `part` occurs in a text, taken literally and with its case. Null gives null.
 *
 * @example
 * pipe(lit("a@example.com"), Expr.strContains("@")); // true
 * @category Text
 */
export const strContains = <B extends Arg<"text">, S = unknown>(
  part: B | In<S>,
): Gives<"text", boolean, Needs<B, "text">, S> => scalarStep("StrContains", { part });

/**
 * Tells whether a text starts with `prefix`, taken literally and with its case. Null gives null.
 *
 * @example
 * pipe(lit("INV-204"), Expr.strStartsWith("INV-")); // true
 * @category Text
 */
export const strStartsWith = <B extends Arg<"text">, S = unknown>(
  prefix: B | In<S>,
): Gives<"text", boolean, Needs<B, "text">, S> => scalarStep("StrStartsWith", { prefix });

/**
 * Tells whether a text ends with `suffix`, taken literally and with its case. Null gives null.
 *
 * @example
 * pipe(lit("a.CSV"), Expr.strEndsWith(".csv")); // false
 * @category Text
 */
export const strEndsWith = <B extends Arg<"text">, S = unknown>(
  suffix: B | In<S>,
): Gives<"text", boolean, Needs<B, "text">, S> => scalarStep("StrEndsWith", { suffix });

/**
 * Puts `replacement` in place of the first occurrence of `part`. Both are taken literally. Null gives null.
 *
 * @example
 * pipe(lit("a.b.c"), Expr.strReplace(".", "-")); // "a-b.c"
 * @category Text
 */
export const strReplace = <B extends Arg<"text">, C extends Arg<"text">, S = unknown>(
  part: B | In<S>,
  replacement: C | In<S>,
): Gives<"text", string, Needs<B, "text"> | Needs<C, "text">, S> => scalarStep("StrReplace", { part, replacement });

/**
 * Puts `replacement` in place of every occurrence of `part`. Both are taken literally. Null gives null.
 *
 * @example
 * pipe(lit("a.b.c"), Expr.strReplaceAll(".", "-")); // "a-b-c"
 * @category Text
 */
export const strReplaceAll = <B extends Arg<"text">, C extends Arg<"text">, S = unknown>(
  part: B | In<S>,
  replacement: C | In<S>,
): Gives<"text", string, Needs<B, "text"> | Needs<C, "text">, S> => scalarStep("StrReplaceAll", { part, replacement });

/**
 * The characters from position `start`, counted from 1: `length` of them, or all the rest. Null gives null.
 *
 * @example
 * pipe(lit("INV-204"), Expr.strSlice(5, 2)); // "20"
 * @category Text
 */
export const strSlice = <B extends Arg<"a number">, C extends Arg<"a number"> = never, S = unknown>(
  start: B | In<S>,
  length?: C | In<S>,
): Gives<"text", string, Needs<B, "a number"> | Needs<C, "a number">, S> =>
  scalarStep("StrSlice", { start, ...given({ length }) });

/**
 * The list of the parts between occurrences of `separator`, taken literally. Null gives null.
 *
 * @example
 * pipe(lit("a,b,c"), Expr.strSplit(",")); // ["a", "b", "c"]
 * @category Text
 */
export const strSplit = <B extends Arg<"text">, S = unknown>(
  separator: B | In<S>,
): Gives<"text", string[], Needs<B, "text">, S> => scalarStep("StrSplit", { separator });

/**
 * Repeats `fill`, by default a space, before a text until it has `length` characters. Null gives null.
 *
 * @example
 * pipe(lit("7"), Expr.strPadStart(3, "0")); // "007"
 * @category Text
 */
export const strPadStart = <B extends Arg<"a number">, C extends Arg<"text"> = never, S = unknown>(
  length: B | In<S>,
  fill?: C | In<S>,
): Gives<"text", string, Needs<B, "a number"> | Needs<C, "text">, S> =>
  scalarStep("StrPadStart", { length, ...given({ fill }) });

/**
 * Repeats `fill`, by default a space, after a text until it has `length` characters. Null gives null.
 *
 * @example
 * pipe(lit("7"), Expr.strPadEnd(3, ".")); // "7.."
 * @category Text
 */
export const strPadEnd = <B extends Arg<"a number">, C extends Arg<"text"> = never, S = unknown>(
  length: B | In<S>,
  fill?: C | In<S>,
): Gives<"text", string, Needs<B, "a number"> | Needs<C, "text">, S> =>
  scalarStep("StrPadEnd", { length, ...given({ fill }) });

/**
 * The value at `path` in a JSON text, as text. A path that leads nowhere gives null. Null gives null.
 *
 * @example
 * pipe(lit('{"user":{"name":"Ada"}}'), Expr.jsonGet("$.user.name")); // "Ada"
 * @category Text
 */
export const jsonGet = <B extends Arg<"text">, S = unknown>(
  path: B | In<S>,
): Gives<"text", string, Needs<B, "text">, S> => scalarStep("JsonGet", { path });

/**
 * Joins texts into one. Nulls are skipped, so the result is never null.
 *
 * @example
 * Expr.concat(["INV-", null, "204"]); // "INV-204"
 * @category Text
 */
export const concat = <const E extends readonly Arg<"text">[], S = unknown>(
  parts: E | readonly In<S>[],
): Result<string, Needs<Items<E>, "text">, S> => make(call("Concat", operands(parts, "concat: parts")));
