// JS work for a query, written once for a function and its Sync twin: it yields wherever the event loop may run.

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

/** Reads the `rows` rows of the last event's table into `output`, a slice a step. */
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

/** The next rows of a table that has some left. */
export function readSlice(query: native.QueryId, maxRows: number): Slice {
  const slice = native.read(query, maxRows);
  if (slice[0] > 0) return slice;
  throw new PipeframeError("INTERNAL", "a query gave fewer rows than it announced.");
}
