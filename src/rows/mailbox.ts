// Passes few rows to the addon and back through one piece of memory. Making a typed array for each buffer would take
// longer than a small run does.
//
// The mailbox begins with the seven Float64s of `post`. Then come the buffers of native.ts in their order: those of the
// parameters, of the input and of the result. Each has a header of two Uint32s, its length in bytes and 0 if it is null,
// and is padded to 8 bytes. The texts of a result come as one string, and a header tells where in it a column begins.
//
// The loops here take only the usual values. At any other they give up, and encode.ts converts or refuses it.

import { Buffer } from "node:buffer";
import { isSet } from "node:util/types";
import { isWellFormed } from "../args";
import type { TypeSpec } from "../generated/wire";
import { declaredSource, each, generated, literalSource } from "./codegen";
import type { Field } from "./column";
import { narrowed } from "./decode";
import { DAY_MILLISECONDS, FLOAT_BOUNDS, INTEGER_RANGES, timeOf } from "./fixed-width";
import { isKeyed } from "./type-guards";
import { ARRAY_CLASSES, isNumericType, type NumericType } from "./typed-arrays";

const BYTES = 2 << 20;
/** The input leaves at least half for the result. */
const INPUT_END = BYTES / 2;
const MAX_COLUMNS = 1000;

/** Where the first buffer begins. */
export const START = 56;
export const GAVE_UP = -1;

const memory = new ArrayBuffer(BYTES);
export const mailbox = new Uint8Array(memory);
const header = new Float64Array(memory, 0, START / 8);
const buffer = Buffer.from(memory);

/** How the addon is to give the result: in the mailbox, as buffers, or as arrays that may be longer than it. */
export const FORMS = { mailbox: 0, buffers: 1, arrays: 2 } as const;

/** Fills in the header. The buffers of the parameters go up to `start`, and those of the input from there to `end`. */
export function post(
  id: number,
  rows: number,
  start: number,
  end: number,
  form: number,
  isBrief: boolean,
  memoryLimit = 0,
): void {
  header[0] = id;
  header[1] = rows;
  header[2] = start;
  header[3] = end;
  header[4] = form;
  header[5] = isBrief ? 1 : 0;
  header[6] = memoryLimit;
}

/** The rows of a result in the mailbox. */
export const resultRows = (): number => header[1]! | 0;

/** Writes the columns of `count` objects from `at` on, and tells where they end. */
export type MailWriter = (rows: readonly unknown[], count: number, at: number) => number;
/** Makes objects of the columns from `at` on. */
export type MailReader = (count: number, at: number, text: string | undefined) => unknown[];

/** Undefined if no such loop can be made, here and below. */
export const rowsWriter = (schema: readonly Field[]): MailWriter | undefined =>
  writer(schema, (type, read) => columnSource(type, read, "count"));

/** For the one object of a run's parameters. It must have all of these, and a list may be a Set. */
export function paramsWriter(schema: readonly Field[]): MailWriter | undefined {
  const check = `if (Object.getPrototypeOf(rows[0]) !== Object.prototype) return ${GAVE_UP};`;
  const parameter = (type: TypeSpec, read: string, at: number): string | undefined => {
    const cells =
      typeof type === "object" && "List" in type ? listSource(type.List, at) : columnSource(type, "given", "1");
    return (
      cells &&
      `{
        const index = 0, given = ${read};
        if (given === undefined) return ${GAVE_UP};
        ${cells}
      }`
    );
  };
  return writer(schema, parameter, check, { lists: schema.map(() => new LatestList()) });
}

/** The items of a list parameter in the run before, and their buffers. Most runs have the same. */
class LatestList {
  items: unknown[] = [];
  bytes: Uint8Array | undefined = undefined;

  /** Writes the buffers again if `items` are the same, and tells where they end. */
  repeat(items: readonly unknown[], at: number): number {
    const { bytes, items: known } = this;
    if (!bytes || items.length !== known.length || at + bytes.length > INPUT_END) return GAVE_UP;
    for (let index = 0; index < known.length; index++) if (!Object.is(items[index], known[index])) return GAVE_UP;
    mailbox.set(bytes, at);
    return at + bytes.length;
  }

  keep(items: unknown[], start: number, end: number): void {
    this.items = items;
    this.bytes = mailbox.slice(start, end);
  }
}

