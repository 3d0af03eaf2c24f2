// Checks of whether work succeeds or fails.

import { isRegExp } from "node:util/types";
import { isPlainObject, mustBe } from "../args";
import { builtInName, inheritsBuiltIn } from "../realm";
import { difference } from "./difference";
import { failure, isThenable, printed, thrownText } from "./failure";

/**
 * What an error must be like: a text that its message contains, a pattern that its message matches, its class, or an
 * object of properties that it has, such as `{ code: "OVERFLOW" }`. There a RegExp matches a text.
 *
 * @category Types
 */
export type ErrorPattern =
  string | RegExp | (abstract new (...args: never) => unknown) | { readonly [key: string]: unknown };

/**
 * Fails if a Promise rejects or a function throws, and gives the result otherwise. Await it when the work is async.
 *
 * @example
 * await expectOk(DataFrame.count(DataFrame.fromRows([{ id: 1 }]))); // 1
 * @category Checks
 */
export function expectOk<T>(work: PromiseLike<T> | (() => PromiseLike<T>)): Promise<T>;
/** For a function that is not async. */
export function expectOk<T>(work: () => T): T;
export function expectOk(work: unknown): unknown {
  return settled(
    expectOk,
    work,
    (value) => value,
    (thrown) => {
      throw failure(expectOk, `expected success, but got ${thrownText(thrown)}`, thrown);
    },
  );
}

/**
 * Fails unless a Promise rejects or a function throws, with an error like `pattern`. It gives the error. Await it when the
 * work is async.
 *
 * @example
 * (await expectErr(DataFrame.readCsv("missing.csv"))).code; // "IO"
 * @category Checks
 */
export function expectErr(
  work: PromiseLike<unknown> | (() => PromiseLike<unknown>),
  pattern?: ErrorPattern,
): Promise<any>;
/** For a function that is not async. */
export function expectErr(work: () => unknown, pattern?: ErrorPattern): any;
export function expectErr(work: unknown, pattern?: ErrorPattern): unknown {
  return failed(expectErr, work, pattern);
}

/**
 * Fails unless a function throws an error like `pattern`, and gives the error. Await it when the function is async.
 *
 * @example
 * expectThrows(() => DataFrame.sort("idd")(DataFrame.fromRows([{ id: 1 }])), { code: "COLUMN_NOT_FOUND" });
 * @category Checks
 */
export function expectThrows(work: () => unknown, pattern?: ErrorPattern): any {
  if (typeof work !== "function") throw mustBe("expectThrows: the work", "a function", work);
  return failed(expectThrows, work, pattern);
}

function failed(check: Function, work: unknown, pattern: ErrorPattern | undefined): unknown {
  const isLike = matcherOf(check, pattern);
  return settled(
    check,
    work,
    (value) => {
      throw failure(check, `expected an error, but got ${printed(value)}.`);
    },
    (thrown) => {
      if (isLike(thrown)) return thrown;
      const { code } = Object(thrown) as { code?: unknown };
      const withCode = Object(pattern).code === undefined || code === undefined ? "" : `${printed(code)} in `;
      throw failure(
        check,
        `expected an error like ${printed(pattern)}, but got ${withCode}${thrownText(thrown)}`,
        thrown,
      );
    },
  );
}

function matcherOf(check: Function, pattern: unknown): (thrown: unknown) => boolean {
  const matches = (wanted: unknown, found: unknown): boolean =>
    isRegExp(wanted) && typeof found === "string" ? found.search(wanted) >= 0 : !difference(wanted, found);
  const messageOf = (thrown: unknown): string => String(Object(thrown).message ?? thrown);
  if (pattern === undefined) return () => true;
  if (typeof pattern === "string") return (thrown) => messageOf(thrown).includes(pattern);
  if (isRegExp(pattern)) return (thrown) => matches(pattern, messageOf(thrown));
  if (typeof pattern === "function" && pattern.prototype) return (thrown) => isInstance(thrown, pattern);
  if (!isPlainObject(pattern)) throw mustBe(`${check.name}: the pattern`, "a text, RegExp, class or object", pattern);
  return (thrown) => Object.entries(pattern).every(([key, wanted]) => matches(wanted, Object(thrown)[key]));
}

/** A built-in class such as TypeError stands for that class of every realm. */
function isInstance(value: unknown, Class: Function): boolean {
  const name = builtInName(Class);
  return value instanceof Class || (name !== undefined && inheritsBuiltIn(value, name));
}

/** Calls `onValue` or `onError`: at once if the work is done at once, and otherwise in a Promise. */
function settled(
  check: Function,
  work: unknown,
  onValue: (value: unknown) => unknown,
  onError: (thrown: unknown) => unknown,
): unknown {
  if (typeof work !== "function" && !isThenable(work)) {
    throw mustBe(`${check.name}: the work`, "a Promise or a function", work);
  }
  let result: unknown;
  try {
    result = typeof work === "function" ? work() : work;
  } catch (thrown) {
    return onError(thrown);
  }
  return isThenable(result) ? Promise.resolve(result).then(onValue, onError) : onValue(result);
}
