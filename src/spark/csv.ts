// CSV files on the cluster. Spark's own guesses would drop leading zeros, so it reads texts, and our casts do the rest.

import { flag, listOf, optional, optionsOf, text } from "../args";
import { PipeframeError, quoted } from "../error";
import * as Expr from "../expr";
import { columns as columnsOf, rename, select, toRows } from "../frame";
import { decodeType, encodeSchema } from "../schema";
import type { DataType } from "../typing/data-type";
import type { Expr as Expression } from "../typing/expr";
import type { DataFrame } from "../typing/frame";
import type { SparkCluster } from "./cluster";
import { files } from "./relations";
import { frameOf, pathsOf } from "./sources";

const WHOLE = "[+-]?(0|[1-9][0-9]*)";
const POWER = "[eE][+-]?[0-9]+";

/** A column has the first type whose pattern all its cells match, and whose cast takes them. */
const GUESSES: readonly (readonly [DataType, RegExp])[] = [
  ["Boolean", /^(true|false)$/i],
  ["Int64", new RegExp(`^${WHOLE}$`)],
  ["BigInt", new RegExp(`^${WHOLE}$`)],
  // A float would round a long whole number.
  [
    "Float64",
    new RegExp(
      `^([+-]?(0|[1-9][0-9]{0,14})|(${WHOLE}\\.[0-9]*|[+-]?\\.[0-9]+)(${POWER})?|${WHOLE}${POWER}|NaN|-?Infinity)$`,
    ),
  ],
  ["Date", /^[0-9]{4}-[0-9]{2}-[0-9]{2}$/],
  ["Datetime", /^[0-9]{4}-/],
];

export async function scanCsv(cluster: SparkCluster, path: unknown, options: unknown): Promise<DataFrame> {
  const given = optionsOf(options, "scanCsv", [
    "columns",
    "glob",
    "separator",
    "header",
    "schema",
    "nullValues",
    "escapeFormulas",
  ]);
  const [paths, description] = pathsOf(path, given.glob, "scanCsv");
  const declared = new Map(optional(given.schema, "scanCsv: schema", encodeSchema));
  const header = optional(given.header, "scanCsv: header", flag) ?? true;
  const unescapes = optional(given.escapeFormulas, "scanCsv: escapeFormulas", flag) ?? true;
  const nulls = optional(given.nullValues, "scanCsv: nullValues", (words, what) => listOf(words, what, text));
  const relation = files("csv", paths, {
    sep: optional(given.separator, "scanCsv: separator", text)?.replace("\\", "\\\\"),
    header: String(header),
    mode: "FAILFAST",
    multiLine: "true",
    escape: '"',
    // This makes Spark check each file's header against that of the first file.
    enforceSchema: "false",
    ignoreLeadingWhiteSpace: "true",
    ignoreTrailingWhiteSpace: "true",
    // With Spark's default, the empty text, a quoted `""` would be null too.
    nullValue: "\0null\0",
  });

  const whole = await frameOf(cluster, "scanCsv", relation, description, undefined);
  const nameOf = (name: string, at: number): string =>
    header ? (unescapes ? name.replace(FORMULA, "$1") : name) : `column_${at + 1}`;
  const named: DataFrame = rename(Object.fromEntries(columnsOf(whole).map((name, at) => [name, nameOf(name, at)])))(
    whole,
  );
  const names = columnsOf(given.columns === undefined ? named : select(given.columns as string[])(named));
  const cellOf = (name: string): Expression => {
    const cell: Expression = Expr.col(name);
    return nulls?.length ? Expr.named(name)(Expr.cond([[Expr.isIn(nulls)(cell), null]], cell)) : cell;
  };
  const texts: DataFrame = select(names.map(cellOf))(named);
  const stray = [...declared.keys()].find((name) => !columnsOf(named).includes(name));
  if (stray !== undefined) {
    throw new PipeframeError(
      "COLUMN_NOT_FOUND",
      `scanCsv: the schema has a column ${quoted(stray)}, but the file does not.`,
    );
  }

  const types = await guessed(
    texts,
    names.filter((name) => !declared.has(name)),
  );
  const column = (name: string): Expression => {
    const type = types.get(name) ?? decodeType(declared.get(name) ?? "String");
    const cell: Expression = Expr.col(name);
    if (type !== "String") return Expr.named(name)(Expr.cast(type)(filled(name)));
    return unescapes ? Expr.named(name)(Expr.strReplaceRegex(FORMULA, "$1")(cell)) : cell;
  };
  return select(names.map(column))(texts);
}

const FORMULA = /^'('*[=+\-@\t\r])/;

const filled = (name: string): Expression => Expr.nullIf("")(Expr.col(name));

/** One query finds the types of all these columns. A column that is left out is text. */
async function guessed(texts: DataFrame, names: readonly string[]): Promise<Map<string, DataType>> {
  if (names.length === 0) return new Map();
  const tests = names.flatMap((name, column) =>
    GUESSES.map(([type, pattern], guess) => {
      const cast = Expr.tryCast(type)(filled(name));
      const isSafe = Expr.between(Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
      const isCast = type === "Int64" ? Expr.fillNull(false)(isSafe(cast as Expression)) : Expr.isNotNull(cast);
      const fits = Expr.and(Expr.or(Expr.isNull(filled(name)))(isCast))(Expr.strMatches(pattern)(filled(name)));
      return Expr.named(`${column} ${guess}`)(Expr.every(fits));
    }),
  );
  const [found] = await toRows<any>(select(tests)(texts));
  const typeOf = (column: number): DataType =>
    GUESSES.find((_, guess) => found?.[`${column} ${guess}`])?.[0] ?? "String";
  return new Map(names.map((name, column) => [name, typeOf(column)]));
}
