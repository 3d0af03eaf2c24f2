// Encodes JS rows, columns and the results of udfs as column buffers for the addon. It knows nothing of frames.

import { mustBe, text } from "../args";
import { invalid, PipeframeError, placed, quoted } from "../error";
import { MAX_COLUMNS } from "../generated/constants";
import type { TypeSpec } from "../generated/wire";
import type { Buffers } from "../native";
import { compiledEncoder, type RowEncoder } from "./codegen";
import { Column, declaredValue, type Field, Fields, type Parent, tableOf } from "./column";
import { fieldsText, Conversion, inTable, MAX_CELLS } from "./conversion";
import { isKeyed, isList, isObjectClass, type Keyed, lengthOf, MAX_ARRAY_LENGTH, shownCell } from "./type-guards";
import { hasLayoutOf, elementType, isTypedArray, trueLength, type TypedArray } from "./typed-arrays";

export interface Table {
  readonly schema: Field[];
  readonly rows: number;
  readonly buffers: Buffers;
}

export interface Expected {
  /** The public function, for messages. */
  readonly caller: string;
  readonly schema: readonly Field[];
  /** Whether the keys that the schema lacks become columns too. */
  readonly extraKeys: "add" | "ignore";
  /** The option `parse`. */
  readonly parses: boolean;
}

const tableFor = ({ caller, extraKeys, parses }: Expected): Parent =>
  tableOf(new Conversion(inTable(caller), extraKeys === "ignore", true, parses));

function notARow(caller: string, index: number, row: unknown): PipeframeError {
  return placed(invalid(`${caller}: row ${index + 1} must be an object, but is ${shownCell(row)}.`), {
    row: index + 1,
  });
}

function finished(fields: Fields, rows: number): Table {
  const buffers: Buffers = [];
  const columns = fields.completed();
  for (const column of columns) column.finish(rows, buffers);
  return { schema: columns.map((column) => [column.name!, column.cells.type()]), rows, buffers };
}

/** Encodes rows as they come, with the result that `encodeRows` would give for all of them. */
export class RowsEncoder {
  private readonly fields: Fields;
  private capacity = 1024;
  count = 0;

  constructor(private readonly expected: Expected) {
    this.fields = new Fields(tableFor(expected), expected.schema, expected.extraKeys, this.capacity);
  }

  add(row: unknown): void {
    if (!isKeyed(row)) throw notARow(this.expected.caller, this.count, row);
    if (this.count === this.capacity) this.fields.grow((this.capacity *= 2));
    this.fields.put(this.count++, row);
  }

  finish(): Table {
    return finished(this.fields, this.count);
  }
}

/** After this many rows, the generated loop is looked up again if new columns have appeared. */
const RUN_ROWS = 512;

/** After this many new keys beyond those of the first row, the keys of all rows are counted against the limit. */
const LATE_KEYS = 256;

export function encodeRows(rows: unknown, expected: Expected): Table {
  const { caller, schema, extraKeys } = expected;
  if (!Array.isArray(rows)) throw mustBe(`${caller}: the rows`, "an array of objects", rows);
  const count = lengthOf(rows) ?? tooLong(`${caller}: the input`);
  const fields = new Fields(tableFor(expected), schema, extraKeys, count);
  const putRow = (index: number, row: unknown): void => {
    if (!isKeyed(row)) throw notARow(caller, index, row);
    fields.put(index, row);
  };

  // The first row brings the names that the loop is compiled for.
  const first: unknown = rows[0];
  if (count > 0) putRow(0, first);
  const FirstClass = first?.constructor;
  const Plain = isObjectClass(FirstClass) ? FirstClass : Object;
  let trustedKeys = fields.names.length + LATE_KEYS;
  let compiledKeys: number | undefined;
  let putRows: RowEncoder | undefined;
  for (let from = 1; from < count; from += RUN_ROWS) {
    if (fields.names.length > trustedKeys) trustedKeys = countKeys(rows, count, caller) + LATE_KEYS;
    const to = Math.min(from + RUN_ROWS, count);
    if (fields.names.length !== compiledKeys) {
      compiledKeys = fields.names.length;
      putRows = compiledEncoder(fields, count - from);
    }
    if (putRows) putRows(rows, from, to, fields, putRow, Plain);
    else for (let index = from; index < to; index++) putRow(index, rows[index]);
  }
  return finished(fields, count);
}

/**
 * Counts the distinct keys of all rows, and throws if there are too many. This catches rows whose keys are data, such
 * as ids, before a whole column is allocated for each.
 */
