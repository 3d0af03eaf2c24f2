// Builds a column from JS values: tracks its nulls, infers its type, and builds the child columns of lists and structs.
// Values are walked depth first, so a cycle soon reaches the depth limit. Each is read once, so a getter cannot return
// one value for validation and another for the copy.

import { isDate } from "node:util/types";
import { isWellFormed } from "../args";
import { quoted } from "../error";
import { MAX_COLUMNS, MAX_TYPE_DEPTH } from "../generated/constants";
import type { TypeSpec } from "../generated/wire";
import type { Buffers } from "../native";
import { type Conversion, MAX_CELLS, type Place, typeWithArticle } from "./conversion";
import {
  BigIntCells,
  BooleanCells,
  type Cells,
  DateCells,
  FloatCells,
  IntegerCells,
  NumberCells,
  type Site,
} from "./fixed-width";
import { isParsed, ParsingCells } from "./parsing";
import { isKeyed, isList, isObjectClass, type Keyed, lengthOf, MAX_ARRAY_LENGTH, shownCell } from "./type-guards";
import { accumulate, elementType, grown, isBytes, zeros } from "./typed-arrays";
import { BinaryCells, TextCells } from "./variable-width";

export type Field = [name: string, type: TypeSpec];

/** The table, struct or list that contains a column. */
export interface Parent {
  readonly conversion: Conversion;
  /** How many lists and structs enclose the values. */
  readonly depth: number;
  /** The place of the cell that holds the child's cell `index`. */
  place(index: number): Place;
}

export const tableOf = (conversion: Conversion): Parent => ({
  conversion,
  depth: 0,
  place: (row) => ({ path: [], row }),
});

/** The least number of cells that a column counts toward `MAX_CELLS`, however short it is. */
const COLUMN_CELLS = 2048;

export class Column implements Site {
  valid: Uint8Array;
  cells: Cells;
  /** The cell whose value chose the type, where none was declared. */
  private decidedBy: number | undefined;
  /** The cells that came as text, which the addon casts. */
  private texts: Column | undefined = undefined;

  /** The items of a list have no name. */
  constructor(
    readonly parent: Parent,
    readonly name: string | undefined,
    declared: TypeSpec | undefined,
    public capacity: number,
  ) {
    this.admit(Math.max(capacity, COLUMN_CELLS), 0);
    this.valid = zeros(Uint8Array, capacity);
    this.cells = declared === undefined ? new NullCells(this, "until a value") : declaredCells(this, declared);
    if (parent.conversion.parses && declared !== undefined && isParsed(declared)) {
      this.cells = new ParsingCells(this.cells, (index, text) => this.putText(index, text));
    }
  }

  /** codegen.ts inlines a copy of this method for each column. */
  put(index: number, value: unknown): void {
    if (value === null || value === undefined) return;
    this.valid[index] = 1;
    this.cells.put(index, value);
  }

  /** Puts the first `count` of `values`, from `offset` on. */
  putAll(offset: number, values: ArrayLike<unknown>, count: number): void {
    for (let index = 0; index < count; index++) this.put(offset + index, values[index]);
  }

  private putText(index: number, text: string): void {
    this.valid[index] = 0;
    (this.texts ??= new Column(this.parent, this.name, "String", this.capacity)).put(index, text);
  }

  /** Takes the type of the first value that is not null. */
  decide(index: number, value: {}): void {
    const cells = inferredCells(this, index, value);
    if (!cells) {
      const hint = "Convert it to a number, bigint, string, boolean, Date, Uint8Array, array or plain object.";
      throw this.parent.conversion.mismatch(this.place(index), `no column can hold ${shownCell(value)}. ${hint}`);
    }
    this.decidedBy = index;
    this.cells = cells;
    cells.put(index, value);
  }

  grow(capacity: number): void {
    this.admit(capacity - this.capacity, this.capacity);
    this.capacity = capacity;
    this.valid = grown(this.valid, capacity);
    this.cells.grow(capacity);
    this.texts?.grow(capacity);
  }

