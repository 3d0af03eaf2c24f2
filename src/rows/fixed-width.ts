// Builders that validate JS values and store them in a column of a fixed-width type. The classes have no common base
// class, so that V8 can fully inline a call site that sees only one of them.

import { isDate } from "node:util/types";
import type { TypeSpec } from "../generated/wire";
import type { Buffers } from "../native";
import { ARRAY_CLASSES, grown, type NumberArray, zeros } from "./typed-arrays";

/** Stores the values of a column that are not null. The `Column` that owns it records which ones are null. */
export interface Cells {
  /**
   * An array into which a caller may write safe integers directly, without `put`. It is valid until the next `grow`.
   */
  readonly numbers?: Float64Array | undefined;
  /** Whether any number, and not only a safe integer, may be written into `numbers`. */
  readonly takesFractions?: boolean;
  /** The type of what has been put so far. */
  type(): TypeSpec;
  /** Indexes rise from call to call, and those that are skipped are null. */
  put(index: number, value: {}): void;
  grow(capacity: number): void;
  /** Adds the buffers of the first `count` cells to `out`. */
  finish(count: number, out: Buffers): void;
}

/** The part of a `Column` that its builder uses: the capacity, and errors that name the row and column. */
export interface Site {
  readonly capacity: number;
  /** The error for a value that does not fit the column's type. */
  misfit(index: number, value: unknown, hint?: string): Error;
  /** The error for a column that is too large to pass to the addon. */
  tooLarge(index: number, what: string): Error;
}

export class BooleanCells implements Cells {
  private data: Uint8Array;

  constructor(private readonly site: Site) {
    this.data = zeros(Uint8Array, site.capacity);
  }

  type(): TypeSpec {
    return "Boolean";
  }

  put(index: number, value: {}): void {
    if (value === true) this.data[index] = 1;
    else if (value !== false) throw this.site.misfit(index, value);
  }

  grow(capacity: number): void {
    this.data = grown(this.data, capacity);
  }

  finish(_count: number, out: Buffers): void {
    out.push(this.data);
  }
}

/**
 * Numbers without a declared type. The column is Int64 until a value is not a safe integer, and Float64 from then on.
 * Both types are sent as a Float64Array.
 */
export class NumberCells implements Cells {
  private data: Float64Array;
  private whole = true;

  constructor(private readonly site: Site) {
    this.data = zeros(Float64Array, site.capacity);
  }

  get numbers(): Float64Array {
    return this.data;
  }

  get takesFractions(): boolean {
    return !this.whole;
  }

  type(): TypeSpec {
    return this.whole ? "Int64" : "Float64";
  }

  put(index: number, value: {}): void {
    if (typeof value !== "number") throw this.site.misfit(index, value);
    this.data[index] = value;
    if (this.whole && !Number.isSafeInteger(value)) this.whole = false;
  }

  grow(capacity: number): void {
    this.data = grown(this.data, capacity);
  }

  finish(_count: number, out: Buffers): void {
    out.push(this.data);
  }
}

export const INTEGER_RANGES = {
  Int8: [-(2 ** 7), 2 ** 7 - 1],
  Int16: [-(2 ** 15), 2 ** 15 - 1],
  Int32: [-(2 ** 31), 2 ** 31 - 1],
  Int64: [Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER],
  UInt8: [0, 2 ** 8 - 1],
  UInt16: [0, 2 ** 16 - 1],
  UInt32: [0, 2 ** 32 - 1],
} as const;

export class IntegerCells implements Cells {
  private data: NumberArray;
  private readonly min: number;
  private readonly max: number;

  constructor(
    private readonly site: Site,
    private readonly declared: keyof typeof INTEGER_RANGES,
  ) {
    this.data = zeros<NumberArray>(ARRAY_CLASSES[declared], site.capacity);
    this.min = INTEGER_RANGES[declared][0];
    this.max = INTEGER_RANGES[declared][1];
  }

  get numbers(): Float64Array | undefined {
    return this.declared === "Int64" ? (this.data as Float64Array) : undefined;
  }

  type(): TypeSpec {
    return this.declared;
  }

  put(index: number, value: {}): void {
    const fits = typeof value === "number" && value >= this.min && value <= this.max && Math.trunc(value) === value;
    this.data[index] = fits ? value : this.converted(index, value);
  }

  private converted(index: number, value: {}): number {
    if (typeof value === "bigint" && value >= this.min && value <= this.max) return Number(value);
    if (typeof value !== "bigint" && !Number.isInteger(value)) throw this.site.misfit(index, value);
    const wider = this.declared === "Int64" ? "Declare BigInt and pass bigints" : "Declare a wider type";
    throw this.site.misfit(index, value, `${wider} for values outside ${this.min} to ${this.max}.`);
  }

