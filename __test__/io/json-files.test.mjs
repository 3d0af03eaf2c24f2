import test from "ava";
import { DataFrame, pipe } from "pipeframe";
import { failure, rejects } from "../support/failures.mjs";
import { temporaryFile } from "../support/files.mjs";
import { yields } from "../support/frames.mjs";
import { date, range } from "../support/values.mjs";

async function reads(t, reader, text, options, expected) {
  await yields(t, await DataFrame[reader](temporaryFile(t, "input.json", text), options), [], expected);
  await yields(t, DataFrame[`${reader}Sync`](Buffer.from(text), options), [], expected);
}

test(
  "readNdjson takes every line's keys",
  reads,
  "readNdjson",
  '{"a":1}\n\n{"b":"\\u00e9","a":0.5}\n',
  {},
  {
    a: [1, 0.5],
    b: [null, "é"],
  },
);
test(
  "readJson takes nested values and ISO dates",
  reads,
  "readJson",
  '[{"on":"2024-02-29","p":{"tags":[1]}},{}]',
  {},
  {
    on: [date("2024-02-29"), null],
    p: [{ tags: [1] }, null],
  },
);
test("at finds the records in a document", reads, "readJson", '{"n":1,"items":[{"a":1}]}', { at: "items" }, { a: [1] });
test(
  "a declared String takes numbers as written",
  reads,
  "readJson",
  '[{"id":1.50},{"id":12345678901234567890}]',
  {
    schema: { id: "String" },
  },
  { id: ["1.50", "12345678901234567890"] },
);

test("a broken line is refused with its file and line", async (t) => {
  const path = temporaryFile(t, "log.ndjson", '{"a":1}\n{"a":2}\n{"a":\n{"a":4}\n');
  await rejects(t, () => DataFrame.readNdjson(path), failure("MALFORMED_INPUT", "log.ndjson", /line [34]\b/));
});

test("written NDJSON reads back", async (t) => {
  const cells = { s: ['"é"\n', null], n: [1, null], list: [[0.5], []] };
  const path = temporaryFile(t, "output.ndjson", "");
  await pipe(DataFrame.fromColumns(cells), DataFrame.writeNdjson(path));
  await yields(t, DataFrame.scanNdjson(path), [], cells);
});

const ROWS = { a: [1, 2] };
test("readJson takes lines", reads, "readJson", '{"a":1}\n{"a":2}\n', {}, ROWS);
test("readNdjson takes an array", reads, "readNdjson", '\ufeff[\n{"a":1},\n{"a":2}\n]', {}, ROWS);
test("at may be a path", reads, "readJson", '{"x":[0],"p":{"q":[{"a":1},{"a":2}],"n":2},"y":{}}', { at: "p.q" }, ROWS);
test(
  "a long integer is a BigInt",
  reads,
  "readJson",
  '[{"a":1},{"a":9007199254740993}]',
  {},
  { a: [1n, 2n ** 53n + 1n] },
);
test("a declared key may be absent", reads, "readJson", '[{"a":1}]', { schema: { b: "Date" } }, { a: [1], b: [null] });
test(
  "a declared String takes any value",
  reads,
  "readJson",
  '[{"a":{"b": 1}},{"a":true}]',
  { schema: { a: "String" } },
  {
    a: ['{"b": 1}', "true"],
  },
);

for (const [what, text, options, ...parts] of [
  ["text among numbers", '[{"p":{"n":1}},\n{"p":{"n":"n/a"}}]', {}, "line 2", '"p.n"', "schema"],
  ["an integer that no type holds", '[{"a":123456789012345678901}]', {}, "schema"],
  ["a key that comes twice", '[{"a":1,"a":2}]', {}, "twice"],
  ["half a surrogate pair", '[{"a":"\\ud83e"}]', {}, "surrogate"],
  ["a trailing comma", '[{"a":1},\n]', {}, "line 2", "trailing comma"],
  ["a row that is no object", "[1]", {}, "object"],
  ["text after the document", '[{"a":1}]\n[{"a":2}]', {}, "line 2"],
  ["an object around the records", '{"items":[{"a":1}]}', {}, '{ at: "items" }'],
  ["a key for at that is not there", '{"items":[]}', { at: "item" }, 'Did you mean "items"?'],
]) {
  test(`${what} is refused`, async (t) => {
    const path = temporaryFile(t, "input.json", text);
    await rejects(t, () => DataFrame.readJson(path, options), failure("MALFORMED_INPUT", "input.json", ...parts));
  });
}

test("a long document is read whole, and its last record counts", async (t) => {
  const items = range(40_000, (n) => ({ n, s: `"}],{${n}\\` }));
  const text = JSON.stringify(
    { before: range(30_000), items: [...items, { n: 0.5, late: true }], after: [1] },
    null,
    1,
  );
  const { n, s, late } = DataFrame.toColumnsSync(await DataFrame.readJson(Buffer.from(text), { at: "items" }));
  t.deepEqual([n.length, n.at(-1), s.at(-2), late.at(-1)], [40_001, 0.5, items.at(-1).s, true]);
});
