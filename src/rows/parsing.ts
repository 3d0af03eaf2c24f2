// The option `parse`: a declared column also takes the forms that database drivers and JSON bodies give.

import type { TypeSpec } from "../generated/wire";
import type { Buffers } from "../native";
import type { Cells } from "./fixed-width";

/** Whether a text is cast for this type. Within a list or struct, each value has its own. */
export const isParsed = (type: TypeSpec): boolean =>
  typeof type === "string" ? type !== "String" && type !== "Null" : !("List" in type || "Struct" in type);

export class ParsingCells implements Cells {
  private readonly isBoolean: boolean;

  constructor(
    private readonly cells: Cells,
    private readonly putText: (index: number, text: string) => void,
  ) {
    this.isBoolean = cells.type() === "Boolean";
  }

  type(): TypeSpec {
    return this.cells.type();
  }

  put(index: number, value: {}): void {
    if (typeof value === "string") return this.putText(index, value);
    const isBit = this.isBoolean && (value === 0 || value === 1 || value === 0n || value === 1n);
    this.cells.put(index, isBit ? Boolean(value) : value);
  }

  grow(capacity: number): void {
    this.cells.grow(capacity);
  }

  finish(count: number, out: Buffers): void {
    this.cells.finish(count, out);
  }
}
