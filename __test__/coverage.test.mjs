// Fails for a variant or catalog entry that no module in rules/ evaluates.

import test from "ava";
import { AGGREGATES, FUNCTIONS, OPERATORS, POSITIONALS } from "../dist/generated/constants.js";
import { families } from "./support/families.mjs";
import { VARIANTS, isExpr, nodesOf } from "./support/nodes.mjs";

const nodes = families
  .flatMap(({ rules }) => rules)
  .flatMap(({ args }) => args.flat())
  .filter(isExpr)
  .flatMap(nodesOf);

function reaches(t, names, nameOf) {
  const reached = new Set(nodes.map(nameOf));
  const missed = names.filter((name) => !reached.has(name));
  t.true(names.length > 0);
  t.deepEqual(missed, []);
}

const field = (kind, name) => (node) => node.kind === kind && node[name];

// Only SQL makes a QualifiedWildcard.
const buildable = VARIANTS.filter((kind) => kind !== "QualifiedWildcard");

test("every variant has a rule", reaches, buildable, (node) => node.kind);
test("every operator has a rule", reaches, OPERATORS, field("BinaryExpr", "op"));
test("every function has a rule", reaches, FUNCTIONS, field("ScalarFunction", "fun"));
test("every aggregate has a rule", reaches, AGGREGATES, field("AggregateFunction", "fun"));
test("every positional function has a rule", reaches, POSITIONALS, field("WindowFunction", "fun"));
