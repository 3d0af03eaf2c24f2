// Applies a function of the user's own to the table that a query hands over, and sends the results back.

import { PipeframeError, quoted, shown } from "../error";
import * as native from "../native";
import type { Field } from "../rows/column";
import { slots } from "../rows/decode";
import { encodeResults } from "../rows/encode";
import { arraysOutput } from "../rows/output";
import { isList, lengthOf, shownCell } from "../rows/type-guards";
import type { Steps, UserFunction } from "../task";
import { assemble } from "./coroutine";

/**
 * How many times a udf is called between two chances to yield. The number is small, since one call may take any time.
 */
const STEP_CALLS = 64;

export function* answerCall(query: native.QueryId, fn: UserFunction, rows: number): Steps<void> {
  const { name, args, returns } = fn.declared;
  const schema = args.map((type, at): Field => [`argument ${at + 1}`, fn.mode === "group" ? { List: type } : type]);
  const columns = yield* assemble(query, rows, arraysOutput(schema));

  let results: ArrayLike<unknown>;
  if (fn.mode === "batch") {
    results = rows === 0 ? [] : callOnce(fn, columns, rows);
  } else {
    const cells = slots(rows);
    for (let from = 0; from < rows; from += STEP_CALLS) {
      yield callEach(fn, columns, from, Math.min(from + STEP_CALLS, rows), cells);
    }
    results = cells;
  }
  native.reply(query, encodeResults(results, rows, returns, name));
}

function callOnce({ run, declared }: UserFunction, columns: unknown[][], rows: number): ArrayLike<unknown> {
  let results: unknown;
  try {
    results = run(...columns);
  } catch (cause) {
    throw failureOf(`the function ${quoted(declared.name)}`, cause);
  }
  if (isList(results) && lengthOf(results) === rows) return results;
  const got = isList(results) ? `an array of ${results.length}` : shownCell(results);
  const problem = `must return an array with a value for each of its ${rows} rows, but returned ${got}.`;
  throw new PipeframeError("TYPE_MISMATCH", `the function ${quoted(declared.name)} ${problem}`);
}

function callEach(
  { run, declared }: UserFunction,
  columns: unknown[][],
  from: number,
  to: number,
  out: unknown[],
): void {
  const [first = [], second = []] = columns;
  let row = from;
  try {
    // The usual arities need no array of arguments.
    if (columns.length === 1) for (; row < to; row++) out[row] = run(first[row]);
    else if (columns.length === 2) for (; row < to; row++) out[row] = run(first[row], second[row]);
    else for (; row < to; row++) out[row] = run(...columns.map((column) => column[row]));
  } catch (cause) {
    const args = columns.map((column) => shownCell(column[row])).join(", ");
    throw failureOf(`the function ${quoted(declared.name)}${args && `, given ${args},`}`, cause);
  }
}

/** The error for when the user's own code has thrown `cause`. */
export function failureOf(culprit: string, cause: unknown): PipeframeError {
  return new PipeframeError("UDF_FAILED", `${culprit} failed: ${reasonOf(cause)}`, { cause });
}

/** The message of an error, or else what was thrown. */
export function reasonOf(thrown: unknown): string {
  const message = (thrown as Partial<Error> | null | undefined)?.message;
  return typeof message === "string" ? message : shown(thrown);
}
