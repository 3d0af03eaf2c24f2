// Objects that stand in for a dependency, answer as they were told, and remember their calls.

import { count, mustBe } from "../args";
import { difference, unique } from "./difference";
import { failure, printed } from "./failure";
import { MOST_SHOWN } from "./unordered";

interface Method {
  readonly name: string;
  /** The stubbed answers, in the order in which they were set. The last one that matches is used. */
  readonly answers: [args: unknown[], answer: () => unknown][];
  readonly calls: unknown[][];
}

const methods = new WeakMap<object, Method>();

/**
 * An object that has every method of `T`. A call gives what `when` has set for its arguments, and otherwise `undefined`.
 *
 * @typeParam T - The type that it stands in for.
 * @example
 * const prices = mock();
 * when(prices.get, "tea").thenReturn(3);
 * [prices.get("tea"), prices.get("rum")]; // [3, undefined]
 * @category Mocks
 */
export function mock<T extends object = Record<string, (...args: any[]) => any>>(): T {
  const made = new Proxy({} as T, {
    get(known, name) {
      // With a `then`, the mock could not be returned from an async function.
      if (typeof name === "symbol" || name === "then" || name in known) return Reflect.get(known, name);
      const method: Method = { name, answers: [], calls: [] };
      const call = (...args: unknown[]): unknown => {
        method.calls.push(args);
        return method.answers.findLast(([wanted]) => !difference(wanted, args))?.[1]();
      };
      methods.set(call, method);
      Reflect.set(known, name, call);
      return call;
    },
  });
  unique.add(made);
  return made;
}

function methodOf(value: unknown, caller: string): Method {
  const method = methods.get(Object(value));
  if (method) return method;
  throw mustBe(`${caller}: the first argument`, 'a method of a mock, not called, as in when(db.get, "key")', value);
}

/**
 * Sets the answer to a call.
 *
 * @category Types
 */
export interface Stub<R> {
  /** The call gives `value`. */
  thenReturn(value: R): void;
  /** The call throws `error`. */
  thenThrow(error: unknown): void;
}

/**
 * Begins to set what a mock's method gives for these arguments, which are compared as by `expectEqual`.
 *
 * @example
 * const store = mock();
 * when(store.load, { id: 7 }).thenReturn(Promise.resolve("seven"));
 * await store.load({ id: 7 }); // "seven"
 * @category Mocks
 */
export function when<A extends unknown[], R>(method: (...args: A) => R, ...args: NoInfer<A>): Stub<R> {
  const { answers } = methodOf(method, "when");
  return {
    thenReturn: (value) => void answers.push([args, () => value]),
    thenThrow: (error) =>
      void answers.push([
        args,
        () => {
          throw error;
        },
      ]),
  };
}

/**
 * Checks of how often a call was made.
 *
 * @category Types
 */
export interface Calls {
  /** Fails unless it was made exactly once. */
  calledOnce(): void;
  /** Fails unless it was made exactly this often. */
  calledTimes(times: number): void;
  /** Fails if it was made. With no arguments given, it fails for any call of the method. */
  neverCalled(): void;
}

/**
 * Begins to check the calls of a mock's method with these arguments, which are compared as by `expectEqual`.
 *
 * @example
 * const log = mock();
 * log.write("saved");
 * verify(log.write, "saved").calledOnce();
 * @category Mocks
 */
export function verify<A extends unknown[]>(method: (...args: A) => unknown, ...args: NoInfer<A>): Calls {
  const { name, calls } = methodOf(method, "verify");
  const written = (values: unknown[]): string => `${name}(${values.map(printed).join(", ")})`;
  const often = (times: number): string => (times === 1 ? "1 call" : `${times} calls`);
  function expectCalls(check: Function, times: number): void {
    const takesAny = times === 0 && args.length === 0;
    const found = calls.filter((call) => takesAny || !difference(args, call)).length;
    if (found === times) return;
    const seen = calls.length === 0 ? "" : `\nThe calls were: ${calls.slice(0, MOST_SHOWN).map(written).join(", ")}`;
    throw failure(check, `expected ${often(times)} of ${written(args)}, but got ${found}.${seen}`);
  }
  const checks: Calls = {
    calledOnce: () => expectCalls(checks.calledOnce, 1),
    calledTimes: (times) => expectCalls(checks.calledTimes, count(times, "calledTimes: the count")),
    neverCalled: () => expectCalls(checks.neverCalled, 0),
  };
  return checks;
}
