// The one error class, and the wording that its messages share.

import { isDate, isPromise } from "node:util/types";
import type { ErrorCode } from "./generated/wire";
import { brand, foreignBrand } from "./realm";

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
  /** The column that the message names. */
  declare readonly column?: string;
  /** The row that the message names, counted from 1. */
  declare readonly row?: number;
  /** The file that the message names. */
  declare readonly file?: string;
  /** The line of that file, counted from 1. */
  declare readonly line?: number;
  /** The place in a text of SQL, counted from 1. */
  declare readonly position?: {
    /** The line of the text. */
    readonly line: number;
    /** The character of that line. */
    readonly column: number;
  };

  constructor(code: ErrorCode, message: string, options?: { readonly cause?: unknown }) {
    super(message, options);
    // The trace is taken again with more room, or the library's own calls would crowd out the caller's line.
    const limit = Error.stackTraceLimit;
    Reflect.set(Error, "stackTraceLimit", limit && limit + OWN_CALLS);
    Error.captureStackTrace(this, new.target);
    Reflect.set(Error, "stackTraceLimit", limit);
    // Bun gives every error these two, for its place in the program.
    for (const field of ["line", "column"]) Reflect.deleteProperty(this, field);
    this.code = code;
  }

  /** @internal An error from another copy of the library is an instance too. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    if (Function.prototype[Symbol.hasInstance].call(this, value)) return true;
    return this === PipeframeError && foreignBrand(value) === AN_ERROR;
  }
}

const AN_ERROR = "a PipeframeError";
brand(PipeframeError, AN_ERROR);

/** @internal The fields of an error that tell its place. */
export type ErrorPlace = {
  readonly [Field in "column" | "row" | "file" | "line" | "position"]?: PipeframeError[Field] | null;
};

/** @internal Gives `error` the fields of `place` that have a value. */
export const placed = (error: PipeframeError, place: ErrorPlace | null): PipeframeError =>
  Object.assign(
    error,
    Object.fromEntries(Object.entries(place ?? {}).filter(([, it]) => it !== null && it !== undefined)),
  );

/** @internal */
export const invalid = (message: string): PipeframeError => new PipeframeError("INVALID_ARGUMENT", message);

/** @internal `text` in double quotes, cut to a length that fits a message. */
export const quoted = (text: string): string => JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);

const ownKinds: [is: (value: object) => boolean, words: string][] = [];

/**
 * @internal Makes messages call the instances of `Class`, which `is` recognises, by these `words`. The classes register
 * themselves, because their modules import this one.
 */
export function showAs(words: string, Class: { readonly prototype: object }, is: (value: object) => boolean): void {
  ownKinds.push([is, words]);
  brand(Class, words);
}

/** @internal Whether `value` is a frame, groups or an expression of another copy of the library, which we cannot read. */
export function isFromAnotherCopy(value: unknown): boolean {
  const words = foreignBrand(value);
  return words !== undefined && words !== AN_ERROR;
}

/** @internal What a message advises after it has shown such a value. */
export const ONE_COPY_HINT = "Load pipeframe once, or make the value again after jest.resetModules.";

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
      if (isDate(value)) return Number.isNaN(Date.prototype.getTime.call(value)) ? "an invalid Date" : "a Date";
      if (isPromise(value)) return "a Promise";
      if (isFromAnotherCopy(value)) return `${foreignBrand(value)} from another copy of pipeframe`;
      return ownKinds.find(([is]) => is(value))?.[1] ?? "an object";
    default:
      return String(value);
  }
}
