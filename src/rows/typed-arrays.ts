// The typed arrays in which columns are passed to the addon: the class for each type, and an allocator for small ones.

import { isArrayBuffer } from "node:util/types";
import type { SimpleType } from "../generated/wire";

/**
 * A typed array whose elements are numbers.
 *
 * @category Types
 */
export type NumberArray =
  Int8Array | Int16Array | Int32Array | Uint8Array | Uint16Array | Uint32Array | Float32Array | Float64Array;

/**
 * A typed array whose elements are bigints.
 *
 * @category Types
 */
export type BigIntArray = BigInt64Array | BigUint64Array;

/**
 * A typed array of numbers or of bigints.
 *
 * @category Types
 */
export type TypedArray = NumberArray | BigIntArray;

export interface ArrayClass<A extends TypedArray> {
  new (length: number): A;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): A;
  readonly BYTES_PER_ELEMENT: number;
}

/** The array that holds each numeric type. */
export const ARRAY_CLASSES = {
  Int8: Int8Array,
  Int16: Int16Array,
  Int32: Int32Array,
  Int64: Float64Array,
  UInt8: Uint8Array,
  UInt16: Uint16Array,
  UInt32: Uint32Array,
  UInt64: BigUint64Array,
  BigInt: BigInt64Array,
  Float32: Float32Array,
  Float64: Float64Array,
} as const;

export type NumericType = keyof typeof ARRAY_CLASSES;

export const isNumericType = (type: unknown): type is NumericType =>
  typeof type === "string" && Object.hasOwn(ARRAY_CLASSES, type);

const ELEMENT_TYPES = new Map<unknown, SimpleType>([
  ["Int8Array", "Int8"],
  ["Int16Array", "Int16"],
  ["Int32Array", "Int32"],
  ["Uint8Array", "UInt8"],
  ["Uint8ClampedArray", "UInt8"],
  ["Uint16Array", "UInt16"],
  ["Uint32Array", "UInt32"],
  ["BigInt64Array", "BigInt"],
  ["BigUint64Array", "UInt64"],
  ["Float16Array", "Float32"],
  ["Float32Array", "Float32"],
  ["Float64Array", "Float64"],
]);

// The getters of the prototype that all typed arrays share read internal slots, so they are right for subclasses and
// for arrays of other realms.
const getter = <T>(key: PropertyKey): ((this: unknown) => T) =>
  Object.getOwnPropertyDescriptor(Object.getPrototypeOf(Uint8Array.prototype), key)!.get!;
const getTag = getter<string | undefined>(Symbol.toStringTag);
const getLength = getter<number>("length");
const getBuffer = getter<ArrayBufferLike>("buffer");

const className = (value: unknown): string | undefined => getTag.call(value);

/** The type of a typed array's elements, or `undefined` for any other value. */
export const elementType = (value: unknown): SimpleType | undefined => ELEMENT_TYPES.get(className(value));

export const isTypedArray = (value: unknown): value is TypedArray => className(value) !== undefined;

export const isBytes = (value: unknown): value is Uint8Array => className(value) === "Uint8Array";

/** How many elements `array` has now: none once its buffer is detached. */
export const trueLength = (array: TypedArray): number => getLength.call(array);

/**
 * Whether `array` already has the layout of a column of `type`, so that the addon can copy it directly. An array in
 * shared memory never qualifies, since another thread could change it during the copy.
 */
export const hasLayoutOf = (array: TypedArray, type: unknown): boolean =>
  isNumericType(type) &&
  type === elementType(array) &&
  className(array) === ARRAY_CLASSES[type].name &&
  isArrayBuffer(getBuffer.call(array));

/**
 * `values` in the layout of a column of `type`, if that takes no look at each of them. For an Int64, the addon must still
 * check that they are safe integers.
 */
export function lendable(values: unknown, type: unknown): TypedArray | undefined {
  if (!isTypedArray(values)) return undefined;
  if (type !== "Int64" && type !== "Float64") return hasLayoutOf(values, type) ? values : undefined;
  if (hasLayoutOf(values, "Float64")) return values;
  const own = elementType(values);
  return own === "BigInt" || own === "UInt64" || trueLength(values) === 0
    ? undefined
    : new Float64Array(values as NumberArray);
}

const SLAB_BYTES = 128 << 10;
let slab = new ArrayBuffer(0);
let slabUsed = 0;

/**
 * Allocates an array of zeros. Small ones are cut from a slab, because allocating an ArrayBuffer costs more than
 * filling it. No part of a slab is handed out twice, so it is safe for a row's getter to make another frame.
 */
export function zeros<A extends TypedArray>(Class: ArrayClass<A>, length: number): A {
  const bytes = Math.ceil((length * Class.BYTES_PER_ELEMENT) / 8) * 8;
  if (bytes > SLAB_BYTES / 8) return new Class(length);
  if (slabUsed + bytes > slab.byteLength) {
    slab = new ArrayBuffer(SLAB_BYTES);
    slabUsed = 0;
  }
  const array = new Class(slab, slabUsed, length);
  slabUsed += bytes;
  return array;
}

/** A copy of `array` with zeros added up to `length`. */
export function grown<A extends TypedArray>(array: A, length: number): A {
  const longer = zeros(array.constructor as ArrayClass<A>, length);
  copyInto(longer, array, 0);
  return longer;
}

export function copyInto<A extends TypedArray>(target: A, source: A, offset: number): void {
  // The compiler cannot see that both hold numbers or both hold bigints.
  (target as NumberArray).set(source as NumberArray, offset);
}

/** Turns `[0, ...lengths]` into offsets, in place. */
export function accumulate(lengths: Uint32Array, count: number): Uint32Array {
  let offset = 0;
  for (let index = 1; index <= count; index++) lengths[index] = offset += lengths[index]!;
  return lengths;
}
