// A user's test file for Jest, which tools.shipping.mjs runs in the environments `node` and `jsdom`.

const { createReadStream, readFileSync, writeFileSync } = require("node:fs");
const { pathToFileURL } = require("node:url");
const { DataFrame, Expr, PipeframeError, col, lit, pipe } = require("pipeframe");
const { expectEqual, expectThrows } = require("pipeframe/testing");

const ROWS = [{ id: 1, at: new Date(0), raw: Uint8Array.of(7), tags: ["a"], point: { x: 0.5 } }];
const frame = DataFrame.fromRows(ROWS);

test("errors", async () => {
  expect(() => DataFrame.sort("idd")(frame)).toThrow(PipeframeError);
  const failing = DataFrame.toRows(DataFrame.select([pipe(col("id"), Expr.mul(1000), Expr.cast("Int8"))])(frame));
  await expect(failing).rejects.toBeInstanceOf(Error);
  await expect(failing).rejects.toMatchObject({ name: "PipeframeError", code: expect.stringMatching(/^[A-Z_]+$/) });
  expectThrows(() => readFileSync("missing"), Error);
});

test("results", async () => {
  expect(await DataFrame.toRows(frame)).toStrictEqual(ROWS);
  expect(await DataFrame.toTypedArrays(DataFrame.select(["id"])(frame))).toStrictEqual({ id: Float64Array.of(1) });
  expect(await DataFrame.toArrow(frame)).toBeInstanceOf(Uint8Array);
  expect(lit(Uint8Array.of(7)).value).toStrictEqual(Uint8Array.of(7));
  expect(col("a")).toEqual(col("a"));
});

test("inputs", async () => {
  const url = pathToFileURL(`${process.pid}.csv`);
  writeFileSync(url, "a\n1\n");
  for (const input of [url, new URL(url.href), readFileSync(url), createReadStream(url)]) {
    expectEqual([{ a: 1 }], await DataFrame.readCsv(input, { signal: new AbortController().signal }));
  }
});

test("fake timers", async () => {
  jest.useFakeTimers();
  try {
    expectEqual(ROWS, await DataFrame.toRows(frame));
  } finally {
    jest.useRealTimers();
  }
});

test("a second copy", () => {
  jest.resetModules();
  const second = require("pipeframe").DataFrame;
  expect(second.toRowsSync(second.fromRows(ROWS))).toStrictEqual(ROWS);
  expect(() => second.sort("idd")(second.fromRows(ROWS))).toThrow(PipeframeError);
  expect(() => second.columns(frame)).toThrow("another copy of pipeframe");
});

test("a check that fails", () => expectEqual([{ x: 2 }], DataFrame.fromRows([{ x: 1 }])));
