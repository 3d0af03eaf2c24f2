// Keeps V8's hidden classes for the row converters alive. A full garbage collection that finds no instance of a class
// drops its hidden class, and with it the optimised code that depends on it. Converters live for only one call, so a
// hot loop would run at half speed after each such collection (the benchmark's `filter` loop).

import type { Buffers } from "../native";
import { type Field, Fields, tableOf } from "./column";
import { Conversion, inTable } from "./conversion";
import { Parts, readersOf, type Slice } from "./decode";

/**
 * Makes an empty instance of each class that converting these schemas uses. The caller must keep the result reachable.
 */
export function emptyInstancesOf(input: readonly Field[], output: readonly Field[]): unknown {
  const fieldsOf = (schema: readonly Field[]): Fields =>
    new Fields(tableOf(new Conversion(inTable(""), true)), schema, "ignore", 0);
  // With no rows, the buffers that the encoders produce are also valid input for the readers.
  const buffers: Buffers = [];
  fieldsOf(output).finish(0, buffers);
  const noRows: Slice = [0, ...buffers];
  return [fieldsOf(input), new Parts(noRows), readersOf(output, noRows)];
}
