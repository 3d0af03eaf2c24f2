// One conversion of JS values to columns: how its errors read, and how large it may grow.

import { isDate } from "node:util/types";
import { PipeframeError, quoted, shown } from "../error";
import type { TypeSpec } from "../generated/wire";
import { isTypedArray } from "./arrays";

/** Where a value stands. */
export interface Place {
  /** The column's name, then those of the struct fields that lead to the value. */
  readonly path: readonly string[];
  /** Counted from 0. */
  readonly row: number;
}

/**
 * The most cells, null or not, of one conversion: more than a JS heap can hold densely. Only sparse input and values
 * that share their parts reach it, and they would otherwise exhaust the memory.
 */
const MAX_CELLS = 2 ** 30;

/** The longest array that an engine stores densely. */
export const MAX_ARRAY_LENGTH = 2 ** 27;

export class Intake {
  private cells = 0;

  /**
   * @param locate Opens a message about the value at a place.
   * @param ignoresExtraKeys Whether a key that a declared struct lacks is passed over rather than refused.
   */
  constructor(
    readonly locate: (place: Place) => string,
    readonly ignoresExtraKeys = false,
  ) {}

  /** Counts room for more cells, and tells whether all of it is still within the limit. */
  admits(cells: number): boolean {
    this.cells += cells;
    return this.cells <= MAX_CELLS;
  }

  mismatch(place: Place, problem: string): PipeframeError {
    return new PipeframeError("TYPE_MISMATCH", `${this.locate(place)}: ${problem}`);
  }

  beyondLimit(place: Place, problem: string): PipeframeError {
    return new PipeframeError("LIMIT_EXCEEDED", `${this.locate(place)}: ${problem}`);
  }
}

/** Places in a table that `caller` was given: `fromRows: column "at", field "x", row 3`. */
export const inTable =
  (caller: string) =>
  ({ path: [column, ...fields], row }: Place): string =>
    `${caller}: ${column === undefined ? "" : `column ${quoted(column)}${fieldsText(fields)}, `}row ${row + 1}`;

/** The way into a struct, with the middle of a long one left out. */
export function fieldsText(fields: readonly string[]): string {
  const steps = fields.map((name) => `, field ${quoted(name)}`);
  return (steps.length > 4 ? [...steps.slice(0, 2), ", …", ...steps.slice(-1)] : steps).join("");
}

/** A type's name after "a" or "an". What a List or Struct holds is left out. */
export function typeWithArticle(type: TypeSpec): string {
  if (typeof type === "string") return `${type.startsWith("I") ? "an" : "a"} ${type}`;
  return "Decimal" in type ? `a Decimal(${type.Decimal.join(", ")})` : `a ${Object.keys(type)[0]}`;
}

/** A cell as a message shows it, with the detail that tells why it does not fit. */
export function shownCell(value: unknown): string {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return shown(value);
  if (isDate(value)) {
    const time = Date.prototype.getTime.call(value);
    return Number.isNaN(time) ? "an invalid Date" : `the Date ${new Date(time).toISOString()}`;
  }
  if (value instanceof Date) return "an imitation of a Date";
  const tag = tagOf(value);
  return tag === "Object" ? "an object" : `${/^[AEIO]/.test(tag) ? "an" : "a"} ${tag}`;
}

const tagOf = (value: object): string => Object.prototype.toString.call(value).slice("[object ".length, -1);

export type Keyed = Readonly<Record<string, unknown>>;

/** Whether `value` keeps its data under its keys, as a plain object or class instance does and a Map or Date does not. */
export function isKeyed(value: unknown): value is Keyed {
  if (typeof value !== "object" || value === null) return false;
  // V8 leaves compiled code for Object.getPrototypeOf, which would cost as much as the rest of a row.
  return value.constructor === Object || (tagOf(value) === "Object" && !(value instanceof Date));
}

export const isList = (value: unknown): value is ArrayLike<unknown> => Array.isArray(value) || isTypedArray(value);
