// One seed of random queries, compared with DuckDB. `npm run fuzz -- differential` tries new ones.

import test from "ava";
import { range } from "../support/values.mjs";
import { caseOf } from "./cases.mjs";
import { differenceOf } from "./compare.mjs";
import { FUNCTIONS } from "./functions.mjs";
import { search, summaryOf } from "./search.mjs";
import { shrunk } from "./shrink.mjs";
import { lengthOf } from "./tables.mjs";
import { column, isDetermined, nodesOf, stepsOf, tablesIn } from "./tree.mjs";

const [SEED, CASES] = [1, 1000];
const trials = range(CASES, (index) => caseOf(SEED, index));

test.serial("random SQL and pipes give what DuckDB gives", async (t) => {
  t.timeout(600_000);
  const counts = await search({ seed: SEED, cases: CASES, log: t.log });
  t.is(counts.finding, 0, summaryOf(counts));
  t.true(counts.agreed > 0.97 * CASES, summaryOf(counts));
});

test("the queries use every function, and each has one right answer", (t) => {
  const used = new Set(trials.flatMap(({ query }) => [...nodesOf(query)].map(({ op }) => op)));
  t.deepEqual(
    Object.keys(FUNCTIONS).filter((op) => !used.has(op)),
    [],
  );
  t.true(trials.every(({ query }) => isDetermined(query)));
});

test("a case shrinks to what its fault needs", async (t) => {
  const hasFault = ({ query }) => stepsOf(query).some(({ table }) => table && lengthOf(table) > 16_384);
  const { query, terminal } = await shrunk(trials.findLast(hasFault), hasFault);
  t.deepEqual(
    [query.kind, query.outputs.length, tablesIn(query).map(lengthOf), terminal],
    ["scan", 1, [16_385], "toColumns"],
  );
});

test("results differ by their rows, and by their order where it is promised", (t) => {
  const ordered = { kind: "scan", outputs: [{ name: "x", value: column({ name: "x", type: "float" }) }] };
  const loose = { kind: "unique", input: ordered, loose: true };
  const table = [
    [ordered, { x: [0, NaN, null] }, undefined],
    [ordered, [{ x: -0 }, { x: NaN }, { x: null }], undefined],
    [ordered, { x: [NaN, null, 0] }, "wrong order"],
    [loose, { x: [NaN, null, 0] }, undefined],
    [loose, { x: [0, null, null] }, "wrong rows"],
    [loose, { y: [0, NaN, null] }, "wrong columns"],
    [loose, 2, "wrong rows"],
  ];
  for (const [query, result, summary] of table) t.is(differenceOf(query, result, [[0, NaN, null]])?.summary, summary);
});
