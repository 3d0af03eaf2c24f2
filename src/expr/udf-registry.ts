// The link between a user's JS function and what a node shows of it, which is plain data.

import { decodeType } from "../schema";
import type { UserFunction } from "../task";
import type { FunctionInfo } from "../typing/expr";

const registered = new WeakMap<object, UserFunction>();

/** Makes `holder` stand for `own`. */
export function register<T extends object>(holder: T, own: UserFunction): T {
  registered.set(holder, own);
  return holder;
}

/** The function behind a node's `fun`, or behind what `udf` or `udaf` returned. */
export const userFunctionOf = (holder: unknown): UserFunction | undefined =>
  Object(holder) === holder ? registered.get(holder as object) : undefined;

/** What a node that calls `own` has as its `fun`. */
export function infoOf(own: UserFunction): FunctionInfo {
  const { name, args, returns } = own.declared;
  return register(
    Object.freeze({ name, args: Object.freeze(args.map(decodeType)), returns: decodeType(returns) }),
    own,
  );
}
