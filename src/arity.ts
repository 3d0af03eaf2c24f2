// Refuses arguments that a function has no parameter for. JS would drop them, and with them the second condition of
// `filterExpr(a, b)`.
//
// The parameters are counted by `length`, which stops at the first default value, so public functions have none.

import { invalid } from "./error";

type AnyFunction = (...args: never) => unknown;

const strictForms = new WeakMap<AnyFunction, AnyFunction>();

/**
 * Wraps `fn` so that it refuses surplus arguments, by rejecting if it is async. Each function gets one wrapper, however
 * often this is called.
 */
export function strict<F extends AnyFunction>(name: string, fn: F): F {
  const known = strictForms.get(fn);
  if (known) return known as F;
  const most = fn.length;
  const checked = (...args: unknown[]): unknown => {
    if (args.length > most) checkSurplus(name, most, args);
    return fn(...(args as never));
  };
  const form = fn.constructor.name === "AsyncFunction" ? async (...args: unknown[]) => checked(...args) : checked;
  Object.defineProperties(form, { name: { value: name }, length: { value: most } });
  strictForms.set(fn, form).set(form, form);
  return form as AnyFunction as F;
}

/** A frozen copy of `members`, with each function in its strict form. */
export function strictMembers<T extends object>(members: T): T {
  const entries = Object.entries(members).map(([name, member]) => [
    name,
    typeof member === "function" ? strict(name, member) : member,
  ]);
  return Object.freeze(Object.fromEntries(entries));
}

function checkSurplus(name: string, most: number, args: readonly unknown[]): void {
  const given = args.findLastIndex((arg) => arg !== undefined) + 1;
  if (given <= most || ((most === 1 || name === "concat") && isFromIteration(args))) return;
  throw invalid(
    `${name} takes ${most === 1 ? "one argument" : `at most ${most} arguments`}, but got ${given}. Several names or ` +
      "expressions go in one array, and several conditions in Expr.allOf or Expr.anyOf. A subject comes last and " +
      "alone, as in pipe(frame, DataFrame.limit(1)).",
  );
}

/** Whether `args` are what a callback gets, as in `names.map(col)`: an item and its index, or also its collection. */
function isFromIteration(args: readonly unknown[]): boolean {
  const [, key, collection] = args;
  if (args.length === 2) return Number.isInteger(key);
  return args.length === 3 && typeof collection === "object" && collection !== null && !("pipe" in collection);
}