  grow(capacity: number): void {
    this.data = grown(this.data, capacity);
  }

  finish(_count: number, out: Buffers): void {
    out.push(this.data);
  }
}

/** The least magnitude that each type cannot hold. A Duration is stored as an Int64 of microseconds. */
export const FLOAT_BOUNDS = { Float32: 2 ** 128 - 2 ** 103, Float64: Infinity, Duration: 2 ** 63 / 1000 } as const;

export class FloatCells implements Cells {
  private data: Float32Array | Float64Array;
  private readonly bound: number;

  constructor(
    private readonly site: Site,
    private readonly declared: keyof typeof FLOAT_BOUNDS,
  ) {
    this.data = declared === "Float32" ? zeros(Float32Array, site.capacity) : zeros(Float64Array, site.capacity);
    this.bound = FLOAT_BOUNDS[declared];
  }

  get numbers(): Float64Array | undefined {
    return this.declared === "Float64" ? (this.data as Float64Array) : undefined;
  }

  get takesFractions(): boolean {
    return true;
  }

  type(): TypeSpec {
    return this.declared;
  }

  put(index: number, value: {}): void {
    const fits = typeof value === "number" && Math.abs(value) < this.bound;
    this.data[index] = fits ? value : this.converted(index, value);
  }

  private converted(index: number, value: {}): number {
    if (this.declared === "Duration") throw this.site.misfit(index, value, "Pass a number of milliseconds.");
    if (typeof value === "number" && !Number.isFinite(value)) return value;
    if (typeof value === "bigint" && Number.isSafeInteger(Number(value))) return Number(value);
    throw this.site.misfit(index, value);
  }

  grow(capacity: number): void {
    this.data = grown(this.data, capacity);
  }

  finish(_count: number, out: Buffers): void {
    out.push(this.data);
  }
}

export class BigIntCells implements Cells {
  private data: BigInt64Array | BigUint64Array;

  /**
   * `takesNumbers` is true only if the user declared the type. Otherwise a number would unexpectedly come back as a
   * bigint.
   */
  constructor(
    private readonly site: Site,
    private readonly declared: "BigInt" | "UInt64",
    private readonly takesNumbers: boolean,
  ) {
    this.data = zeros<BigInt64Array | BigUint64Array>(ARRAY_CLASSES[declared], site.capacity);
  }

  type(): TypeSpec {
    return this.declared;
  }

  put(index: number, value: {}): void {
    const integer = typeof value === "bigint" ? value : this.converted(index, value);
    this.data[index] = integer;
    if (this.data[index] === integer) return;
    const range = this.declared === "BigInt" ? "-2^63 to 2^63 - 1" : "0 to 2^64 - 1";
    throw this.site.misfit(index, value, `That type holds ${range}; declare a Decimal for more.`);
  }

  private converted(index: number, value: {}): bigint {
    if (this.takesNumbers && typeof value === "number" && Number.isSafeInteger(value)) return BigInt(value);
    throw this.site.misfit(index, value);
  }

  grow(capacity: number): void {
    this.data = grown(this.data, capacity);
  }

  finish(_count: number, out: Buffers): void {
    out.push(this.data);
  }
}

export const DAY_MILLISECONDS = 86_400_000;

/** A Date, or a Datetime in any zone. */
export class DateCells implements Cells {
  private data: Float64Array;

  constructor(
    private readonly site: Site,
    private readonly declared: TypeSpec,
  ) {
    this.data = zeros(Float64Array, site.capacity);
  }

  type(): TypeSpec {
    return this.declared;
  }

  put(index: number, value: {}): void {
    const time = timeOf(value);
    if (Number.isNaN(time)) throw this.site.misfit(index, value, isDate(value) ? "Pass null instead." : undefined);
    if (this.declared === "Date" && time % DAY_MILLISECONDS !== 0) {
      throw this.site.misfit(
        index,
        value,
        "A Date column holds days, at 00:00 UTC. Declare Datetime to keep the time.",
      );
    }
    this.data[index] = time;
  }

  grow(capacity: number): void {
    this.data = grown(this.data, capacity);
  }

  finish(_count: number, out: Buffers): void {
    out.push(this.data);
  }
}

/** The time of a valid Date of any realm, or NaN for any other value. */
export function timeOf(value: {}): number {
  try {
    return Date.prototype.getTime.call(value);
  } catch {
    return NaN;
  }
}
