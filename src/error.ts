// The one error class, and the wording that its messages share.

import type { ErrorCode } from "./generated/wire";

export type { ErrorCode };

/** How many calls inside the library may lie between a mistake and its error. */
const OWN_CALLS = 16;

/**
 * Every failure of pipeframe. The message says what is wrong, where, and what to do; `code` is for programs.
 *
 * @example
 * new PipeframeError("OVERFLOW", "the sum is too large.").code; // "OVERFLOW"
 * @category Errors
 */
export class PipeframeError extends Error {
  /** Always `"PipeframeError"`. */
  override readonly name = "PipeframeError";
  /** What kind of failure this is. */
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: { readonly cause?: unknown }) {
    super(message, options);
    // The trace is taken again with more room, or the library's own calls would crowd out the caller's line.
    const limit = Error.stackTraceLimit;
    Reflect.set(Error, "stackTraceLimit", limit && limit + OWN_CALLS);
    Error.captureStackTrace(this, new.target);
    Reflect.set(Error, "stackTraceLimit", limit);
    this.code = code;
  }
}

/** @internal */
export const invalid = (message: string): PipeframeError => new PipeframeError("INVALID_ARGUMENT", message);

/** @internal `text` in double quotes, cut to a length that fits a message. */
export const quoted = (text: string): string => JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);

const ownKinds: [is: (value: object) => boolean, words: string][] = [];

/** @internal Has messages call the values that pass `is` by these words. Their classes live above this module. */
export function showAs(words: string, is: (value: object) => boolean): void {
  ownKinds.push([is, words]);
}

/** @internal A value as a message shows it. Runs none of the value's own code. */
export function shown(value: unknown): string {
  switch (typeof value) {
    case "string":
      return quoted(value);
    case "bigint":
      return `${value}n`;
    case "function":
      return "a function";
    case "symbol":
      return "a symbol";
    case "object":
      if (value === null) return "null";
      if (Array.isArray(value)) return "an array";
      if (value instanceof Date) return Number.isNaN(Date.prototype.getTime.call(value)) ? "an invalid Date" : "a Date";
      if (value instanceof Promise) return "a Promise";
      return ownKinds.find(([is]) => is(value))?.[1] ?? "an object";
    default:
      return String(value);
  }
}
