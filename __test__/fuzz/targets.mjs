// A target has `make(random)`, which gives an input, and `run(input)`, which may refuse it and must not break.

import { PipeframeError } from "pipeframe";
import * as buffers from "./buffers.mjs";
import * as csv from "./csv.mjs";
import * as json from "./json.mjs";
import * as sql from "./sql.mjs";

export const TARGETS = { json, sql, csv, buffers };

/** Whether the target took the input. Throws for a finding: anything but a result or a refusal that blames the input. */
export function accepts(target, input) {
  try {
    target.run(input);
    return true;
  } catch (error) {
    if (error instanceof PipeframeError && (error.code !== "INTERNAL" || target.expects?.(error))) return false;
    throw error;
  }
}
