// V8 forgets the shape of a class in any full collection that finds no instance, and throws away the optimised code that
// knew it. The objects of a conversion live for one call, so a hot loop would run at half speed after each such
// collection (the benchmark's `loop on rows`).

import type { Buffers } from "../native";
import { type Field, Fields, tableOf } from "./column";
import { Conversion, inTable } from "./conversion";
import { Parts, readersOf, type Slice } from "./decode";

/** An empty instance of each class that converting these schemas uses, for the caller to keep. */
export function emptyInstancesOf(input: readonly Field[], output: readonly Field[]): unknown {
  const fieldsOf = (schema: readonly Field[]): Fields =>
    new Fields(tableOf(new Conversion(inTable(""), true)), schema, "ignore", 0);
  // Without rows, the buffers on the way in serve for the way out.
  const buffers: Buffers = [];
  fieldsOf(output).finish(0, buffers);
  const noRows: Slice = [0, ...buffers];
  return [fieldsOf(input), new Parts(noRows), readersOf(output, noRows)];
}
