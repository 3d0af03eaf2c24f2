// Frames as streams of bytes.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import test from "ava";
import { DataFrame, Expr, col, engineStats, pipe } from "pipeframe";
import { failure, rejects, throws } from "../support/failures.mjs";
import { temporaryFolder } from "../support/files.mjs";

const numbered = (rows) =>
  DataFrame.sql(`SELECT n, CAST(n AS TEXT) || 'é' AS text FROM generate_series(1, ${rows}) s (n)`, {});
const bytesOf = async (stream) => Buffer.from(await new Response(stream).arrayBuffer());

const FORMATS = [
  ["csv", "writeCsv", { separator: ";", bom: true }],
  ["ndjson", "writeNdjson"],
  ["json", "writeJson"],
  ["arrow", "writeArrow", { compression: "lz4" }],
  ["parquet", "writeParquet", { compression: "snappy" }],
];

for (const [format, writer, options] of FORMATS) {
  test.serial(`a stream of ${format} has the bytes of ${writer}`, async (t) => {
    for (const rows of [0, 1, 300_000]) {
      const path = join(temporaryFolder(t), "out");
      await DataFrame[writer](path, options)(numbered(rows));
      t.true((await bytesOf(DataFrame.toStream(format, options)(numbered(rows)))).equals(readFileSync(path)));
    }
  });
}

test.serial("JSON is one array", async (t) => {
  for (const rows of [0, 1, 20_000]) {
    t.deepEqual(
      await new Response(DataFrame.toStream("json")(numbered(rows))).json(),
      DataFrame.toRowsSync(numbered(rows)),
    );
  }
});

test.serial("a stream computes only a little ahead, and cancelling it ends the query", async (t) => {
  let calls = 0;
  const counted = Expr.udf({ name: "counted", args: ["Int64"], returns: "Int64" }, (n) => (calls++, n));
  const reader = pipe(numbered(1e9), DataFrame.select([counted(col("n"))]), DataFrame.toStream("csv")).getReader();
  await setTimeout(20);
  t.is(calls, 0);
  t.is(
    Buffer.from((await reader.read()).value)
      .toString()
      .split("\n")[1],
    "1",
  );
  await setTimeout(100);
  t.true(calls < 5e6, String(calls));
  const pending = reader.read();
  await reader.cancel();
  await pending;
  while (engineStats().running + engineStats().waiting > 0) await setTimeout(5);
  t.true((await reader.read()).done);
});

test.serial("a stream outlives its frame, and fails with its query or its signal", async (t) => {
  const frame = DataFrame.fromColumns({ text: ["1", "x"] });
  const [whole, failing] = [frame, DataFrame.select([Expr.cast("Int64")(col("text"))])(frame)].map(
    DataFrame.toStream("csv"),
  );
  DataFrame.dispose(frame);
  t.is(String(await bytesOf(whole)), "text\n1\nx\n");
  await rejects(t, () => failing.getReader().read(), failure("CAST_FAILED"));
  const controller = new AbortController();
  const reader = DataFrame.toStream("ndjson")(numbered(1e9), { signal: controller.signal }).getReader();
  await reader.read();
  controller.abort(new Error("gone"));
  await t.throwsAsync(reader.read(), { message: "gone" });
  throws(t, () => DataFrame.toStream("xml"), failure("INVALID_ARGUMENT", '"parquet"'));
  throws(t, () => DataFrame.toStream("json", { separator: ";" }), failure("INVALID_ARGUMENT", "no option"));
});
