// Fails for a variant or catalog entry that no module in rules/ evaluates, or that none reaches from SQL.

import test from "ava";
import { Expr } from "pipeframe";
import { AGGREGATES, FUNCTIONS, OPERATORS, POSITIONALS } from "../../dist/internals.js";
import { Failure } from "../support/failures.mjs";
import { families } from "../support/families.mjs";
import { VARIANTS, isExpr, nodesOf } from "../support/nodes.mjs";
import { computes, computesOn } from "../support/sql.mjs";

const built = (rules) => rules.flatMap(({ args }) => args.flat()).filter(isExpr);

const read = (rules) =>
  rules
    .filter(({ check }) => check === computes || check === computesOn)
    .flatMap(({ args }) => args.at(-1))
    .filter(([, expected]) => !(expected instanceof Failure))
    .map(([text]) => Expr.sql(text));

const rulesOf = (chosen) => chosen.flatMap(({ rules }) => rules);
const sqlRules = rulesOf(families.filter(({ name }) => name.startsWith("sql-")));
const fromSql = [...built(sqlRules), ...read(sqlRules)];
const all = [...built(rulesOf(families)), ...fromSql];

function reaches(t, exprs, names, nameOf) {
  const reached = new Set(exprs.flatMap(nodesOf).map(nameOf));
  const missed = names.filter((name) => !reached.has(name));
  t.true(names.length > 0);
  t.deepEqual(missed, []);
}

const field = (kind, name) => (node) => node.kind === kind && node[name];

test("every variant has a rule", reaches, all, VARIANTS, (node) => node.kind);
test("every operator has a rule in SQL", reaches, fromSql, OPERATORS, field("BinaryExpr", "op"));
test("every function has a rule in SQL", reaches, fromSql, FUNCTIONS, field("ScalarFunction", "fun"));
test("every aggregate has a rule in SQL", reaches, fromSql, AGGREGATES, field("AggregateFunction", "fun"));
test("every positional function has a rule in SQL", reaches, fromSql, POSITIONALS, field("WindowFunction", "fun"));
