// A prepared step has paths of its own. They give what the ordinary one gives.

import test from "ava";
import assert from "node:assert/strict";
import fc from "fast-check";
import { DataFrame, Expr, PipeframeError, col, param, pipe } from "pipeframe";
import { holdsForAllAsync, orNull } from "../../support/laws.mjs";
import { built, continued, FAMILIES, startingWith } from "../../support/pipes.mjs";
import { SCHEMA, predicates, rows, terms } from "../../support/terms.mjs";
import { range } from "../../support/values.mjs";

const TERMINALS = {
  rows: DataFrame.toRowsSync,
  columns: DataFrame.toColumnsSync,
  typedArrays: DataFrame.toTypedArraysSync,
  frame: DataFrame.collectSync,
};

/** What `compute` gives, or how it fails. The name of the function that a message starts with is left out. */
async function outcome(compute, output) {
  try {
    const result = await compute();
    return output === "frame" ? [DataFrame.schema(result), DataFrame.toColumnsSync(result)] : result;
  } catch (error) {
    if (!(error instanceof PipeframeError) || error.code === "INTERNAL") throw error;
    return { code: error.code, message: error.message.replace(/^\w+: /, "") };
  }
}

/** Runs one prepared step on each of `runs` in turn, so that what a run leaves behind would show in the next. */
async function agrees({ schema = SCHEMA, steps, output, runs }) {
  const step = (frame) => pipe(frame, ...steps);
  let prepared;
  const ready = () => (prepared ??= DataFrame.prepare(schema, step, { output }));
  for (const { input, params = {} } of runs) {
    const ordinary = () => pipe(DataFrame.fromRows(input, { schema }), step, DataFrame.bind(params), TERMINALS[output]);
    const expected = await outcome(ordinary, output);
    const columns = Object.fromEntries(Object.keys(schema).map((name) => [name, input.map((row) => row[name])]));
    assert.deepEqual(await outcome(() => ready().runSync(input, { params }), output), expected);
    assert.deepEqual(await outcome(() => ready().runSync(columns, { params }), output), expected);
    assert.deepEqual(await outcome(() => ready().run(input, { params }), output), expected);
    const frame = DataFrame.fromRows(input, { schema });
    assert.deepEqual(await outcome(() => ready().runSync(frame, { params }), output), expected);
    if (output !== "rows" || input.length !== 1 || expected.length > 1) continue;
    assert.deepEqual(await outcome(() => [ready().runOne(input[0], { params })].filter(Boolean), output), expected);
  }
}

const output = fc.constantFrom(...Object.keys(TERMINALS));
const out = Expr.named("out");

/** A filter, if there is one, comes before or after the new column. */
function stepsOf(expr, predicate, filtersFirst) {
  const steps = [DataFrame.withColumns([out(expr)]), ...(predicate ? [DataFrame.filterExpr(predicate)] : [])];
  return [...(filtersFirst ? steps.toReversed() : steps), DataFrame.select(["out", "sureInt64"])];
}

const plans = { term: terms, filter: fc.option(predicates), filtersFirst: fc.boolean(), output };

test.serial("a prepared run equals the ordinary run", holdsForAllAsync, fc.record({ ...plans, rows }), (plan) =>
  agrees({
    steps: stepsOf(plan.term.expr, plan.filter?.expr, plan.filtersFirst),
    output: plan.output,
    runs: [{ input: plan.rows }, { input: [] }, { input: plan.rows.slice(-1) }],
  }),
);

test.serial("so it does with parameters for columns", holdsForAllAsync, fc.record({ ...plans, rows }), (plan) => {
  const used = new Set();
  const opened = Expr.rewrite({
    mutate(node) {
      if (node.kind !== "Column" || !node.name.startsWith("maybe")) return node;
      used.add(node.name);
      return param(node.name, SCHEMA[node.name]);
    },
  });
  const steps = stepsOf(opened(plan.term.expr), plan.filter && opened(plan.filter.expr), plan.filtersFirst);
  const paramsOf = (row) => Object.fromEntries([...used].map((name) => [name, row[name]]));
  return agrees({
    steps,
    output: plan.output,
    runs: plan.rows.map((row) => ({ input: plan.rows, params: paramsOf(row) })),
  });
});

