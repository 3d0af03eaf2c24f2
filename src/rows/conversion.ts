// The state of one conversion of JS values to columns. It words the errors, and enforces the limit on the number of
// cells.

import { type ErrorCode, PipeframeError, placed, quoted } from "../error";
import type { TypeSpec } from "../generated/wire";

/** The row and column of a value, for messages. */
export interface Place {
  /** The column's name, then those of the struct fields that lead to the value. */
  readonly path: readonly string[];
  /** Counted from 0. */
  readonly row: number;
}

/**
 * The limit on the cells of one conversion, nulls included. A JS heap cannot hold this many values, so only sparse
 * input or values that share their parts reach it. Without the limit they would exhaust the memory.
 */
export const MAX_CELLS = 2 ** 30;

export class Conversion {
  private cells = 0;

  /**
   * @param locate Opens a message about the value at a place.
   * @param ignoresExtraKeys Whether a key that a declared struct lacks is passed over rather than refused.
   * @param isOfTable Whether the rows and columns are the user's own, which an error's fields then tell.
   * @param parses Whether a declared column also takes text, and a Boolean one 0 and 1.
   */
  constructor(
    readonly locate: (place: Place) => string,
    readonly ignoresExtraKeys = false,
    private readonly isOfTable = true,
    readonly parses = false,
  ) {}

  /** Adds `cells` to the count, and tells whether the total is still within the limit. */
  admits(cells: number): boolean {
    this.cells += cells;
    return this.cells <= MAX_CELLS;
  }

  mismatch(place: Place, problem: string): PipeframeError {
    return this.error("TYPE_MISMATCH", place, problem);
  }

  beyondLimit(place: Place, problem: string): PipeframeError {
    return this.error("LIMIT_EXCEEDED", place, problem);
  }

  private error(code: ErrorCode, place: Place, problem: string): PipeframeError {
    const error = new PipeframeError(code, `${this.locate(place)}: ${problem}`);
    return this.isOfTable ? placed(error, { column: place.path[0], row: place.row + 1 }) : error;
  }
}

/** Formats a place in a table that `caller` was given, as in `fromRows: column "at", field "x", row 3`. */
export const inTable =
  (caller: string) =>
  ({ path: [column, ...fields], row }: Place): string =>
    `${caller}: ${column === undefined ? "" : `column ${quoted(column)}${fieldsText(fields)}, `}row ${row + 1}`;

/** Formats the path of fields into a struct, and leaves out the middle of a long one. */
export function fieldsText(fields: readonly string[]): string {
  const steps = fields.map((name) => `, field ${quoted(name)}`);
  return (steps.length > 4 ? [...steps.slice(0, 2), ", …", ...steps.slice(-1)] : steps).join("");
}

/** A type's name after "a" or "an". What a List or Struct holds is left out. */
export function typeWithArticle(type: TypeSpec): string {
  if (typeof type === "string") return `${type.startsWith("I") ? "an" : "a"} ${type}`;
  return "Decimal" in type ? `a Decimal(${type.Decimal.join(", ")})` : `a ${Object.keys(type)[0]}`;
}