function listSource(item: TypeSpec, position: number): string | undefined {
  const cells = columnSource(item, "items[index]", "length");
  // A Date can change while it stays the same object.
  const keep = isDated(item) ? "" : `lists[${position}].keep(items, start, at);`;
  return (
    cells &&
    `const list = Array.isArray(given) ? given : isSet(given) ? [...given] : undefined, start = at;
    if (list === undefined || !(list.length < ${INPUT_END}) || at + 24 > ${INPUT_END}) return ${GAVE_UP};
    if ((at = lists[${position}].repeat(list, start)) === ${GAVE_UP}) {
      const items = Array.from(list), length = items.length | 0;
      ${headerSource("start + 8", "0", "0")}
      ${headerSource("start + 16", "8", "1")}
      asUInt32[(start >> 2) + 4] = 0;
      asUInt32[(start >> 2) + 5] = length;
      at = start + 24;
      ${cells}
      ${keep}
    }`
  );
}

function writer(
  schema: readonly Field[],
  column: (type: TypeSpec, read: string, at: number) => string | undefined,
  check = "",
  scope = {},
): MailWriter | undefined {
  const columns = schema.map(([name, type], at) => column(type, declaredSource("rows[index]", at, name), at));
  if (schema.length > MAX_COLUMNS || columns.includes(undefined)) return undefined;
  const source = `
    return function write(rows, count, at) {
      if (!(count < ${INPUT_END})) return ${GAVE_UP};
      for (let index = 0; index < count; index++) {
        const row = rows[index];
        if (typeof row !== "object" || row === null || (row.constructor !== Object && !isKeyed(row))) return ${GAVE_UP};
      }
      ${check}
      ${columns.join("\n")}
      return at;
    };`;
  return generated(source, namesOf(schema), { ...SCOPE, ...scope });
}

const namesOf = (schema: readonly Field[]): string[] => schema.map(([name]) => name);

function headerSource(start: string, length: string, counts: string): string {
  return `asUInt32[((${start}) >> 2) - 2] = ${length}; asUInt32[((${start}) >> 2) - 1] = ${counts};`;
}

/** Which array holds a type's cells, or its offsets. */
function arrayOf(type: TypeSpec): NumericType | undefined {
  if (isNumericType(type)) return type;
  if (isText(type)) return "UInt32";
  return type === "Boolean" ? "UInt8" : isDated(type) || type === "Duration" ? "Float64" : undefined;
}

const isText = (type: TypeSpec): boolean =>
  typeof type === "object" ? "Decimal" in type : type === "String" || type === "Time";
const isDated = (type: TypeSpec): boolean =>
  typeof type === "object" ? "Datetime" in type : type === "Date" || type === "Datetime";

/** The test that `value` is a usual one, and what to store for it. */
function cellSource(type: TypeSpec): [test: string, cell: string] | undefined {
  const isNumber = 'typeof value === "number"';
  if (isText(type)) return [`typeof value === "string" && (at = putText(value, at)) !== ${GAVE_UP}`, "at - texts"];
  if (isDated(type)) {
    const unit = type === "Date" ? DAY_MILLISECONDS : 1;
    return [`typeof value === "object" && value !== null && (time = timeOf(value)) % ${unit} === 0`, "time"];
  }
  switch (type) {
    case "Boolean":
      return ['typeof value === "boolean"', "value ? 1 : 0"];
    case "Float64":
      return [isNumber, "value"];
    case "Float32":
      return [`${isNumber} && Math.abs(value) < ${FLOAT_BOUNDS.Float32}`, "value"];
    case "BigInt":
    case "UInt64":
      return [
        `typeof value === "bigint" && BigInt.as${type === "BigInt" ? "Int" : "Uint"}N(64, value) === value`,
        "value",
      ];
    default: {
      if (typeof type !== "string" || !Object.hasOwn(INTEGER_RANGES, type)) return undefined;
      const [least, most] = INTEGER_RANGES[type as keyof typeof INTEGER_RANGES];
      return [`${isNumber} && value >= ${least} && value <= ${most} && Math.trunc(value) === value`, "value"];
    }
  }
}

