import test from "ava";
import assert from "node:assert/strict";
import fc from "fast-check";
import { DataFrame, PipeframeError } from "pipeframe";
import { holdsForAll } from "../../support/laws.mjs";

const textOf = (units, maxLength) => fc.string({ unit: fc.constantFrom(...units), maxLength });
const awkward = textOf([..."ab1é,;|\t\"' \n\r=-`\ufeff", "Total", "sep=", "n/a"], 3);

const tables = fc
  .uniqueArray(awkward, { minLength: 1, maxLength: 3 })
  .chain((names) =>
    fc
      .array(fc.tuple(...names.map(() => fc.option(awkward, { freq: 3 }))), { maxLength: 5 })
      .map((rows) => ({ names, rows })),
  );

test("written CSV reads back, whatever its names and texts", (t) => {
  holdsForAll(t, tables, ({ names, rows }) => {
    const schema = Object.fromEntries(names.map((name) => [name, "String"]));
    const cells = Object.fromEntries(names.map((name, at) => [name, rows.map((row) => row[at])]));
    const text = DataFrame.toCsvSync(DataFrame.fromColumns(cells, { schema }));
    assert.deepEqual(DataFrame.toColumnsSync(DataFrame.readCsvSync(Buffer.from(text), { schema })), cells);
  });
});

test("any text is read as CSV or refused as malformed", (t) => {
  holdsForAll(t, textOf([...'a1é,;." \n\r', "\r\n", "```", "sep=", "1/2/2024"], 30), (text) => {
    try {
      DataFrame.readCsvSync(Buffer.from(text));
    } catch (error) {
      assert.ok(error instanceof PipeframeError && error.code === "MALFORMED_INPUT", error);
    }
  });
});

test("a JSON value that is declared String reads as it was written", (t) => {
  holdsForAll(t, fc.jsonValue({ maxDepth: 3, stringUnit: "grapheme" }), (value) => {
    const frame = DataFrame.readJsonSync(Buffer.from(JSON.stringify([{ v: value }])), { schema: { v: "String" } });
    const expected = value === null || typeof value === "string" ? value : JSON.stringify(value);
    assert.deepEqual(DataFrame.toColumnsSync(frame), { v: [expected] });
  });
});
