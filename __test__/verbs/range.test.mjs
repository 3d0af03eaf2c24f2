// `DataFrame.range` and SQL's `generate_series`.

import test from "ava";
import { DataFrame, pipe } from "pipeframe";

const { range, sql, toColumnsSync } = DataFrame;
const values = (frame) => Object.values(toColumnsSync(frame))[0];
const days = (frame) => values(frame).map((day) => day.toISOString().slice(0, 16));

test("a range leaves out its end, and counts down with a negative step", (t) => {
  t.deepEqual(
    [range(2, 5), range(0, 10, { step: 5 }), range(3, 0, { step: -2 }), range(3, 3), range(3, 0)].map(values),
    [[2, 3, 4], [0, 5], [3, 1], [], []],
  );
  t.deepEqual(DataFrame.schema(range(0, 1, { name: "n" })), { n: "Int64" });
});

test("times step by the calendar from the start", (t) => {
  const months = range(new Date("2024-01-31"), new Date("2024-04-30"), { step: "1 month" });
  t.deepEqual(days(months), ["2024-01-31T00:00", "2024-02-29T00:00", "2024-03-31T00:00"]);
  t.deepEqual(days(range(new Date("2024-01-01"), new Date("2024-01-02T01:00Z"))), [
    "2024-01-01T00:00",
    "2024-01-02T00:00",
  ]);
});

test("a long range is computed as far as it is read", (t) => {
  t.deepEqual(values(pipe(range(0, Number.MAX_SAFE_INTEGER), DataFrame.limit(2, 250_000))), [250_000, 250_001]);
  t.deepEqual(values(sql("SELECT sum(value) FROM r", { r: range(0, 1_000_001) })), [500_000_500_000]);
  t.throws(() => DataFrame.toRowsSync(range(0, 1e12)), { code: "LIMIT_EXCEEDED" });
});

test("generate_series includes its end", (t) => {
  for (const [text, expected] of [
    ["SELECT * FROM generate_series(1, 3)", [1, 2, 3]],
    ["SELECT n FROM generate_series(10, 2 * 2, -3) AS s (n)", [10, 7, 4]],
    ["SELECT g FROM generate_series(1, @last) g", [1, 2]],
    ["SELECT * FROM generate_series(1, NULL)", []],
  ]) {
    t.deepEqual(values(sql(text, {}, { params: { last: 2 } })), expected, text);
  }
  const hours = "SELECT * FROM generate_series(DATE '2024-01-01', DATE '2024-01-02', INTERVAL '12 hours')";
  t.deepEqual(days(sql(hours, {})), ["2024-01-01T00:00", "2024-01-01T12:00", "2024-01-02T00:00"]);
});

test("toSql spells a range", (t) => {
  for (const frame of [
    range(-5, 9, { step: 4, name: "a b" }),
    range(1, 1),
    range(new Date(0), new Date(1e10), { step: "1 month 2 hours" }),
  ]) {
    t.deepEqual(toColumnsSync(sql(DataFrame.toSql({})(frame), {})), toColumnsSync(frame));
  }
});

test("bad ends and steps are refused", (t) => {
  const [one, two] = [new Date(0), new Date(1)];
  for (const args of [
    [0, 1.5],
    [0, 5, { step: 0 }],
    [0, two],
    [one, 5],
    [one, two, { step: 1 }],
    [one, two, { step: "often" }],
    [one, new Date(NaN)],
    [0, 5, { step: "1 day" }],
  ]) {
    t.throws(() => range(...args), { code: "INVALID_ARGUMENT", message: /^range: / });
  }
  t.throws(() => sql("SELECT * FROM generate_series(1, 'a')", {}), { code: "TYPE_MISMATCH" });
  t.throws(() => sql("SELECT * FROM r, LATERAL generate_series(1, value)", { r: range(0, 1) }), {
    code: "UNSUPPORTED",
  });
});
