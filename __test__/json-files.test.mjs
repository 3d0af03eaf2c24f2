import test from "ava";
import { DataFrame, pipe } from "pipeframe";
import { failure, rejects } from "./support/failures.mjs";
import { temporaryFile } from "./support/files.mjs";
import { yields } from "./support/frames.mjs";
import { date } from "./support/values.mjs";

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
