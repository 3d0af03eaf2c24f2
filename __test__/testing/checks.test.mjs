import test from "ava";
import { DataFrame, Expr, PipeframeError, col, pipe } from "pipeframe";
import * as kit from "pipeframe/testing";
import { failsWith } from "../support/checks.mjs";
import { failure, throws } from "../support/failures.mjs";
import { SAMPLES } from "../support/samples.mjs";
import { range } from "../support/values.mjs";

const { expectApprox, expectEqual, expectErr, expectFalse, expectNone, expectNotEqual, expectOk } = kit;
const { expectSome, expectThrows, expectTrue } = kit;
const frameOf = DataFrame.fromColumns;
const pets = frameOf({ name: ["Rex", "Tom"], kg: [9.5, null] });
const boom = () => {
  throw new RangeError("boom");
};
const loop = (name) => {
  const node = { name };
  return Object.assign(node, { next: node });
};
const anyOrder = { rowOrder: false };

// A title, a call that passes, one that fails, and its message.
for (const [title, passes, fails, message] of [
  ["true", () => expectTrue(true), () => expectTrue(1), "expectTrue: expected true, but got 1."],
  ["false", () => expectFalse(false), () => expectFalse(null), "expectFalse: expected false, but got null."],
  ["some", () => expectSome(0), () => expectSome(undefined), "expectSome: expected a value, but got undefined."],
  ["none", () => expectNone(null), () => expectNone(""), "expectNone: expected null or undefined, but got ''."],
  ["scalars", () => expectEqual([NaN, 0], [NaN, -0]), () => expectEqual(1, 1n), "expectEqual: expected 1, but got 1n."],
  [
    "nested values",
    () => expectEqual({ a: [new Date(5)], b: new Map([[1, 2]]) }, { b: new Map([[1, 2]]), a: [new Date(5)] }),
    () => expectEqual({ a: [1, 2] }, { a: [1] }),
    "expectEqual: at .a[1], expected 2, but got nothing.",
  ],
  [
    "values that contain themselves",
    () => expectEqual(loop("a"), loop("a")),
    () => expectEqual(loop("a"), loop("b")),
    "expectEqual: at .name, expected 'a', but got 'b'.",
  ],
  [
    "expressions",
    () => expectEqual(Expr.sql("a + 1"), pipe(col("a"), Expr.add(1))),
    () => expectEqual(col("a"), pipe(col("a"), Expr.add(1))),
    "expectEqual: expected the expression a, but got the expression a + 1.",
  ],
  [
    "the cells of frames",
    () => expectEqual(pets, DataFrame.limit(5)(pets)),
    () => expectEqual(pets, frameOf({ name: ["Rex", "null"], kg: [9.25, null] })),
    [
      "expectEqual: 2 cells differ.",
      "  row  column  expected  actual",
      "    1  kg      9.5       9.25",
      "    2  name    'Tom'     'null'",
    ],
  ],
  [
    "the schemas of frames",
    () => expectEqual(frameOf({}), frameOf({})),
    () => expectEqual(frameOf({ n: [1] }), frameOf({ n: Int32Array.of(1) })),
    'expectEqual: the schemas differ at column 1: expected "n" (Int64), but got "n" (Int32).',
  ],
  [
    "a frame and rows",
    () => expectEqual([{ kg: 9.5, name: "Rex" }, { name: "Tom" }], pets),
    () => expectEqual(pets, [{ name: "Rex", kg: 9.5 }]),
    [
      "expectEqual: expected 2 rows, but got 1; 2 cells differ.",
      "  row  column  expected  actual",
      "    2  name    'Tom'     (no row)",
      "    2  kg      null      (no row)",
    ],
  ],
  [
    "keys that the frame lacks",
    () => expectEqual([], DataFrame.limit(0)(pets)),
    () => expectEqual([{ nme: "Rex" }], pets),
    'expectEqual: the rows have a key "nme", but the frame has no such column.',
  ],
  [
    "frames in any order",
    () => expectEqual(pets, DataFrame.sort("name", { descending: true })(pets), anyOrder),
    () => expectEqual(frameOf({ n: [1, 1, 2] }), frameOf({ n: [2, 1, 2] }), anyOrder),
    ["expectEqual: the rows differ, in any order.", "1 missing:", "  n: 1", "1 unexpected:", "  n: 2"],
  ],
  [
    "arrays in any order",
    () => expectEqual([{ a: 1, b: [0] }, 2], [2, { b: [-0], a: 1 }], anyOrder),
    () => expectEqual([1], [1, "1"], anyOrder),
    ["expectEqual: the rows differ, in any order.", "1 unexpected:", "  '1'"],
  ],
  [
    "what JS would round",
    () => expectEqual(...range(2, () => DataFrame.sql("SELECT 9007199254740993 AS n", {}))),
    () => expectEqual(...[1, 2].map((n) => DataFrame.sql(`SELECT TIMESTAMP '2024-01-01 00:00:00.00000${n}' AS t`, {}))),
    /t +'2024-01-01 00:00:00\.000001' +'2024-01-01 00:00:00\.000002'/,
  ],
  ["inequality", () => expectNotEqual(pets, []), () => expectNotEqual([1], [1]), "expectNotEqual: both are [ 1 ]"],
  [
    "near numbers",
    () => expectApprox(0.01, [3.14, NaN, Infinity, null], [Math.PI, NaN, Infinity, null]),
    () => expectApprox(0.001, [1, 3.14], Float64Array.of(1, 3.15)),
    "expectApprox: with a tolerance of 0.001, at [1], expected 3.14, but got 3.15.",
  ],
  [
    "near frames",
    () => expectApprox(0.1, [{ d: 1 }], frameOf({ d: ["1.05"] }, { schema: { d: { Decimal: [3, 2] } } })),
    () => expectApprox(1, pets, frameOf({ name: ["Rex", "Tom"], kg: [9.75, 0] })),
    /^expectApprox: with a tolerance of 1, 1 cell differs\.\n.*\n +2 +kg +null +0$/,
  ],
  ["a result", () => expectOk(() => 1), () => expectOk(boom), "expectOk: expected success, but got RangeError: boom"],
  [
    "a Promise that resolves",
    () => expectOk(DataFrame.count(pets)),
    () => expectOk(Promise.reject("no")),
    "expectOk: expected success, but got 'no'",
  ],
  [
    "a Promise that rejects",
    () => expectErr(DataFrame.readCsv("missing.csv"), PipeframeError),
    () => expectErr(async () => 4),
    "expectErr: expected an error, but got 4.",
  ],
  ["a throw", () => expectThrows(boom), () => expectThrows(() => 4), "expectThrows: expected an error, but got 4."],
  [
    "the error that is thrown",
    () => ["oo", /^b/, RangeError, { name: "RangeError", message: /m$/ }].map((like) => expectThrows(boom, like)),
    () => expectThrows(boom, { code: "IO" }),
    "expectThrows: expected an error like { code: 'IO' }, but got RangeError: boom",
  ],
]) {
  test(`checks of ${title}`, async (t) => {
    await t.notThrowsAsync(async () => passes());
    await failsWith(t, fails, message);
  });
}