for (const [family, verbs] of Object.entries(FAMILIES)) {
  const recipes = fc.record({ recipe: startingWith(Object.keys(verbs)), output, swaps: fc.boolean() });
  test.serial(`so it does for the verbs of ${family}`, holdsForAllAsync, recipes, ({ recipe, swaps, ...plan }) => {
    const { tables } = built({ ...recipe, steps: [] });
    const [first, other] = recipe.tableNames.map((name) => tables[name]);
    const [schema, input] = [DataFrame.schema(first), DataFrame.toRowsSync(first)];
    // A swap makes the input the frame that joins and subqueries read.
    const step = (frame) =>
      (swaps ? continued(other, frame, recipe.steps) : continued(frame, other, recipe.steps)).frame;
    const runs = [input, input.slice(0, 1), [], input.toReversed()].map((own) => ({ input: own }));
    return agrees({ schema, steps: [step], runs, ...plan });
  });
}

const tiers = DataFrame.fromColumns({
  key: [1, 2, 2, 3, null],
  tier: [10, 20, 30, null, 50],
  code: ["1", "2", "x", "4", "5"],
});
const lookups = fc.record({
  join: fc.constantFrom("input JOIN tiers", "input LEFT JOIN tiers", "tiers JOIN input", "tiers FULL JOIN input"),
  on: fc.constantFrom("id = key", "id = key + @n", "id = key AND tier > @n", "id < key", "id + @n = key"),
  where: fc.constantFrom(
    "true",
    "tier >= @n",
    "id > @n",
    "@n > 1",
    "CAST(code AS INT) > @n",
    "key IN (@ns)",
    "id NOT IN (@ns)",
  ),
  output: fc.constantFrom("rows", "frame"),
  runs: fc.array(
    fc.record({
      input: fc.array(fc.record({ id: orNull(0, 1, 2, 3) }), { maxLength: 3 }),
      params: fc.record({
        n: orNull(0, 1, 20),
        ns: fc.option(fc.array(orNull(0, 1, 2, 3, 4, 5, 6), { maxLength: 8 })),
      }),
    }),
    { minLength: 2, maxLength: 4 },
  ),
});

test.serial("so it does for a lookup with parameters", holdsForAllAsync, lookups, ({ join, on, where, ...plan }) => {
  const text = `SELECT id, tier, @n AS n, cardinality(@ns) AS size FROM ${join} ON ${on} WHERE ${where}`;
  const params = { n: param("n", "Int64"), ns: param("ns", { List: "Int64" }) };
  return agrees({
    schema: { id: "Int64" },
    steps: [(input) => DataFrame.sql(text, { input, tiers }, { params })],
    ...plan,
  });
});

const [text, pattern] = [col("text"), param("pattern", "String")];
const MATCHERS = {
  strMatches: pipe(text, Expr.strMatches(pattern)),
  strExtract: pipe(text, Expr.strExtract(pattern)),
  strReplaceRegex: pipe(text, Expr.strReplaceRegex(pattern, "<$&>")),
  like: pipe(text, Expr.like(pattern)),
  ilike: pipe(text, Expr.ilike(pattern)),
};

const matchings = (patterns) =>
  fc.record({
    matcher: fc.constantFrom(...Object.keys(MATCHERS)),
    output,
    runs: fc.array(
      fc.record({
        input: fc.array(fc.record({ text: orNull("", "a", "Ab", "a12", "é%") }), { maxLength: 4 }),
        params: fc.record({ pattern: orNull(...patterns) }),
      }),
      { minLength: 2, maxLength: 3 },
    ),
  });

const matchesAlike = (t, patterns) =>
  holdsForAllAsync(t, matchings(patterns), ({ matcher, ...plan }) =>
    agrees({ schema: { text: "String" }, steps: [DataFrame.select([out(MATCHERS[matcher])])], ...plan }),
  );

test.serial("so it does when each run has its own pattern", matchesAlike, [
  "(a)",
  "^(a)$",
  "(\\d+)",
  "(a)%",
  "()",
  "_b",
  "a%",
  "",
]);
test.serial("so it does when a pattern is not valid", matchesAlike, ["(a)", "(", "(?=a)", "\\"]);

// The rows are run 8,192 at a time. The first row fills all places but the last few, so that a failure can come late.
const long = fc.record({ ...plans, rows, length: fc.constantFrom(8192, 8193, 16_390) });

test.serial(
  "so it does on many rows",
  holdsForAllAsync,
  long,
  (plan) =>
    agrees({
      steps: stepsOf(plan.term.expr, plan.filter?.expr, plan.filtersFirst),
      output: plan.output,
      runs: [
        {
          input: [...range(plan.length - plan.rows.length, (id) => ({ ...plan.rows[0], sureInt64: id })), ...plan.rows],
        },
      ],
    }),
  { share: 0.1 },
);
