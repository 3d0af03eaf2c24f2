// Tells what kind of JS value a row or cell is, whichever realm, class or Proxy it comes from.

import { isDate } from "node:util/types";
import { shown } from "../error";
import { builtInName, inheritsBuiltIn, tagOf } from "../realm";
import { isTypedArray, trueLength } from "./typed-arrays";

export type Keyed = Readonly<Record<string, unknown>>;

/** Whether `value` keeps its data under its keys, as a plain object or class instance does and a Map or Date does not. */
export function isKeyed(value: unknown): value is Keyed {
  if (typeof value !== "object" || value === null) return false;
  // This avoids Object.getPrototypeOf, a call into V8's runtime that would cost as much as the rest of a row.
  if (value.constructor === Object) return true;
  return tagOf(value) === "Object" ? !inheritsFromDate(value) : isObjectClass(value.constructor);
}

/** Whether `Class` is the `Object` of this realm or of another. */
export const isObjectClass = (Class: unknown): boolean => Class === Object || builtInName(Class) === "Object";

/** True also of a Proxy of a Date, whose time cannot be read. The first test spares other objects the walk. */
const inheritsFromDate = (value: object): boolean => "getTime" in value && inheritsBuiltIn(value, "Date");

export const isList = (value: unknown): value is ArrayLike<unknown> => Array.isArray(value) || isTypedArray(value);

/** The longest array that an engine stores densely. */
export const MAX_ARRAY_LENGTH = 2 ** 27;

/**
 * The length of an array or typed array, or `undefined` if it is invalid or too large, as that of a Proxy or a sparse
 * array can be.
 */
export function lengthOf(list: ArrayLike<unknown>): number | undefined {
  if (!Array.isArray(list) && isTypedArray(list)) return trueLength(list);
  const { length } = list;
  return Number.isInteger(length) && length >= 0 && length <= MAX_ARRAY_LENGTH ? length : undefined;
}

/** A cell as a message shows it, with the detail that tells why it does not fit. */
export function shownCell(value: unknown): string {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return shown(value);
  if (isDate(value)) {
    const time = Date.prototype.getTime.call(value);
    return Number.isNaN(time) ? "an invalid Date" : new Date(time).toISOString();
  }
  if (inheritsFromDate(value)) return "an imitation of a Date";
  const tag = tagOf(value);
  return tag === "Object" ? shown(value) : `${/^[AEIO]/.test(tag) ? "an" : "a"} ${tag}`;
}