/** Writes the `count` values that `read` gives for each `index`. */
function columnSource(type: TypeSpec, read: string, count: string): string | undefined {
  const [array, usual] = [arrayOf(type), cellSource(type)];
  if (!array || !usual) return undefined;
  const [size, hasOffsets] = [ARRAY_CLASSES[array].BYTES_PER_ELEMENT, isText(type)];
  const underNull = hasOffsets ? "at - texts" : array === "BigInt" || array === "UInt64" ? "0n" : "0";
  return `{
    const valid = at + 8, cells = valid + ((${count} + 7) & -8) + 8, bytes = (${count} + ${+hasOffsets}) * ${size};
    const first = (cells >> ${Math.log2(size)}) + ${+hasOffsets}, texts = cells + ((bytes + 7) & -8) + ${8 * +hasOffsets};
    at = texts;
    if (at > ${INPUT_END}) return ${GAVE_UP};
    let hasNull = 0, time = 0;
    for (let index = 0; index < ${count}; index++) {
      const value = ${read};
      if (${usual[0]}) {
        asUInt8[valid + index] = 1;
        as${array}[first + index] = ${usual[1]};
      } else if (value === null || value === undefined) {
        asUInt8[valid + index] = 0;
        as${array}[first + index] = ${underNull};
        hasNull = 1;
      } else return ${GAVE_UP};
    }
    ${headerSource("valid", count, "hasNull")}
    ${headerSource("cells", "bytes", "1")}
    ${hasOffsets ? `asUInt32[first - 1] = 0; ${headerSource("texts", "at - texts", "1")} at = (at + 7) & -8;` : ""}
  }`;
}

/** A loop copies a shorter text sooner than a call into Node does. */
const SHORT_TEXT = 32;

function putText(text: string, at: number): number {
  const { length } = text;
  if (at + 3 * length > INPUT_END) return GAVE_UP;
  if (length <= SHORT_TEXT) {
    let all = 0;
    for (let index = 0; index < length; index++) {
      const unit = text.charCodeAt(index);
      mailbox[at + index] = unit;
      all |= unit;
    }
    if (all < 0x80) return at + length;
  }
  const size = buffer.write(text, at, 3 * length, "utf8");
  return size === length || isWellFormed(text) ? at + size : GAVE_UP;
}

export function rowsReader(schema: readonly Field[]): MailReader | undefined {
  if (schema.length > MAX_COLUMNS || schema.some(([, type]) => !arrayOf(type))) return undefined;
  const names = namesOf(schema);
  const next = "at += 8 + ((asUInt32[at >> 2] + 7) & -8);";
  const locate = (at: number): string => {
    const type = schema[at]![1];
    return `
      const valid${at} = asUInt32[(at >> 2) + 1] === 0 ? 0 : at + 8; ${next}
      const first${at} = (at + 8) >> ${Math.log2(ARRAY_CLASSES[arrayOf(type)!].BYTES_PER_ELEMENT)}; ${next}
      ${isText(type) ? `const start${at} = asUInt32[at >> 2]; at += 8;` : ""}`;
  };
  const cell = (at: number): string => {
    const type = schema[at]![1];
    const stored = (skip = 0): string => `as${arrayOf(type)}[first${at} + index + ${skip}]`;
    const value = isText(type)
      ? `text.substring(start${at} + ${stored()}, start${at} + ${stored(1)})`
      : isDated(type)
        ? `new Date(${stored()})`
        : type === "Int64"
          ? `narrowed(${stored()})`
          : `${stored()}${type === "Boolean" ? " !== 0" : ""}`;
    return `valid${at} !== 0 && asUInt8[valid${at} + index] === 0 ? null : ${value}`;
  };
  const source = `
    return function read(count, at, text = "") {
      ${each(names, locate)}
      const rows = new Array(count);
      for (let index = 0; index < count; index++) rows[index] = ${literalSource(names, cell)};
      return rows;
    };`;
  return generated(source, names, SCOPE);
}

/** What the generated loops may use: the mailbox as the array of each numeric type, and some functions. */
const SCOPE = {
  ...Object.fromEntries(Object.entries(ARRAY_CLASSES).map(([type, Class]) => [`as${type}`, new Class(memory)])),
  isKeyed,
  isSet,
  narrowed,
  putText,
  timeOf,
};
