// Finding how two values differ.

import { isDeepStrictEqual } from "node:util";
import { isPlainObject } from "../args";
import { equals } from "../expr";
import { isNode } from "../expr/node";
import { isFrame } from "../handle";
import { isList } from "../rows/values";
import { printed } from "./failure";
import { frameDifference } from "./frames";
import { unmatched } from "./unordered";

export interface Rules {
  readonly rowOrder: boolean;
  readonly tolerance?: number;
}

/** A sentence on how `actual` differs, or undefined if it does not. */
export function difference(expected: unknown, actual: unknown, rules: Rules = { rowOrder: true }): string | undefined {
  const isSame = (left: unknown, right: unknown): boolean => !difference(left, right, { ...rules, rowOrder: true });
  // A pair that is being compared counts as equal further in, so that values which contain themselves end.
  const open: [unknown, unknown][] = [];

  function at(path: string, left: unknown, right: unknown): string | undefined {
    const place = path && `at ${path}, `;
    if (areNear(left, right, rules.tolerance) || open.some(([a, b]) => a === left && b === right)) return undefined;
    if ([left, right].some(isFrame) && [left, right].every((side) => isFrame(side) || Array.isArray(side))) {
      const found = frameDifference(left, right, rules, isSame);
      return found && place + found;
    }
    const keys = keysOf(left, right);
    if (!keys) {
      const isEqual = isNode(left) && isNode(right) ? equals(left, right) : isDeepStrictEqual(left, right);
      return isEqual ? undefined : `${place}expected ${shown(left)}, but got ${shown(right)}.`;
    }
    open.push([left, right]);
    for (const key of keys) {
      const [own, other] = [left, right].map((side) =>
        Object.hasOwn(Object(side), key) ? Object(side)[key] : NOTHING,
      );
      const found = at(typeof key === "number" ? `${path}[${key}]` : `${path}.${key}`, own, other);
      if (found) return found;
    }
    open.pop();
    return undefined;
  }

  const areArrays = Array.isArray(expected) && Array.isArray(actual);
  return areArrays && !rules.rowOrder ? unmatched(expected, actual, isSame) : at("", expected, actual);
}

/** What lies under a key that one side lacks. */
const NOTHING = Symbol("nothing");

const shown = (value: unknown): string => (value === NOTHING ? "nothing" : printed(value));

function areNear(left: unknown, right: unknown, tolerance = 0): boolean {
  if (left === right || Object.is(left, right)) return true;
  if (typeof left === "bigint" && typeof right === "bigint") return Math.abs(Number(left - right)) <= tolerance;
  return typeof left === "number" && typeof right === "number" && Math.abs(left - right) <= tolerance;
}

/** The keys of two plain objects, or of two arrays of any kind. */
function keysOf(left: unknown, right: unknown): Iterable<string | number> | undefined {
  if (isPlainObject(left) && isPlainObject(right)) return new Set([...Object.keys(left), ...Object.keys(right)]);
  if (!isList(left) || !isList(right)) return undefined;
  return Array.from({ length: Math.max(left.length, right.length) }).keys();
}
