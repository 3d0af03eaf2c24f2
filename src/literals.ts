// Encodes single JS values, such as literals and parameters, as JSON for the addon, and decodes them. A value that JSON
// cannot hold, such as a bigint or a Date, becomes a tagged object.

import { Buffer } from "node:buffer";
import { types } from "node:util";
import { entriesOf, isPlainObject, mustBe, text } from "./args";
import { PipeframeError } from "./error";
import { MAX_EXPRESSION_NODES } from "./generated/constants";
import type { Value } from "./generated/wire";
import { checkNesting } from "./schema";
import type { Literal } from "./typing/expr";

const A_VALUE = "a string, number, bigint, boolean, Date, Uint8Array, array, plain object or null";

/**
 * Validates and encodes a value that the user gave. `undefined` is null inside an array or object, and is refused
 * alone.
 */
export function encodeValue(value: unknown, what: string): Value {
  // An array that is shared counts each time, since it is written out each time.
  let size = 0;

  function encode(part: unknown, depth: number): Value {
    checkNesting(depth, what);
    if (++size > MAX_EXPRESSION_NODES) {
      throw new PipeframeError(
        "LIMIT_EXCEEDED",
        `${what} has more than ${MAX_EXPRESSION_NODES} parts. Put them in a frame.`,
      );
    }
    if (part === null || typeof part === "boolean") return part;
    if (typeof part === "string") return text(part, what);
    if (typeof part === "number") return encodeNumber(part);
    if (typeof part === "bigint") return { bigint: String(part) };
    if (types.isDate(part) && !Number.isNaN(part.getTime())) return { date: part.toISOString() };
    if (types.isUint8Array(part)) return { bytes: Buffer.from(part).toString("hex") };
    const member = (inner: unknown): Value => encode(inner ?? null, depth + 1);
    if (Array.isArray(part)) return Array.from(part, member);
    if (isPlainObject(part)) return { struct: entriesOf(part, what, member) };
    throw mustBe(what, A_VALUE, part);
  }

  return encode(value, 0);
}

/** A parameter's value, with an array for a Set. */
export const parameterValue = (value: unknown): unknown =>
  types.isSet(value) || (types.isTypedArray(value) && !types.isUint8Array(value)) ? [...value] : value;

export const encodeParameter = (value: unknown, what: string): Value => encodeValue(parameterValue(value), what);

function encodeNumber(value: number): Value {
  if (Object.is(value, -0)) return { float: "-0" };
  return Number.isFinite(value) ? value : { float: String(value) };
}

/** The JS form of a value. Arrays and objects are frozen. */
export function decodeValue(value: Value): Literal {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return Object.freeze(value.map(decodeValue));
  if ("float" in value) return Number(value.float);
  if ("bigint" in value) return BigInt(value.bigint);
  if ("date" in value) return new Date(value.date);
  if ("bytes" in value) return new Uint8Array(Buffer.from(value.bytes, "hex"));
  return Object.freeze(Object.fromEntries(value.struct.map(([name, field]) => [name, decodeValue(field)])));
}
