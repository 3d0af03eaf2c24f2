// The JS side of a query is written as generators, which yield wherever the event loop may run. An async terminal
// pauses at those points and its Sync twin does not, so both share one implementation.

import { PipeframeError } from "../error";
import * as native from "../native";
import type { Slice } from "../rows/decode";
import type { Output } from "../rows/output";
import type { Steps } from "../task";

export function finishNow<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** Reads the `rows` rows of the last event's table into `output`, and yields between slices. */
export function* assemble<Result>(query: native.QueryId, rows: number, output: Output<Result>): Steps<Result> {
  const assembly = output.start(rows);
  for (let offset = 0; offset < rows;) {
    if (offset > 0) yield;
    const slice = readSlice(query, Math.min(output.sliceRows, rows - offset));
    assembly.add(slice, offset);
    offset += slice[0];
  }
  return assembly.result();
}

/** Reads the next slice of a table, which must have rows left. */
export function readSlice(query: native.QueryId, maxRows: number): Slice {
  const slice = native.read(query, maxRows);
  if (slice[0] > 0) return slice;
  throw new PipeframeError("INTERNAL", "a query gave fewer rows than it announced.");
}
