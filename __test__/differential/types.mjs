// The types of random queries: their names in each language, their values, and how a value is written.

import { inspect } from "node:util";
import { MAX, MIN, date, utc } from "../support/values.mjs";

const DAY = 86_400_000;
const quoted = (text) => `'${text.replaceAll("'", "''")}'`;

/**
 * A type's values are its `awkward` ones and `plain(0)`, `plain(1)` and so on. Floats are multiples of a quarter, so that
 * their sums are exact in any order. Only a `key` is near the ends of 64 bits, so that arithmetic on an `int` cannot fail.
 */
export const TYPES = {
  int: { ours: "Int64", sql: "BIGINT", awkward: [1, 2, 0, -1, -7, 128], plain: (n) => n + 3 },
  key: {
    ours: "BigInt",
    sql: "JS_BIGINT",
    duck: "BIGINT",
    awkward: [0n, MAX, MIN, MAX - 1n, MIN + 1n, -1n, 2n ** 53n, 2n ** 53n + 1n, 2n ** 32n],
    plain: (n) => BigInt(n + 1) << BigInt(n % 2 === 0 ? 0 : 33),
  },
  float: {
    ours: "Float64",
    sql: "DOUBLE",
    awkward: [0, NaN, -0, -2.5, Infinity, -Infinity],
    plain: (n) => (n + 1) / 4,
  },
  text: {
    ours: "String",
    sql: "VARCHAR",
    awkward: ["a", "7", "", "A", "-3", "é", "🦀", "ｚ", "a%", "it's", 'a,"c"'],
    plain: (n) => [`${n + 10}`, `a${n}`, `a long and común start ${n}`][n % 3],
  },
  bool: { ours: "Boolean", sql: "BOOLEAN", awkward: [true, false], plain: (n) => n % 2 === 0 },
  date: {
    ours: "Date",
    sql: "DATE",
    awkward: ["1970-01-01", "1969-12-31", "2024-02-29", "1900-03-01"].map(date),
    plain: (n) => new Date((19_800 + n) * DAY),
    text: (value) => value.toISOString().slice(0, 10),
  },
  time: {
    ours: "Datetime",
    sql: "TIMESTAMP",
    awkward: ["1970-01-01T00:00", "1969-12-31T23:59:59.999", "2024-02-29T00:00"].map(utc),
    plain: (n) => new Date(19_800 * DAY + n * 5_400_000),
    text: (value) => value.toISOString().slice(0, -1),
  },
  decimal: {
    ours: { Decimal: [12, 2] },
    sql: "DECIMAL(12, 2)",
    awkward: ["0.00", "-0.01", "0.10", "1.00", "-99999.99"],
    plain: (n) => ((n + 3) * 0.35).toFixed(2),
  },
};

/** A float whose last digits may differ between engines. A query passes it on, and decides nothing by it. */
export const ROUGH = "rough";

export const isExact = ({ type }) => type !== ROUGH;

/** The first awkward values are the likeliest, as they are in tables, so that an equality often finds rows. */
export function valueOf({ below, oneIn, pick }, type) {
  const { awkward, plain } = TYPES[type];
  return oneIn(4) ? plain(below(pick([4, 4, 100, 17_000]))) : awkward[below(pick([2, awkward.length]))];
}

export const duckType = (type) => TYPES[type].duck ?? TYPES[type].sql;

const textOf = (type, value) => TYPES[type].text?.(value) ?? (Object.is(value, -0) ? "-0.0" : String(value));

const castOf = ({ type, value }, name) => `CAST(${value === null ? "NULL" : quoted(textOf(type, value))} AS ${name})`;

export const duckLiteral = (literal) => castOf(literal, duckType(literal.type));

export function sqlLiteral({ type, value }) {
  if (value === null) return castOf({ type, value }, TYPES[type].sql);
  if (type === "text") return quoted(value);
  if (type === "int" || type === "bool") return String(value);
  if (type === "float" && Number.isFinite(value) && value !== 0) return value.toFixed(2);
  return castOf({ type, value }, TYPES[type].sql);
}

/** The source text of a JS value. */
export function js(value) {
  if (value instanceof Date) return `new Date("${value.toISOString()}")`;
  if (Array.isArray(value)) return `[${value.map(js).join(", ")}]`;
  if (value === null || typeof value !== "object")
    return typeof value === "string" ? JSON.stringify(value) : inspect(value);
  return jsObject(Object.entries(value).map(([name, item]) => [name, item === undefined ? item : js(item)]));
}

/** The source text of an object, from pairs of a name and source text. A pair without text is left out. */
export const jsObject = (entries) =>
  `{ ${entries.flatMap(([name, text]) => (text ? [`${name}: ${text}`] : [])).join(", ")} }`;
