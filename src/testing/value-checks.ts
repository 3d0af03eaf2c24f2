// Checks of one value.

import { isPromise } from "node:util/types";
import { invalid } from "../error";
import { failure, printed } from "./failure";

/**
 * Fails unless `value` is `true` itself. Null, which a comparison with null gives, is not.
 *
 * @example
 * expectTrue(1 < 2);
 * @category Checks
 */
export function expectTrue(value: unknown): void {
  if (value !== true) throw failure(expectTrue, `expected true, but got ${printed(value)}.`);
}

/**
 * Fails unless `value` is `false` itself. Null is not.
 *
 * @example
 * expectFalse(1 > 2);
 * @category Checks
 */
export function expectFalse(value: unknown): void {
  if (value !== false) throw failure(expectFalse, `expected false, but got ${printed(value)}.`);
}

/**
 * Fails for null and `undefined`, and gives any other value back.
 *
 * @example
 * expectSome([4, 5].find((n) => n > 4)); // 5
 * @category Checks
 */
export function expectSome<T>(value: T): NonNullable<T> {
  if (isPromise(value)) throw invalid("expectSome got a Promise. Await it first.");
  if (value === null || value === undefined) throw failure(expectSome, `expected a value, but got ${value}.`);
  return value;
}

/**
 * Fails unless `value` is null or `undefined`.
 *
 * @example
 * expectNone([4, 5].find((n) => n > 5));
 * @category Checks
 */
export function expectNone(value: unknown): void {
  if (value === null || value === undefined) return;
  throw failure(expectNone, `expected null or undefined, but got ${printed(value)}.`);
}