  finish(count: number, out: Buffers): void {
    if (this.cells instanceof NullCells) return;
    // An empty buffer announces the texts.
    if (this.texts) out.push(new Uint8Array());
    this.texts?.finish(count, out);
    const firstNull = this.valid.indexOf(0);
    out.push(firstNull === -1 || firstNull >= count ? null : this.valid);
    this.cells.finish(count, out);
  }

  place(index: number): Place {
    const { path, row } = this.parent.place(index);
    return { path: this.name === undefined ? path : [...path, this.name], row };
  }

  misfit(index: number, value: unknown, hint = this.usualHint()): Error {
    const subject = this.name === undefined ? `in a list, ${shownCell(value)}` : shownCell(value);
    const type = typeWithArticle(this.cells.type());
    const wanted = this.cells instanceof DateCells && !isDate(value) ? `a JS Date, which ${type} column needs` : type;
    const problem = `${subject} is not ${wanted}. ${hint}`;
    return this.parent.conversion.mismatch(this.place(index), problem);
  }

  tooLarge(index: number, what: string): Error {
    const problem = `the input holds more than ${what}. Convert it in parts, and use DataFrame.concat.`;
    return this.parent.conversion.beyondLimit(this.place(index), problem);
  }

  private usualHint(): string {
    if (this.decidedBy === undefined) return "Convert the value, or declare another type.";
    return `Row ${this.place(this.decidedBy).row + 1} decided that type; convert the values to one type.`;
  }

  private admit(cells: number, index: number): void {
    if (!this.parent.conversion.admits(cells)) throw this.tooLarge(index, `${MAX_CELLS} cells, nulls included`);
  }
}

function declaredCells(column: Column, type: TypeSpec): Cells {
  if (typeof type === "object") {
    if ("List" in type) return new ListCells(column, 0, type.List);
    if ("Struct" in type) return new StructCells(column, 0, type.Struct);
    return "Decimal" in type ? new TextCells(column, type) : new DateCells(column, type);
  }
  switch (type) {
    case "Null":
      return new NullCells(column, "always");
    case "Boolean":
      return new BooleanCells(column);
    case "Int8":
    case "Int16":
    case "Int32":
    case "Int64":
    case "UInt8":
    case "UInt16":
    case "UInt32":
      return new IntegerCells(column, type);
    case "BigInt":
    case "UInt64":
      return new BigIntCells(column, type, true);
    case "Float32":
    case "Float64":
    case "Duration":
      return new FloatCells(column, type);
    case "String":
    case "Time":
      return new TextCells(column, type);
    case "Binary":
      return new BinaryCells(column);
    case "Date":
    case "Datetime":
      return new DateCells(column, type);
  }
}

function inferredCells(column: Column, index: number, value: {}): Cells | undefined {
  if (typeof value === "number") return new NumberCells(column);
  if (typeof value === "string") return new TextCells(column, "String");
  if (typeof value === "boolean") return new BooleanCells(column);
  if (typeof value === "bigint") return new BigIntCells(column, "BigInt", false);
  if (isDate(value)) return new DateCells(column, "Datetime");
  if (isBytes(value)) return new BinaryCells(column);
  if (isList(value)) return new ListCells(column, index, elementType(value));
  return isKeyed(value) ? new StructCells(column, index, undefined) : undefined;
}

class NullCells implements Cells {
  constructor(
    private readonly column: Column,
    private readonly lasts: "always" | "until a value",
  ) {}

  type(): TypeSpec {
    return "Null";
  }

  put(index: number, value: {}): void {
    if (this.lasts === "always") throw this.column.misfit(index, value);
    this.column.decide(index, value);
  }

  grow(): void {}

  finish(): void {}
}

/** The nesting depth of the values inside the list or struct at `index` of `column`. It throws beyond the limit. */
function depthInside(column: Column, index: number): number {
  const { depth, conversion } = column.parent;
  if (depth < MAX_TYPE_DEPTH) return depth + 1;
  const problem = `the value contains itself, or has more than ${MAX_TYPE_DEPTH} levels of arrays and objects.`;
  throw conversion.beyondLimit(column.place(index), problem);
}

