// Finding how two values differ.

import { isDeepStrictEqual, types } from "node:util";
import { isPlainObject } from "../args";
import { invalid, isFromAnotherCopy, ONE_COPY_HINT, shown as described } from "../error";
import { equals } from "../expr";
import { isNode } from "../expr/node";
import { isFrame } from "../handle";
import { builtInName } from "../realm";
import { isList } from "../rows/type-guards";
import { isError, printed } from "./failure";
import { frameDifference } from "./frame-difference";
import { unmatched } from "./unordered";

export interface Rules {
  readonly rowOrder: boolean;
  readonly tolerance?: number;
}

/** Objects that equal only themselves. */
export const unique = new WeakSet<object>();

/** A sentence on how `actual` differs, or undefined if it does not. */
export function difference(expected: unknown, actual: unknown, rules: Rules = { rowOrder: true }): string | undefined {
  const isSame = (left: unknown, right: unknown): boolean => !difference(left, right, { ...rules, rowOrder: true });
  // The pairs that are being compared now. A pair that is met again counts as equal, so that the comparison of cyclic
  // values ends.
  const open: [unknown, unknown][] = [];

  function at(path: string, left: unknown, right: unknown): string | undefined {
    const place = path && `at ${path}, `;
    if (areNear(left, right, rules.tolerance) || open.some(([a, b]) => a === left && b === right)) return undefined;
    if ([left, right].some((side) => unique.has(Object(side)))) return `${place}a mock equals only itself.`;
    // The contents of such a frame are hidden from us, so any two would look equal.
    const foreign = [left, right].find(isFromAnotherCopy);
    if (foreign) throw invalid(`a check got ${described(foreign)}. ${ONE_COPY_HINT}`);
    if ([left, right].some(isFrame) && [left, right].every((side) => isFrame(side) || Array.isArray(side))) {
      const found = frameDifference(left, right, rules, isSame);
      return found && place + found;
    }
    open.push([left, right]);
    const keys = keysOf(left, right);
    const found = keys ? inside(path, keys, Object(left), Object(right)) : undefined;
    const differs = !keys && !areEqualWholes(left, right);
    open.pop();
    return differs ? `${place}expected ${shown(left)}, but got ${shown(right)}.` : found;
  }

  function inside(path: string, keys: Iterable<string | number>, left: object, right: object): string | undefined {
    for (const key of keys) {
      const [own, other] = [left, right].map((side) => (Object.hasOwn(side, key) ? Reflect.get(side, key) : NOTHING));
      const found = at(typeof key === "number" ? `${path}[${key}]` : `${path}.${key}`, own, other);
      if (found) return found;
    }
    return undefined;
  }

  // Node's comparison sees nothing in a frame or a Promise, and so would take any two for equal.
  function areEqualWholes(left: unknown, right: unknown): boolean {
    if (isNode(left) && isNode(right)) return equals(left, right);
    if ((types.isMap(left) && types.isMap(right)) || (types.isSet(left) && types.isSet(right))) {
      return !unmatched([...left], [...right], (own, other) => !at("", own, other));
    }
    if (areComparedByContent(left, right)) {
      const [own, other] = [contentOf(left), contentOf(right)];
      return own !== undefined && !at("", [own, { ...Object(left) }], [other, { ...Object(right) }]);
    }
    return !types.isPromise(left) && isDeepStrictEqual(left, right);
  }

  const areArrays = Array.isArray(expected) && Array.isArray(actual);
  return areArrays && !rules.rowOrder ? unmatched(expected, actual, isSame) : at("", expected, actual);
}

/** Stands for the value of a key that one side lacks. */
const NOTHING = Symbol("nothing");

const shown = (value: unknown): string => (value === NOTHING ? "nothing" : printed(value));

function areNear(left: unknown, right: unknown, tolerance = 0): boolean {
  if (left === right || Object.is(left, right)) return true;
  if (typeof left === "bigint" && typeof right === "bigint") return Math.abs(Number(left - right)) <= tolerance;
  return typeof left === "number" && typeof right === "number" && Math.abs(left - right) <= tolerance;
}

/** Whether both are Dates, or have the same built-in class in two realms. Node's comparison would tell those apart. */
function areComparedByContent(left: unknown, right: unknown): boolean {
  // Fake timers replace Date with a subclass.
  if (types.isDate(left) && types.isDate(right)) return true;
  if (typeof left !== "object" || typeof right !== "object") return false;
  const [own, other] = [left?.constructor, right?.constructor];
  return own !== other && builtInName(own) !== undefined && builtInName(own) === builtInName(other);
}

/** What an instance of a built-in class holds besides its enumerable keys, or undefined if that cannot be read. */
function contentOf(value: unknown): unknown {
  if (types.isDate(value) || types.isBoxedPrimitive(value)) return Object(value).valueOf();
  if (types.isRegExp(value)) return String(value);
  if (types.isAnyArrayBuffer(value)) return new Uint8Array(value);
  if (types.isDataView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  return isError(value) ? [value.name, value.message] : undefined;
}

const isRecord = (value: unknown): value is object =>
  Object.prototype.toString.call(value) === "[object Object]" && !isNode(value) && !isFrame(value);

/** The keys of two plain objects, two instances of one class, or two arrays of any kind. */
function keysOf(left: unknown, right: unknown): Iterable<string | number> | undefined {
  const areOfOneClass =
    isRecord(left) && isRecord(right) && Object.getPrototypeOf(left) === Object.getPrototypeOf(right);
  if (areOfOneClass || (isPlainObject(left) && isPlainObject(right))) {
    return new Set([...Object.keys(left), ...Object.keys(right)]);
  }
  if (!isList(left) || !isList(right)) return undefined;
  return Array.from({ length: Math.max(left.length, right.length) }).keys();
}
