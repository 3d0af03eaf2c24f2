// Assembles the JS forms of a result, such as rows or typed arrays, from slices of its table.

import { PipeframeError, placed, quoted } from "../error";
import type { TypeSpec } from "../generated/wire";
import { inThisRealm } from "../realm";
import { defineCell } from "./codegen";
import type { Field } from "./column";
import { typeWithArticle } from "./conversion";
import { fillCells, fillRows, floatSlots, Parts, readersOf, type Slice, slots } from "./decode";
import { ARRAY_CLASSES, copyInto, isNumericType, type NumericType, type TypedArray } from "./typed-arrays";

/** A form of result for one schema. */
export interface Output<Result> {
  /** How many rows to ask for at a time: as many as take a few milliseconds. */
  readonly sliceRows: number;
  /** The least memory that a row takes, beside its texts and lists. */
  readonly rowBytes: number;
  /** Whether that memory is in V8's heap, which has a limit of its own. */
  readonly isOnHeap: boolean;
  start(rows: number): Assembly<Result>;
}

export interface Assembly<Result> {
  /** Takes the slice that begins at row `offset`. */
  add(slice: Slice, offset: number): void;
  result(): Result;
}

/** What V8 takes for a value in an array or object, and for an object itself with its place in an array. */
const SLOT_BYTES = 8;
const OBJECT_BYTES = 32;

export function rowsOutput(schema: readonly Field[]): Output<unknown[]> {
  const names = schema.map(([name]) => name);
  return {
    sliceRows: sliceRowsOf(schema),
    rowBytes: OBJECT_BYTES + SLOT_BYTES * schema.length,
    isOnHeap: true,
    start(count) {
      const rows = slots(count);
      return {
        add: (slice, offset) => fillRows(names, readersOf(schema, slice), slice[0], rows, offset),
        result: () => rows,
      };
    },
  };
}

/** One array for each column, in the schema's order. */
export function arraysOutput(schema: readonly Field[]): Output<unknown[][]> {
  return {
    sliceRows: sliceRowsOf(schema),
    rowBytes: SLOT_BYTES * schema.length,
    isOnHeap: true,
    start(count) {
      const columns = schema.map(([, type]) => (type === "Float64" ? floatSlots(count) : slots(count)));
      return {
        add: (slice, offset) =>
          readersOf(schema, slice).forEach((reader, at) => fillCells(reader, slice[0], columns[at]!, offset)),
        result: () => columns,
      };
    },
  };
}

export function columnsOutput(schema: readonly Field[]): Output<Record<string, unknown[]>> {
  const { start, ...sizes } = arraysOutput(schema);
  return {
    ...sizes,
    start(count) {
      const { add, result } = start(count);
      return { add, result: () => byName(schema, result()) };
    },
  };
}

/** A table that comes in one slice is not copied again, so these slices are long. */
const TYPED_SLICE_CELLS = 1 << 24;

export function typedArraysOutput(schema: readonly Field[], caller: string): Output<Record<string, TypedArray>> {
  const types = schema.map((field) => numericType(field, caller));
  return {
    sliceRows: Math.ceil(TYPED_SLICE_CELLS / Math.max(schema.length, 1)),
    rowBytes: types.reduce((sum, type) => sum + ARRAY_CLASSES[type].BYTES_PER_ELEMENT, 0),
    isOnHeap: false,
    start(count) {
      const arrays: TypedArray[] = [];
      const arrayAt = (at: number): TypedArray => (arrays[at] ??= new ARRAY_CLASSES[types[at]!](count));
      return {
        add(slice, offset) {
          const parts = new Parts(slice);
          for (let at = 0; at < schema.length; at++) {
            const firstNull = parts.next<Uint8Array | null>()?.indexOf(0) ?? -1;
            if (firstNull !== -1) throw nullAmongNumbers(caller, schema[at]![0], offset + firstNull);
            const values = parts.next<TypedArray>();
            // A prepared filter fills an array that is as long as its input.
            const own = values.length > count ? values.slice(0, count) : values;
            if (slice[0] === count) arrays[at] = inThisRealm<TypedArray>(ARRAY_CLASSES[types[at]!], own);
            else copyInto(arrayAt(at), values, offset);
          }
        },
        result: () =>
          byName(
            schema,
            schema.map((_, at) => arrayAt(at)),
          ),
      };
    },
  };
}

function numericType([name, type]: Field, caller: string): NumericType {
  if (isNumericType(type)) return type;
  const problem = `column ${quoted(name)} is ${typeWithArticle(type)}, which no typed array holds.`;
  const advice = "Cast it to a number or drop it, or use toColumns.";
  throw placed(new PipeframeError("TYPE_MISMATCH", `${caller}: ${problem} ${advice}`), { column: name });
}

function nullAmongNumbers(caller: string, name: string, row: number): PipeframeError {
  const problem = "a typed array cannot hold null. Use Expr.fillNull or dropNulls first, or use toColumns.";
  const error = new PipeframeError("TYPE_MISMATCH", `${caller}: column ${quoted(name)}, row ${row + 1}: ${problem}`);
  return placed(error, { column: name, row: row + 1 });
}

function byName<T>(schema: readonly Field[], columns: readonly T[]): Record<string, T> {
  const record: Record<string, T> = {};
  schema.forEach(([name], at) => {
    if (name in Object.prototype) defineCell(record, name, columns[at]);
    else record[name] = columns[at]!;
  });
  return record;
}

const SLICE_CELLS = 1 << 16;
/** Below this, the cost of a slice's buffers outweighs that of its cells. */
const MIN_SLICE_ROWS = 32;
/** The number of items that a list is assumed to hold when the size of a slice is chosen. */
const LIST_ITEMS = 32;

export const sliceRowsOf = (schema: readonly Field[]): number =>
  Math.max(Math.floor(SLICE_CELLS / cellsPerRow(schema)), MIN_SLICE_ROWS);

const cellsPerRow = (schema: readonly Field[]): number =>
  schema.reduce((sum, [, type]) => sum + cellsPerValue(type), 1);

function cellsPerValue(type: TypeSpec): number {
  if (typeof type === "string") return 1;
  if ("List" in type) return LIST_ITEMS * cellsPerValue(type.List);
  return "Struct" in type ? cellsPerRow(type.Struct) : 1;
}
