// Checks of what a CSV file gives.

import { DataFrame } from "pipeframe";
import { failure, fails } from "./failures.mjs";
import { temporaryFile } from "./files.mjs";
import { yields } from "./frames.mjs";

/** A file of this content gives these columns, whether it is scanned or read. */
export async function reads(t, content, options, expected) {
  const path = temporaryFile(t, "input.csv", content);
  await yields(t, DataFrame.scanCsv(path, options), [], expected);
  await yields(t, await DataFrame.readCsv(path, options), [], expected);
}

/** A file of this content is refused with these parts in the message, whether it is scanned or read. */
export async function refusesFile(t, content, options, ...parts) {
  const path = temporaryFile(t, "input.csv", content);
  const expected = failure("MALFORMED_INPUT", "input.csv", ...parts);
  await fails(t, () => DataFrame.toRows(DataFrame.scanCsv(path, options)), expected);
  await fails(t, () => DataFrame.readCsv(path, options), expected);
}
