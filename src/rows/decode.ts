// Reads the column buffers of the addon as JS values. It knows nothing of frames.

import { PipeframeError, placed, quoted } from "../error";
import type { TypeSpec } from "../generated/wire";
import type { Buffers } from "../native";
import { compiledBuilder, defineCell } from "./codegen";
import type { Field } from "./column";
import type { TypedArray } from "./typed-arrays";

/**
 * Reads the cells of one column. The classes have no common base class, so that V8 can fully inline a call site that
 * sees only one of them.
 */
export interface Reader {
  at(index: number): unknown;
}

/** What `native.read` gives: a number of rows, then their buffers. */
export type Slice = readonly [rows: number, ...Buffers];

/** One reader for each column of `slice`. */
export function readersOf(schema: readonly Field[], slice: Slice): Reader[] {
  const parts = new Parts(slice);
  return schema.map(([name, type]) => readerOf(type, slice[0], parts, name));
}

/** Makes `count` objects of the readers' cells, from `out[offset]` on. */
export function fillRows(
  names: readonly string[],
  readers: readonly Reader[],
  count: number,
  out: unknown[],
  offset: number,
): void {
  const buildRows = compiledBuilder(names, count);
  if (buildRows) return buildRows(readers, count, out, offset);

  const inherited = names.map((name) => name in Object.prototype);
  for (let index = 0; index < count; index++) {
    const row: Record<string, unknown> = {};
    for (let at = 0; at < names.length; at++) {
      const cell = readers[at]!.at(index);
      if (inherited[at]) defineCell(row, names[at]!, cell);
      else row[names[at]!] = cell;
    }
    out[offset + index] = row;
  }
}

/** Copies `count` cells to `out[offset]` and on. */
export function fillCells(reader: Reader, count: number, out: unknown[], offset: number): void {
  if (reader instanceof FloatReader && reader.valid === null) {
    // A store that sees only floats keeps them unboxed in the array, which halves the time of a mixed table.
    for (let index = 0; index < count; index++) out[offset + index] = reader.data[index];
    return;
  }
  for (let index = 0; index < count; index++) out[offset + index] = reader.at(index);
}

export function cellsOf(reader: Reader, count: number): unknown[] {
  const cells = slots(count);
  fillCells(reader, count, cells, 0);
  return cells;
}

/** An array to be filled by index, which is faster than pushing to one. */
// oxlint-disable-next-line unicorn/no-new-array -- Array.from would visit every slot
export const slots = <T = unknown>(length: number): T[] => new Array<T>(length);

/**
 * Like `slots`, for floats. It is a separate function because V8 chooses the element kind of an array by its allocation
 * site.
 */
// oxlint-disable-next-line unicorn/no-new-array -- as above
export const floatSlots = (length: number): unknown[] => new Array(length);

type Validity = Uint8Array | null;

/** A cursor over the buffers of a slice. */
export class Parts {
  private taken = 0;

  constructor(private readonly slice: Slice) {}

  /** The caller knows what comes next from the layout that native.ts describes. */
  next<Part extends Buffers[number]>(): Part {
    return this.slice[++this.taken] as Part;
  }
}

const NULLS: Reader = { at: () => null };

function readerOf(type: TypeSpec, count: number, parts: Parts, column: string): Reader {
  if (type === "Null") return NULLS;
  const valid = parts.next<Validity>();
  if (typeof type === "object") {
    if ("Decimal" in type) return new TextReader(valid, parts.next(), parts.next());
    if ("Datetime" in type) return new DateReader(valid, parts.next(), column);
    if ("Struct" in type) return new StructReader(valid, structsOf(type.Struct, count, parts, column));
    const offsets = parts.next<Uint32Array>();
    const itemCount = offsets[count]!;
    return new ListReader(valid, offsets, cellsOf(readerOf(type.List, itemCount, parts, column), itemCount));
  }
  switch (type) {
    case "Boolean":
      return new BooleanReader(valid, parts.next());
    case "Int64":
      return new IntegerReader(valid, parts.next());
    case "Float64":
    case "Duration":
      return new FloatReader(valid, parts.next());
    case "Int8":
    case "Int16":
    case "Int32":
    case "UInt8":
    case "UInt16":
    case "UInt32":
    case "UInt64":
    case "BigInt":
    case "Float32":
      return new ElementReader(valid, parts.next());
    case "String":
    case "Time":
      return new TextReader(valid, parts.next(), parts.next());
    case "Binary":
      return new BinaryReader(valid, parts.next(), parts.next());
    case "Date":
    case "Datetime":
      return new DateReader(valid, parts.next(), column);
  }
}