test("a frame of any type equals itself and its rows, and not its reverse", (t) => {
  for (const [type, values] of SAMPLES.slice(1)) {
    const [frame, reversed] = [
      [...values, null],
      [null, ...values],
    ].map((x) => frameOf({ x }, { schema: { x: type } }));
    t.notThrows(() => {
      expectEqual(DataFrame.toRowsSync(frame), frame);
      expectEqual(frame, reversed, anyOrder);
      expectNotEqual(frame, reversed);
    }, JSON.stringify(type));
  }
});

test("a long table of differences is cut short", (t) =>
  failsWith(
    t,
    () => expectEqual(frameOf({ n: range(500) }), frameOf({ n: range(500, (n) => ~n) })),
    /\n +10 .*\n +and 490 more$/,
  ));

test("checks give the value or the error", async (t) => {
  t.is(expectSome(0), 0);
  t.is(await expectOk(DataFrame.count(pets)), 2);
  t.is(expectErr(boom).message, "boom");
  t.is((await expectThrows(async () => boom())).message, "boom");
});

test("frames and promises count inside Maps, Sets and instances", (t) => {
  class Box {
    constructor(content) {
      this.content = content;
    }
  }
  for (const around of [(it) => new Map([[1, it]]), (it) => new Set([it]), (it) => new Box(it), (it) => [it]]) {
    t.notThrows(() => expectEqual(around(frameOf({ x: [1] })), around(frameOf({ x: [1] }))));
    t.throws(() => expectEqual(around(frameOf({ x: [1] })), around(frameOf({ x: [2] }))), { name: "AssertionError" });
    t.throws(() => expectEqual(around(Promise.resolve(1)), around(Promise.resolve(2))), { name: "AssertionError" });
  }
});

test("long cells are shown where they differ, and lists as they were written", (t) => {
  const cells = (end) => frameOf({ s: ["x".repeat(200) + end], l: [[...range(100, (n) => n), end.length]] });
  const { message } = t.throws(() => expectEqual(cells("a"), cells("bb")));
  t.regex(message, /…x+a' +…x+bb'\n.*99, 1 \] +….*99, 2 \]$/);
});

test("a mock equals only itself", (t) => {
  const one = kit.mock();
  t.notThrows(() => expectEqual([one], [one]));
  t.throws(() => expectEqual([one], [kit.mock()]), { message: "expectEqual: at [0], a mock equals only itself." });
});

test("an error of another code is shown with its own", (t) => {
  const sorted = () => DataFrame.sort("age")(pets);
  t.throws(() => expectThrows(sorted, { code: "OVERFLOW" }), { message: /but got 'COLUMN_NOT_FOUND' in Pipeframe/ });
});

test("a failure's stack trace starts in the test", (t) => {
  t.regex(t.throws(() => void expectEqual(1, 2)).stack.split("\n")[1], /checks\.test\.mjs/);
});

test("a check that is used wrongly says so", (t) => {
  for (const misuse of [
    () => expectApprox(-1, 1, 1),
    () => expectSome(Promise.resolve(null)),
    () => expectThrows(boom, () => true),
    () => expectApprox(1, [], [], anyOrder),
    () => expectNotEqual(pets, DataFrame.collect(pets)),
    () => expectOk(4),
    () => expectThrows(Promise.resolve()),
    () => expectThrows(boom, 4),
    () => expectEqual(1, 1, { order: false }),
    () => expectEqual([1], pets),
  ]) {
    throws(t, misuse, failure("INVALID_ARGUMENT"));
  }
});
