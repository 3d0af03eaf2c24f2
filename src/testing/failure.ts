// Builds the error of a failed check, and formats the values in its message.

import { AssertionError } from "node:assert";
import { inspect } from "node:util";
import { isNode } from "../expr/node";
import { inheritsBuiltIn } from "../realm";

/** The error of a failed `check`, whose stack trace starts at the line that called it. */
export function failure(check: Function, message: string, cause?: unknown): AssertionError {
  // Without this operator, Jest would print a comparison of undefined with undefined above the message.
  const error = new AssertionError({ message: `${check.name}: ${message}`, operator: "fail", stackStartFn: check });
  return cause === undefined ? error : Object.assign(error, { cause });
}

/** A value in a message. */
export const printed = (value: unknown): string =>
  isNode(value)
    ? `the expression ${value}`
    : inspect(value, { depth: 4, breakLength: 100, maxArrayLength: 20, maxStringLength: 200 });

/** What was thrown, without its stack trace. */
export const thrownText = (thrown: unknown): string =>
  isError(thrown) ? `${thrown.name}: ${thrown.message}` : printed(thrown);

export const isError = (value: unknown): value is Error => inheritsBuiltIn(value, "Error");

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === "function";
