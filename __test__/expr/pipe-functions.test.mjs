// Fails for a stored function or a function of SQL that no member of `Expr` stands for.

import test from "ava";
import { readFileSync } from "node:fs";
import { DataFrame, Expr, col, lit, pipe } from "pipeframe";
import { AGGREGATES, FUNCTIONS, OPERATORS, POSITIONALS } from "../../dist/internals.js";
import { tried } from "../../scripts/functions/sql.mjs";
import { valuesOf } from "../support/frames.mjs";
import { isExpr, nodesOf } from "../support/nodes.mjs";
import { ROW } from "../support/sql.mjs";

const [n, m, x, s, p, gap, blank, leap, stamp, ints, doc] = "n m x s p gap blank leap stamp ints doc"
  .split(" ")
  .map(col);

/** Enough kinds of arguments that each member takes one, with each option that changes its function. */
const ARGUMENTS = [
  [],
  [n],
  [n, n],
  [n, n, n],
  [[n]],
  [{ a: n }],
  ["String"],
  [n, "String"],
  [[1], [1, 2]],
  [(item) => item],
  [{ span: 2 }],
  [0, { ties: "awayFromZero" }],
  [null, { strict: false }],
  [1, { ignoreNulls: true }],
  [1, 0, { ignoreNulls: true }],
];

const built = Object.entries(Expr)
  .filter(([name]) => name !== "sql")
  .flatMap(([, member]) => (isExpr(member) ? [member] : ARGUMENTS.flatMap((args) => tried(() => member(...args)))))
  .flatMap((made) => (typeof made === "function" ? tried(() => made(n)) : [made]))
  .filter(isExpr)
  .flatMap(nodesOf);

/** The stored functions that no member of `Expr` builds, with what does the same. */
const SAME_AS = {
  AddAll: Expr.add,
  ListAny: Expr.listAny,
  TimeSteps: DataFrame.upsample,
  Raise: DataFrame.join,
  Required: DataFrame.assertSchema,
};

test("every stored function and operator is built by a pipe function, or is the same as one", (t) => {
  const reached = new Set(built.map(({ fun, op }) => fun ?? op));
  const missed = [...OPERATORS, ...FUNCTIONS, ...AGGREGATES, ...POSITIONALS].filter((name) => !reached.has(name));
  t.deepEqual(missed.toSorted(), Object.keys(SAME_AS).toSorted());
  for (const [name, same] of Object.entries(SAME_AS)) t.is(typeof same, "function", name);
});

/** The functions that SQL composes of stored ones, and the same in a pipe. */
const COMPOSED = [
  ["pi()", lit(Math.PI)],
  ["mod(n, m)", pipe(n, Expr.mod(m))],
  ["xor(n, m)", pipe(n, Expr.bitXor(m))],
  ["log(x, n)", pipe(n, Expr.log(x))],
  ["degrees(x)", Expr.degrees(x)],
  ["radians(x)", Expr.radians(x)],
  ["if(p, n, m)", Expr.cond([[p, n]], m)],
  ["iif(p, n, m)", Expr.cond([[p, n]], m)],
  ["concat_ws('-', s, blank, s)", Expr.concat([s, blank, s], { separator: "-" })],
  ["lpad(s, n, '.')", pipe(s, Expr.strPadStart(n, "."), Expr.strLeft(n))],
  ["rpad(s, 2)", pipe(s, Expr.strPadEnd(2), Expr.strLeft(2))],
  ["string_to_array(s, 'ö')", pipe(s, Expr.strSplit("ö"))],
  ["regexp_replace(s, '(G)', '<\\1>')", pipe(s, Expr.strReplaceRegex(/(G)/, "<$1>"))],
  ["json_extract_path(doc, 'tags', '1')", pipe(doc, Expr.jsonChild(["tags", "1"]))],
  ["json_extract_path_text(doc, 'tags', '1')", pipe(doc, Expr.jsonGet("$.tags[1]"))],
  ["make_date(2024, n, 1)", Expr.makeDate(2024, n, 1)],
  ["date(stamp)", pipe(stamp, Expr.cast("Date"))],
  ["date_part('doy', leap)", pipe(leap, Expr.dtPart("dayOfYear"))],
  ["date_trunc('hour', stamp)", pipe(stamp, Expr.dtTruncate("hour"))],
  ["array_length(ints, 1)", Expr.listLength(ints)],
  ["array_cat(ints, ints)", pipe(ints, Expr.listConcat(ints))],
  ["array_append(ints, gap)", pipe(ints, Expr.listAppend(gap))],
  ["array_prepend(n, ints)", pipe(ints, Expr.listPrepend(n))],
  ["list_transform(ints, i -> -i)", pipe(ints, Expr.listMap(Expr.neg))],
  ["list_filter(ints, i -> i > 4)", pipe(ints, Expr.listFilter(Expr.gt(4)))],
  ["list_any(ints, i -> i > 4)", pipe(ints, Expr.listAny(Expr.gt(4)))],
  ["count_if(p)", Expr.countIf(p)],
  ["percentile_cont(0.5) WITHIN GROUP (ORDER BY n)", pipe(n, Expr.quantile(0.5))],
  ["percentile_disc(0.5) WITHIN GROUP (ORDER BY s)", pipe(s, Expr.quantileDisc(0.5))],
];

/** Whether each call of `name` is one stored function of its arguments, which the test above has covered. */
function isStored(name) {
  const calls = ["", "a", "a, b", "a, b, c", "a, b, c, d"].flatMap((args) =>
    ["", " OVER ()"].flatMap((window) => tried(() => Expr.sql(`${name}(${args})${window}`))),
  );
  const isLeaf = ({ kind }) => kind === "Column" || kind === "Literal";
  return calls.length > 0 && calls.every(({ fun, args }) => fun && args.every(isLeaf));
}

test("every function of SQL is a stored one, or has its pipe listed", (t) => {
  const page = readFileSync(new URL("../../docs/sql.md", import.meta.url), "utf8");
  const table = page
    .split("\n## ")
    .find((section) => section.startsWith("Functions"))
    .match(/^\|.*/gm)
    .join("");
  const names = [...table.matchAll(/`(\w+)`/g)].map(([, name]) => name);
  const listed = COMPOSED.map(([text]) => text.split("(")[0]);
  t.true(names.length > 150);
  t.deepEqual(
    names.filter((name) => !listed.includes(name) && !isStored(name)),
    [],
  );
});

for (const [text, expr] of COMPOSED) {
  test(`a pipe gives the same as ${text}`, (t) => t.deepEqual(valuesOf(ROW, expr), valuesOf(ROW, Expr.sql(text))));
}

test("a function that takes options may still be given to map", (t) => {
  t.deepEqual([2, 3].map(Expr.round)[1](x), Expr.round(3)(x));
  t.deepEqual(["%F", "%D"].map(Expr.strToDate)[1](s), Expr.strToDate("%D")(s));
  t.deepEqual([[s], [s, s]].map(Expr.concat)[1], Expr.concat([s, s]));
});