function countKeys(rows: readonly unknown[], count: number, caller: string): number {
  const most = Math.min(MAX_COLUMNS, Math.floor(MAX_CELLS / count));
  const keys = new Set<string>();
  for (let index = 0; index < count; index++) {
    const row = rows[index];
    if (isKeyed(row)) for (const key of Object.keys(row)) keys.add(key);
    if (keys.size <= most) continue;
    const problem = `more than ${most} different keys, which is the limit of columns for ${count} rows.`;
    throw new PipeframeError(
      "LIMIT_EXCEEDED",
      `${caller}: the rows have ${problem} Make such keys the values of a column.`,
    );
  }
  return keys.size;
}

export function encodeColumns(columns: unknown, expected: Expected): Table {
  const { caller } = expected;
  if (!isKeyed(columns)) throw mustBe(`${caller}: the columns`, "an object of arrays", columns);
  const given = columnsOf(columns, expected);
  const rows = commonLength(given, caller);
  const table = tableFor(expected);

  const buffers: Buffers = [];
  const lent: [string, TypedArray][] = [];
  const schema = given.map(({ name, values, declared = elementType(values) }): Field => {
    if (declared === undefined || !isTypedArray(values) || !hasLayoutOf(values, declared) || rows === 0) {
      return [name, encodeList(values, rows, new Column(table, name, declared, rows), buffers)];
    }
    lent.push([name, values]);
    buffers.push(null, values);
    return [name, declared];
  });
  // A getter in a later column may have detached or shrunk one of these arrays since its length was read.
  const shrunk = lent.find(([, values]) => trueLength(values) < rows);
  if (shrunk) throw invalid(`${caller}: column ${quoted(shrunk[0])} was detached or resized while it was read.`);
  return { schema, rows, buffers };
}

/** Encodes the first `count` results of the user's function `name` as one column. */
export function encodeResults(results: ArrayLike<unknown>, count: number, type: TypeSpec, name: string): Buffers {
  // Messages leave out the row, since a position in a batch is not the row's position in the frame.
  const table = tableOf(
    new Conversion(({ path }) => `the result of ${quoted(name)}${fieldsText(path.slice(1))}`, false, false),
  );
  const buffers: Buffers = [];
  encodeList(results, count, new Column(table, name, type, count), buffers);
  return buffers;
}

function encodeList(values: ArrayLike<unknown>, count: number, column: Column, out: Buffers): TypeSpec {
  column.putAll(0, values, count);
  column.finish(count, out);
  return column.cells.type();
}

interface Given {
  readonly name: string;
  readonly values: ArrayLike<unknown>;
  readonly declared: TypeSpec | undefined;
}

/** The columns to take, in the schema's order if it names them all. */
function columnsOf(columns: Keyed, { caller, schema, extraKeys }: Expected): Given[] {
  const types = new Map(schema);
  const keys = Object.keys(columns);
  const inferred = extraKeys === "add" && keys.some((key) => !types.has(key));
  const names = inferred ? [...new Set([...keys, ...types.keys()])] : [...types.keys()];
  if (names.length > MAX_COLUMNS) {
    const problem = `${names.length} columns are more than the limit of ${MAX_COLUMNS}.`;
    throw new PipeframeError("LIMIT_EXCEEDED", `${caller}: ${problem}`);
  }
  return names.map((name) => {
    const values = declaredValue(columns, text(name, `${caller}: a column's name`));
    if (isList(values)) return { name, values, declared: types.get(name) };
    if (values !== undefined || !types.has(name)) {
      throw mustBe(`${caller}: column ${quoted(name)}`, "an array or a typed array", values);
    }
    const found = keys.length === 0 ? "none" : keys.slice(0, 10).map(quoted).join(", ");
    const problem = `the schema has a column ${quoted(name)}, but the input does not. It has ${found}`;
    throw new PipeframeError("COLUMN_NOT_FOUND", `${caller}: ${problem}${keys.length > 10 ? " and more" : ""}.`);
  });
}

function commonLength(given: readonly Given[], caller: string): number {
  const lengths = given.map(({ name, values }) => lengthOf(values) ?? tooLong(`${caller}: column ${quoted(name)}`));
  const [first = 0] = lengths;
  const odd = lengths.findIndex((length) => length !== first);
  if (odd === -1) return first;
  const has = (at: number): string => `${quoted(given[at]!.name)} has ${lengths[at]}`;
  throw invalid(`${caller}: all columns must have the same length, but ${has(0)} and ${has(odd)}.`);
}

function tooLong(what: string): never {
  throw new PipeframeError("LIMIT_EXCEEDED", `${what} is longer than the limit of ${MAX_ARRAY_LENGTH} for an array.`);
}
