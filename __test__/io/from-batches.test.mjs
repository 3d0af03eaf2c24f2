// Frames of iterables, and the option `parse`.

import test from "ava";
import { DataFrame, pipe } from "pipeframe";
import { failure, fails, rejects, throws } from "../support/failures.mjs";
import { date, range, utc } from "../support/values.mjs";

test("all rows decide the types, however they come", async (t) => {
  const rows = [
    ...range(40_000, (n) => ({ n, tags: [n], more: { a: null } })),
    { n: 0.5, late: "x", more: { a: 1, b: true } },
  ];
  async function* inArrays() {
    for (let at = 0; at < rows.length; at += 999) yield rows.slice(at, at + 999);
  }
  const expected = DataFrame.fromRows(rows);
  for (const source of [rows, new Set(rows), inArrays(), [rows.slice(0, 5), [], ...rows.slice(5)]]) {
    const frame = await DataFrame.fromBatches(source);
    t.deepEqual(DataFrame.schema(frame), DataFrame.schema(expected));
    t.is(DataFrame.toCsvSync(frame), DataFrame.toCsvSync(expected));
  }
  t.deepEqual(DataFrame.schema(await DataFrame.fromBatches([], { schema: { n: "Int8" } })), { n: "Int8" });
});

test("a cursor may fill the same object again", async (t) => {
  function* reusing(row = {}) {
    for (const n of [1, 2]) yield Object.assign(row, { n });
  }
  t.deepEqual(DataFrame.toColumnsSync(await DataFrame.fromBatches(reusing())), { n: [1, 2] });
});

test("a failure names its row and closes the cursor, and an abort does not wait for one", async (t) => {
  let isClosed = false;
  async function* cursor() {
    try {
      yield range(2000, (n) => ({ n }));
      yield [{ n: "x" }];
    } finally {
      isClosed = true;
    }
  }
  t.like(await rejects(t, () => DataFrame.fromBatches(cursor()), failure("TYPE_MISMATCH")), { row: 2001, column: "n" });
  t.true(isClosed);
  const stalled = { [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}) }) };
  await t.throwsAsync(DataFrame.fromBatches(stalled, { signal: AbortSignal.abort(new Error("late")) }), {
    message: "late",
  });
  await rejects(t, () => DataFrame.fromBatches([DataFrame.fromRows([])]), failure("INVALID_ARGUMENT", "concat"));
  await rejects(t, () => DataFrame.fromBatches("rows"), failure("INVALID_ARGUMENT", "iterable"));
});

const schema = {
  id: "Int64",
  big: "BigInt",
  price: { Decimal: [6, 2] },
  paid: "Boolean",
  day: "Date",
  inner: { Struct: { at: "Datetime", sizes: { List: "Float64" } } },
};
const GIVEN = [
  {
    id: "7",
    big: "9007199254740993",
    price: "1.006",
    paid: 1,
    day: "2031-02-03",
    inner: { at: "2031-02-03 04:05:06+01", sizes: ["1.5", 2] },
  },
  { id: 8, big: 5n, price: 2, paid: "false", day: null, inner: { at: utc("2031-01-01T00:00"), sizes: [] } },
];
const PARSED = [
  {
    id: 7,
    big: 2n ** 53n + 1n,
    price: "1.01",
    paid: true,
    day: date("2031-02-03"),
    inner: { at: utc("2031-02-03T03:05:06"), sizes: [1.5, 2] },
  },
  { id: 8, big: 5n, price: "2.00", paid: false, day: null, inner: { at: utc("2031-01-01T00:00"), sizes: [] } },
];

test("parse reads texts as cast does, beside values of the type itself", async (t) => {
  const prepared = DataFrame.prepare(schema, (frame) => frame, { parse: true });
  for (const copies of [1, 10_000]) {
    const [given, parsed] = [GIVEN, PARSED].map((rows) => range(copies, () => rows).flat());
    t.deepEqual(DataFrame.toRowsSync(DataFrame.fromRows(given, { schema, parse: true })), parsed);
    t.deepEqual(DataFrame.toRowsSync(await DataFrame.fromBatches(given, { schema, parse: true })), parsed);
    t.deepEqual(await prepared.run(given), parsed);
  }
  t.deepEqual(
    GIVEN.map((row) => prepared.runOne(row)),
    PARSED,
  );
  throws(t, () => DataFrame.fromRows(GIVEN, { schema }), failure("TYPE_MISMATCH"));
});

test("parse refuses what cast would, and leaves other columns alone", async (t) => {
  const options = { schema: { n: "Int8", ok: "Boolean" }, parse: true };
  t.like(
    throws(t, () => DataFrame.fromRows([{ n: 1 }, { n: "300" }], options), failure("CAST_FAILED")),
    { row: 2, column: "n" },
  );
  throws(t, () => DataFrame.fromRows([{ ok: 2 }], options), failure("TYPE_MISMATCH"));
  await fails(
    t,
    () => DataFrame.prepare(options.schema, (frame) => frame, { parse: true }).runOne({ n: "x" }),
    failure("CAST_FAILED"),
  );
  t.deepEqual(pipe(DataFrame.fromRows([{ zip: "007" }], options), DataFrame.toColumnsSync).zip, ["007"]);
});
