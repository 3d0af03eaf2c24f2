// A damaged file gives rows or an error that blames it, and never ends the process.

import test from "ava";
import { readFileSync } from "node:fs";
import { DataFrame, pipe } from "pipeframe";
import { temporaryFile } from "../support/files.mjs";
import { range } from "../support/values.mjs";

const frame = DataFrame.fromColumns({
  x: range(30, (i) => (i % 7 ? i / 2 : null)),
  l: range(30, (i) => range(i % 3, String)),
});

for (const [format, compression] of [
  ["Parquet", "uncompressed"],
  ["Arrow", "lz4"],
]) {
  test(`${format} with any one byte changed is read or refused`, async (t) => {
    const path = temporaryFile(t, "data", "");
    await pipe(frame, DataFrame[`write${format}`](path, { compression }));
    const [bytes, codes] = [readFileSync(path), new Set()];
    for (const at of bytes.keys()) {
      try {
        DataFrame[`read${format}Sync`](bytes.with(at, 0x7f));
      } catch (error) {
        codes.add(error.code);
      }
    }
    codes.delete("UNSUPPORTED");
    t.deepEqual([...codes], ["MALFORMED_INPUT"]);
  });
}