class ListCells implements Cells, Parent {
  readonly conversion: Conversion;
  readonly depth: number;
  /** From index 1: each list's length. */
  private lengths: Uint32Array;
  private readonly items: Column;
  private itemCount = 0;
  /** The last list that was put, or is being put. */
  private current: number;

  constructor(
    private readonly column: Column,
    first: number,
    itemType: TypeSpec | undefined,
  ) {
    this.conversion = column.parent.conversion;
    this.depth = depthInside(column, first);
    this.current = first;
    this.lengths = zeros(Uint32Array, column.capacity + 1);
    this.items = new Column(this, undefined, itemType, 0);
  }

  type(): TypeSpec {
    return { List: this.items.cells.type() };
  }

  put(index: number, value: {}): void {
    if (!isList(value)) throw this.column.misfit(index, value);
    const length = lengthOf(value);
    if (length === undefined) throw this.column.tooLarge(index, `${MAX_ARRAY_LENGTH} items in one array`);
    const { items, itemCount } = this;
    this.current = index;
    this.lengths[index + 1] = length;
    this.itemCount += length;
    if (this.itemCount > items.capacity) items.grow(Math.max(this.itemCount, items.capacity * 2));
    items.putAll(itemCount, value, length);
  }

  place(item: number): Place {
    let [index, end] = [0, 0];
    while (index < this.current && (end += this.lengths[index + 1]!) <= item) index++;
    return this.column.place(index);
  }

  grow(capacity: number): void {
    this.lengths = grown(this.lengths, capacity + 1);
  }

  finish(count: number, out: Buffers): void {
    out.push(this.lengths);
    // Finishing the items can still throw, and `place` then needs the lengths, so they become offsets only afterwards.
    this.items.finish(this.itemCount, out);
    accumulate(this.lengths, count);
  }
}

class StructCells implements Cells, Parent {
  readonly conversion: Conversion;
  readonly depth: number;
  private readonly fields: Fields;

  constructor(
    private readonly column: Column,
    first: number,
    declared: readonly Field[] | undefined,
  ) {
    this.conversion = column.parent.conversion;
    this.depth = depthInside(column, first);
    const extraKeys = declared === undefined ? "add" : this.conversion.ignoresExtraKeys ? "ignore" : "refuse";
    this.fields = new Fields(this, declared ?? [], extraKeys, column.capacity);
  }

  type(): TypeSpec {
    return { Struct: this.fields.schema() };
  }

  put(index: number, value: {}): void {
    if (!isKeyed(value)) throw this.column.misfit(index, value);
    this.fields.put(index, value);
  }

  place(index: number): Place {
    return this.column.place(index);
  }

  grow(capacity: number): void {
    this.fields.grow(capacity);
  }

  finish(count: number, out: Buffers): void {
    this.fields.finish(count, out);
  }
}

/** What to do with a key that the schema does not declare. */
export type ExtraKeys = "add" | "ignore" | "refuse";

/**
 * Reads the property for a declared column. A getter of the row's class counts, but a member of `Object.prototype` does
 * not.
 */
export const declaredValue = (record: Keyed, name: string): unknown =>
  name in Object.prototype && !Object.hasOwn(record, name) ? undefined : record[name];

/** The columns of a table or the fields of a struct, filled from objects. */
export class Fields {
  /** In the declared order if no key can be added, and otherwise in order of first appearance. */
  readonly names: string[] = [];
  readonly columns: Column[] = [];
  // Both are made on first use, and a prepared run uses neither.
  private knownPositions: Map<string, number> | undefined;
  private knownTypes: ReadonlyMap<string, TypeSpec> | undefined;

  private lastClass: unknown;

