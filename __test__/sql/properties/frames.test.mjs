import test from "ava";
import assert from "node:assert/strict";
import fc from "fast-check";
import { DataFrame, pipe } from "pipeframe";
import { holdsForAll } from "../../support/laws.mjs";
import { FAMILIES, built, startingWith } from "../../support/pipes.mjs";

// The last bits of a deviation depend on the pieces that its rows arrive in.
const rounded = (value) => (typeof value === "number" ? Number(value.toPrecision(14)) : value);

const contents = (frame) => ({
  columns: DataFrame.columns(frame),
  schema: DataFrame.schema(frame),
  cells: Object.values(DataFrame.toColumnsSync(frame)).map((values) => values.map(rounded)),
});

function readsBack(recipe) {
  const { tables, frame, verbs } = built(recipe);
  fc.pre(verbs.length > 0);
  const expected = contents(frame);
  const text = pipe(frame, DataFrame.toSql(tables));
  try {
    assert.deepEqual(contents(DataFrame.sql(text, tables)), expected);
  } catch (error) {
    throw new Error(`${verbs.join(", ")}: ${JSON.stringify(text)}\n${error.message}`, { cause: error });
  }
}

test("the SQL of joinAsof finds the nearest key to one that is not finite", (t) => {
  const tables = {
    left: DataFrame.fromColumns({ x: [NaN, Infinity] }),
    right: DataFrame.fromColumns({ x: [0.5, -2], id: [1, 2] }),
  };
  const text = pipe(tables.left, DataFrame.joinAsof(tables.right, { on: "x" }), DataFrame.toSql(tables));
  t.deepEqual(DataFrame.toColumnsSync(DataFrame.sql(text, tables)).id, [1, 1]);
});

for (const [family, steps] of Object.entries(FAMILIES)) {
  const verbs = Object.keys(steps);
  test(
    `the SQL of a pipe of ${family} and other verbs gives the same frame`,
    holdsForAll,
    startingWith(verbs),
    readsBack,
  );

  test(`random pipes have every step of ${family}`, (t) => {
    const isUsed = (verb) =>
      fc.sample(startingWith([verb]), { seed: 1, numRuns: 10 }).some((recipe) => built(recipe).verbs[0] === verb);
    t.deepEqual(verbs.filter(isUsed), verbs);
  });
}
