// The static types of the forms that a result takes, besides rows.

import type { BigIntArray, NumberArray } from "../rows/typed-arrays";
import type { Names, Others } from "../typing/columns";
import type { Value } from "../typing/data-type";

/**
 * The columns of a frame as arrays. Any cell may be null.
 *
 * @category Types
 */
export type Columns<S> = unknown extends S
  ? { [name: string]: any[] }
  : { [K in Names<S>]: (Value<S[K & keyof S]> | null)[] } & Others<S, any[]>;

/** The typed arrays that may hold a column of the static type `T`. @category Type machinery */
export type ArrayOf<T> = unknown extends T
  ? NumberArray | BigIntArray
  : T extends bigint
    ? BigIntArray
    : T extends number
      ? NumberArray
      : never;

/**
 * The columns of a frame as typed arrays.
 *
 * @category Types
 */
export type TypedArrays<S> = unknown extends S
  ? { [name: string]: ArrayOf<unknown> }
  : { [K in Names<S>]: ArrayOf<S[K & keyof S]> } & Others<S, ArrayOf<unknown>>;