function structsOf(fields: readonly Field[], count: number, parts: Parts, column: string): unknown[] {
  const names = fields.map(([name]) => name);
  const readers = fields.map(([, type]) => readerOf(type, count, parts, column));
  const structs = slots(count);
  fillRows(names, readers, count, structs, 0);
  return structs;
}

const isNull = (valid: Validity, index: number): boolean => valid !== null && valid[index] === 0;

class BooleanReader implements Reader {
  constructor(
    private readonly valid: Validity,
    private readonly data: Uint8Array,
  ) {}

  at(index: number): boolean | null {
    return isNull(this.valid, index) ? null : this.data[index] !== 0;
  }
}

/** `| 0` gives a small integer, which V8 stores inline in the row instead of allocating a heap number. */
export function narrowed(integer: number): number {
  const small = integer | 0;
  return small === integer ? small : integer;
}

class IntegerReader implements Reader {
  constructor(
    private readonly valid: Validity,
    private readonly data: Float64Array,
  ) {}

  at(index: number): number | null {
    return isNull(this.valid, index) ? null : narrowed(this.data[index]!);
  }
}

/**
 * This is separate from ElementReader, so that the load from a Float64Array, the most common array, stays monomorphic.
 */
class FloatReader implements Reader {
  constructor(
    readonly valid: Validity,
    readonly data: Float64Array,
  ) {}

  at(index: number): number | null {
    return isNull(this.valid, index) ? null : this.data[index]!;
  }
}

class ElementReader implements Reader {
  constructor(
    private readonly valid: Validity,
    private readonly data: TypedArray,
  ) {}

  at(index: number): number | bigint | null {
    return isNull(this.valid, index) ? null : this.data[index]!;
  }
}

class TextReader implements Reader {
  constructor(
    private readonly valid: Validity,
    private readonly offsets: Uint32Array,
    private readonly text: string,
  ) {}

  at(index: number): string | null {
    return isNull(this.valid, index) ? null : this.text.substring(this.offsets[index]!, this.offsets[index + 1]);
  }
}

class BinaryReader implements Reader {
  constructor(
    private readonly valid: Validity,
    private readonly offsets: Uint32Array,
    private readonly bytes: Uint8Array,
  ) {}

  at(index: number): Uint8Array | null {
    if (isNull(this.valid, index)) return null;
    return new Uint8Array(this.bytes.subarray(this.offsets[index], this.offsets[index + 1]));
  }
}

/** The most milliseconds that a JS Date may lie from 1970. */
const MAX_TIME = 8.64e15;

class DateReader implements Reader {
  constructor(
    private readonly valid: Validity,
    private readonly data: Float64Array,
    private readonly column: string,
  ) {}

  at(index: number): Date | null {
    if (isNull(this.valid, index)) return null;
    const time = Math.floor(this.data[index]!);
    if (Math.abs(time) > MAX_TIME) throw this.outOfRange();
    return new Date(time);
  }

  private outOfRange(): PipeframeError {
    const problem = "holds a time beyond the years that a JS Date can show. Cast it to String.";
    return placed(new PipeframeError("OVERFLOW", `column ${quoted(this.column)} ${problem}`), { column: this.column });
  }
}

class ListReader implements Reader {
  constructor(
    private readonly valid: Validity,
    private readonly offsets: Uint32Array,
    private readonly items: readonly unknown[],
  ) {}

  at(index: number): unknown[] | null {
    return isNull(this.valid, index) ? null : this.items.slice(this.offsets[index], this.offsets[index + 1]);
  }
}

class StructReader implements Reader {
  constructor(
    private readonly valid: Validity,
    private readonly structs: readonly unknown[],
  ) {}

  at(index: number): unknown {
    return isNull(this.valid, index) ? null : this.structs[index];
  }
}
