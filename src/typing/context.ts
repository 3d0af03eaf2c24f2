// How a frame's schema reaches the calls in a verb's arguments, so that `col("` completes and a wrong name is underlined.
//
// The compiler infers a call's type arguments from the type that its result is expected to have. A parameter offers
// the schema by accepting `In<S>`; a result asks for it with `Asking<S, Result>`. Outside a verb `S` stays unknown.

import type { Typed } from "./expr";

/** Offers the schema `S`. No value has this type. */
export interface In<S> extends Typed {
  readonly "~in": S;
}

/** Just `Result`, once `S` has been inferred from a `Shape` that is offered. */
export type Asking<S, Result, Shape = In<S>> = [S] extends [never] ? Shape : Result;
