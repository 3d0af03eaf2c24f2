// The static type of a frame.

/// <reference lib="esnext.disposable" preserve="true" />

import type { Pipeable } from "./pipe";

/**
 * A table: a plan with a known schema, which a terminal such as `toRows` runs. Written bare, the type accepts any frame;
 * `DataFrame<{ price: number }>` accepts one that has at least that column.
 *
 * @typeParam S - The type of each column's values, by name.
 * @category Types
 */
export interface DataFrame<out S = any> extends Pipeable<DataFrame<S>>, Disposable {
  /** The columns, for the compiler. This member does not exist at run time. */
  readonly "~schema": S;
}
