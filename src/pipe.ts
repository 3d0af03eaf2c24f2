// Left-to-right application, for `pipe` and for the `.pipe` of expressions and frames.

import { invalid, shown, type PipeframeError } from "./error";
import type { Pipe } from "./typing/pipe";

/**
 * Passes a value through functions, from left to right: `pipe(a, f, g)` is `g(f(a))`.
 *
 * @example
 * pipe(lit(7), Expr.sub(2), Expr.mul(3)); // 15
 * @category Basics
 * @function
 */
export const pipe = ((value: unknown, ...steps: unknown[]) => applySteps(value, steps)) as Pipe;

const makersOfSteps = new WeakMap<object, string>();

/** @internal Has `pipe` refuse `maker` as a step. It is for a function that cannot tell its subject from its argument. */
export function refuseBare(name: string, maker: object): void {
  makersOfSteps.set(maker, name);
}

/** @internal */
export const usedBare = (name: string): PipeframeError =>
  invalid(`${name} must be called, even without arguments: write ${name}() and not ${name}.`);

/** @internal */
export function applySteps(value: unknown, steps: readonly unknown[]): unknown {
  let result = value;
  for (const [index, step] of steps.entries()) {
    if (typeof step !== "function") throw invalid(`pipe: step ${index + 1} must be a function, but is ${shown(step)}.`);
    const maker = makersOfSteps.get(step);
    if (maker !== undefined) throw usedBare(maker);
    result = step(result);
  }
  return result;
}
