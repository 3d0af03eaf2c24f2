// One conversion of JS values to columns: how its errors read, and how large it may grow.

import { PipeframeError, quoted } from "../error";
import type { TypeSpec } from "../generated/wire";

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
export const MAX_CELLS = 2 ** 30;

export class Conversion {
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