  constructor(
    private readonly parent: Parent,
    readonly declared: readonly Field[],
    readonly extraKeys: ExtraKeys,
    private capacity: number,
  ) {
    if (extraKeys !== "add") for (const [name, type] of declared) this.add(name, 0, type);
  }

  private get positions(): Map<string, number> {
    return (this.knownPositions ??= new Map(this.names.map((name, at) => [name, at])));
  }

  private get types(): ReadonlyMap<string, TypeSpec> {
    return (this.knownTypes ??= new Map(this.declared));
  }

  /** Puts the values under the object's own enumerable keys, and under the declared names. */
  put(index: number, record: Keyed): void {
    const { names, columns } = this;
    if (this.extraKeys === "ignore") {
      for (let at = 0; at < names.length; at++) columns[at]!.put(index, declaredValue(record, names[at]!));
      return;
    }
    // Most objects list their keys in the same order, so try the next column before looking the key up.
    let expected = 0;
    for (const key in record) {
      if (!Object.prototype.hasOwnProperty.call(record, key)) continue;
      const at = expected < names.length && names[expected] === key ? expected : this.positionOf(key, index);
      columns[at]!.put(index, record[key]);
      expected = at + 1;
    }
    if (this.declared.length > 0 && this.isInstanceOfClass(record)) this.putUnlisted(index, record);
  }

  /** Whether `record` is anything but a plain object. Rows mostly share one class, so the last one is remembered. */
  private isInstanceOfClass({ constructor }: Keyed): boolean {
    if (constructor === this.lastClass) return true;
    if (isObjectClass(constructor)) return false;
    this.lastClass = constructor;
    return true;
  }

  putKey(index: number, key: string, value: unknown): void {
    this.columns[this.positionOf(key, index)]!.put(index, value);
  }

  private putUnlisted(index: number, record: Keyed): void {
    for (const [name] of this.declared) {
      if (Object.prototype.propertyIsEnumerable.call(record, name)) continue;
      const value = declaredValue(record, name);
      if (value !== undefined) this.putKey(index, name, value);
    }
  }

  /**
   * Returns all columns, after adding the declared ones that no object had. They are in the schema's order if the
   * schema names them all.
   */
  completed(): readonly Column[] {
    const { declared, columns } = this;
    if (this.extraKeys !== "add") return columns;
    for (const [name, type] of declared) if (!this.positions.has(name)) this.add(name, 0, type);
    return declared.length === columns.length ? declared.map(([name]) => columns[this.positions.get(name)!]!) : columns;
  }

  /** Returns the position of the column for `key`, and adds that column if the key is new. */
  private positionOf(key: string, index: number): number {
    const known = this.positions.get(key);
    if (known !== undefined) return known;
    if (this.extraKeys === "refuse") {
      const problem = `the declared Struct has no field ${quoted(key)}. Declare it, or leave the key out.`;
      throw this.parent.conversion.mismatch(this.parent.place(index), problem);
    }
    if (!isWellFormed(key)) {
      const problem = `the key ${quoted(key)} has a lone surrogate. Mend it with toWellFormed().`;
      throw this.parent.conversion.mismatch(this.parent.place(index), problem);
    }
    return this.add(key, index, this.types.get(key));
  }

  private add(name: string, index: number, type: TypeSpec | undefined): number {
    const at = this.names.length;
    if (at === MAX_COLUMNS) {
      const problem = `there are more than ${MAX_COLUMNS} different keys, which is the limit of columns.`;
      throw this.parent.conversion.beyondLimit(this.parent.place(index), problem);
    }
    this.columns.push(new Column(this.parent, name, type, this.capacity));
    this.names.push(name);
    this.knownPositions?.set(name, at);
    return at;
  }

  schema(): Field[] {
    return this.columns.map((column, at) => [this.names[at]!, column.cells.type()]);
  }

  grow(capacity: number): void {
    this.capacity = capacity;
    for (const column of this.columns) column.grow(capacity);
  }

  finish(count: number, out: Buffers): void {
    for (const column of this.columns) column.finish(count, out);
  }
}
