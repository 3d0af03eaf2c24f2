import test from "ava";
import fc from "fast-check";
import { DataFrame } from "pipeframe";
import { boolean, expectEqual, expectTrue, float, forAll, frame, int, list, string } from "pipeframe/testing";
import { checks, failsWith } from "../support/checks.mjs";
import { failure, throws } from "../support/failures.mjs";
import { inProcess } from "../support/processes.mjs";
import { SAMPLES } from "../support/samples.mjs";

const seed = 11;
const EVERY_TYPE = Object.fromEntries(SAMPLES.map(([type]) => [JSON.stringify(type), type]));

function drawn(arbitrary, options) {
  const values = [];
  forAll(arbitrary, (value) => void values.push(value), { seed, ...options });
  return values;
}

test("a failure is shrunk, and tells its input and seed", (t) =>
  failsWith(
    t,
    () => forAll(list(int), (items) => expectTrue(items.every((item) => item < 10)), { seed }),
    /^forAll: .* Pass \{ seed: 11 \} to run it again\.\nSmallest input: \[ 10 \]\nAssertionError: expectTrue: expected true/,
  ));

test("false is a failure, also from an async check of several arguments", async (t) => {
  await failsWith(
    t,
    () => forAll([int, boolean], async (n, flag) => n < 3 || !flag, { seed }),
    /Smallest input: 3, true\n/,
  );
  await t.notThrowsAsync(forAll(int, (n) => Promise.resolve(Number.isInteger(n)), { seed }));
});

test("a frame shrinks to the row that matters", (t) => {
  const hasNoNull = (rows) => DataFrame.toRowsSync(rows).every(({ n }) => n !== null);
  return failsWith(t, () => forAll(frame({ n: "Int8" }), hasNoNull, { seed }), /DataFrame \(1 row, 1 column\).*null/s);
});

test("the seed decides the inputs, and runs their number", (t) => {
  t.deepEqual(drawn(string), drawn(string));
  t.notDeepEqual(drawn(string), drawn(string, { seed: 12 }));
  t.deepEqual([drawn(int).length, drawn(int, { runs: 7 }).length], [100, 7]);
});

test("arbitraries keep their bounds, and reach them", checks, () => {
  const seen = (arbitrary, part = (value) => value) => new Set(drawn(arbitrary).map(part));
  expectEqual(seen(int({ min: 7, max: 9 })), new Set([7, 8, 9]));
  expectEqual(
    seen(float({ min: 1, max: 2 }), (x) => x >= 1 && x <= 2),
    new Set([true]),
  );
  expectTrue(seen(float).has(NaN));
  expectEqual(
    seen(string({ minLength: 1, maxLength: 2 }), (text) => [...text].length),
    new Set([1, 2]),
  );
  expectEqual(seen(list(fc.constant(0), { maxLength: 1 }), String), new Set(["", "0"]));
  expectEqual(seen(boolean()), new Set([true, false]));
});

test("frames have every type, with nulls and the ends of ranges", (t) => {
  const all = DataFrame.concat(drawn(frame(EVERY_TYPE)));
  t.deepEqual(DataFrame.schema(all), EVERY_TYPE);
  const columns = DataFrame.toColumnsSync(all);
  for (const [name, cells] of Object.entries(columns)) t.true(cells.includes(null), name);
  for (const [type, edge] of [
    ["Int8", -128],
    ["Int64", Number.MAX_SAFE_INTEGER],
    ["UInt64", 2n ** 64n - 1n],
    ["Float64", NaN],
    ["String", ""],
    [{ Decimal: [38, 2] }, `${"9".repeat(36)}.99`],
  ]) {
    t.true(columns[JSON.stringify(type)].includes(edge), String(edge));
  }
});

test("any frame reads back from Arrow", checks, () =>
  forAll(frame(EVERY_TYPE), async (any) => expectEqual(any, DataFrame.fromArrow(await DataFrame.toArrow(any))), {
    seed,
    runs: 30,
  }),
);

test("wrong arguments are refused", (t) => {
  for (const misuse of [
    () => forAll(7, () => {}),
    () => forAll(int, () => {}, { runs: 0 }),
    () => int({ min: 2, max: 1 }),
    () => float({ min: NaN }),
    () => list(String),
    () => frame({ n: "Integer" }),
  ]) {
    throws(t, misuse, failure("INVALID_ARGUMENT"));
  }
});

test("only forAll needs fast-check", async (t) => {
  const main = () => {
    const modules = require("node:module");
    const resolve = modules._resolveFilename;
    modules._resolveFilename = (name, ...rest) => resolve(name === "fast-check" ? "not-installed" : name, ...rest);
    const { expectEqual, expectThrows, forAll, int, list } = require("pipeframe/testing");
    expectEqual(1, 1);
    const lists = list(int);
    console.log(expectThrows(() => forAll(lists, () => {})).message);
  };
  t.regex((await inProcess(main)).stdout, /^forAll needs the package fast-check\. Install it/);
});
