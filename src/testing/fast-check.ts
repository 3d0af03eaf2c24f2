// fast-check, which is loaded by the first property test, so that the other checks work without it.

import { PipeframeError } from "../error";

export type FastCheck = typeof import("fast-check");

export function fastCheck(): FastCheck {
  try {
    return require("fast-check") as FastCheck;
  } catch (cause) {
    if (Object(cause).code !== "MODULE_NOT_FOUND") throw cause;
    const message = "forAll needs the package fast-check. Install it with `npm install --save-dev fast-check`.";
    throw new PipeframeError("UNSUPPORTED", message, { cause });
  }
}
