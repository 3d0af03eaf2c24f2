// Property tests, on fast-check.

import type { RunDetails } from "fast-check";
import { callback, count, integer, oneOrMany, optional, optionsOf } from "../args";
import { type Drawn, recipeOf, type Source } from "./arbitraries";
import { failure, isThenable, printed, thrownText } from "./failure";
import { fastCheck } from "./fast-check";

/**
 * How `forAll` searches.
 *
 * @category Types
 */
export interface ForAllOptions {
  /** Decides the inputs. Without it, each call draws others. */
  readonly seed?: number;
  /** How many inputs to try: 100 by default. */
  readonly runs?: number;
}

/**
 * What `forAll` gives for a check that gives `R`: a Promise if that is one.
 *
 * @category Types
 */
export type Verdict<R> = [R] extends [never] ? void : R extends PromiseLike<unknown> ? Promise<void> : void;

/**
 * Fails if `check` throws or gives false for some input. The input is then shrunk, and the message has the smallest one
 * and the seed that finds it again. An array of arbitraries gives the check an argument for each. Await it when the check
 * is async. It needs the package fast-check, whose own arbitraries work here too.
 *
 * @example
 * await forAll(list(int), async (x) => expectEqual(x.length, await DataFrame.count(DataFrame.fromColumns({ x }))), { seed: 7 });
 * @category Properties
 */
export function forAll<A extends Source, R>(
  arbitrary: A,
  check: (value: Drawn<A>) => R,
  options?: ForAllOptions,
): Verdict<R>;
/** For several arguments. */
export function forAll<const A extends readonly Source[], R>(
  arbitraries: A,
  check: (...values: { -readonly [K in keyof A]: Drawn<A[K]> }) => R,
  options?: ForAllOptions,
): Verdict<R>;
export function forAll(sources: unknown, property: unknown, options?: ForAllOptions): void | Promise<void> {
  const recipes = oneOrMany(sources, "forAll: the arbitraries", recipeOf);
  const check = callback(property, "forAll: the check");
  const given = optionsOf(options, "forAll", ["seed", "runs"]);
  const settings = {
    seed: optional(given.seed, "forAll: seed", integer) ?? Math.floor(Math.random() * 2 ** 31),
    numRuns: optional(given.runs, "forAll: runs", (runs, what) => count(runs, what, 1)) ?? 100,
  };
  const fc = fastCheck();
  const inputs = fc.tuple(...recipes.map((recipe) => recipe(fc)));

  // A check is known to be async only once it returns a Promise. The search then restarts in async mode, after that
  // first call has settled.
  let pending: PromiseLike<unknown> | undefined;
  const holds = (values: unknown[]): boolean => {
    const result = pending ? true : check(...values);
    if (isThenable(result)) pending = result;
    return result !== false;
  };
  const details = fc.check(fc.property(inputs, holds), settings);
  if (!pending) return report(details);
  const holdsLater = async (values: unknown[]): Promise<boolean> => (await check(...values)) !== false;
  return Promise.allSettled([pending])
    .then(() => fc.check(fc.asyncProperty(inputs, holdsLater), settings))
    .then(report);
}

function report({ failed, counterexample, seed, numRuns, errorInstance }: RunDetails<[unknown[]]>): void {
  if (!failed) return;
  if (!counterexample) throw failure(forAll, `too many inputs were skipped, with { seed: ${seed} }.`);
  const lines = [
    `the check failed on run ${numRuns}. Pass { seed: ${seed} } to run it again.`,
    `Smallest input: ${counterexample[0].map(printed).join(", ")}`,
    thrownText(errorInstance),
  ];
  throw failure(forAll, lines.join("\n"), errorInstance);
}
