// Every type reads back equal from every format.

import test from "ava";
import { DataFrame, pipe } from "pipeframe";
import { temporaryFile } from "../support/files.mjs";
import { SAMPLES } from "../support/samples.mjs";

for (const format of ["Csv", "Ndjson", "Parquet", "Arrow"]) {
  for (const [type, values] of SAMPLES) {
    test(`${format}: ${JSON.stringify(type)} reads back`, async (t) => {
      const [path, schema, cells] = [temporaryFile(t, "data", ""), { v: type }, { v: [null, ...values, null] }];
      await pipe(DataFrame.fromColumns(cells, { schema }), DataFrame[`write${format}`](path));
      // A text does not hold its types.
      const options = format === "Csv" || format === "Ndjson" ? { schema } : {};
      for (const frame of [
        DataFrame[`scan${format}`](path, options),
        await DataFrame[`read${format}`](path, options),
      ]) {
        t.deepEqual(DataFrame.schema(frame), schema);
        t.deepEqual(await DataFrame.toColumns(frame), cells);
      }
    });
  }
}
