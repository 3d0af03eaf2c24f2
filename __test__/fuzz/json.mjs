// Stored expressions: the rules' own trees, with parts swapped, dropped and replaced. One that reads is also run.

import assert from "node:assert/strict";
import { DataFrame, Expr, pipe } from "pipeframe";
import { AGGREGATES, FUNCTIONS, OPERATORS, POSITIONALS } from "../../dist/internals.js";
import { SCHEMA } from "../support/columns.mjs";
import { families } from "../support/families.mjs";
import { SUBQUERY_VARIANTS, VARIANTS, isExpr, nodesOf } from "../support/nodes.mjs";
import { SAMPLES } from "../support/samples.mjs";
import { range } from "../support/values.mjs";

const SEEDS = families
  .flatMap(({ rules }) => rules.flatMap(({ args }) => args.flat()))
  .filter((it) => isExpr(it) && !nodesOf(it).some(({ kind }) => SUBQUERY_VARIANTS.includes(kind)))
  .map((expr) => Expr.toJSON(expr).expr);

const EDGES = { price: ["99999999.99", "-0.01"], rate: ["999.999", "0.000"], huge: ["9".repeat(38), "-1"] };
const NESTED = { words: [["a", null], []], person: [{ name: "é", age: null }] };
const samplesOf = (name, type) =>
  EDGES[name] ?? NESTED[name] ?? SAMPLES.find(([own]) => JSON.stringify(own) === JSON.stringify(type))[1];
const FRAME = DataFrame.fromColumns(
  Object.fromEntries(
    Object.entries(SCHEMA).map(([name, type], column) => {
      const values = [...samplesOf(name, type), null];
      return [name, range(7, (row) => values[(row + column) % values.length])];
    }),
  ),
  { schema: SCHEMA },
);

const TYPES = [...Object.values(SCHEMA), { Decimal: [0, 9] }, { Decimal: [38, 38] }, { Datetime: "Mars" }, "Null"];
const VALUES = [
  null,
  true,
  0,
  -1,
  2,
  39,
  0.5,
  1e308,
  2 ** 31,
  -(2 ** 53),
  [],
  [[]],
  {},
  "",
  "é🦀",
  "%",
  "\\",
  "(",
  "%Y%",
  "$[",
  "year",
  "-7 days",
  "9999999999999 months",
  "Europe/Berlin",
  { float: "NaN" },
  { bigint: "-9223372036854775808" },
  { bigint: "1e99" },
  { bytes: "f" },
  { struct: [] },
  { date: "+275760-09-13T00:00:00.000Z" },
];
const BY_KEY = {
  kind: VARIANTS,
  op: OPERATORS,
  fun: [...FUNCTIONS, ...AGGREGATES, ...POSITIONALS],
  name: Object.keys(SCHEMA),
  type: TYPES,
  dataType: TYPES,
};

/** Every `[holder, key]` inside `value`. */
const placesIn = (value) =>
  typeof value === "object" && value !== null
    ? Object.keys(value).flatMap((key) => [[value, key], ...placesIn(value[key])])
    : [];

export function make(random) {
  const stored = { version: 1, expr: structuredClone(random.pick(SEEDS)) };
  for (let left = 1 + random.below(3); left > 0; left--) {
    const [holder, key] = random.pick(placesIn(stored));
    const node = () =>
      random.either(
        () => random.pick(SEEDS),
        () => ({ kind: "Column", name: random.pick(BY_KEY.name) }),
        () => ({ kind: "Literal", value: random.pick(VALUES) }),
      );
    const like = holder[key]?.kind ? node : () => random.pick(BY_KEY[key] ?? VALUES);
    if (key !== "expr" && random.oneIn(20)) delete holder[key];
    else holder[key] = structuredClone(random.oneIn(10) ? random.pick(VALUES) : like());
  }
  return JSON.stringify(stored);
}

export function run(text) {
  const expr = Expr.fromJSON(JSON.parse(text));
  assert.ok(Expr.equals(Expr.fromJSON(Expr.toJSON(expr)), expr), "it reads back equal");
  for (const describe of [Expr.name, Expr.toString, Expr.hash, Expr.simplify()]) describe(expr);
  pipe(FRAME, DataFrame.select([expr]), DataFrame.toRowsSync);
  Expr.toSql(expr);
}
