// The bounds of a window's frame.

import { integer, mustBe, text } from "../args";
import type { FrameUnits, Offset, WindowFrame } from "../generated/wire";

/** A finite number, or a span of time for the addon to read. */
export function offset(value: unknown, what: string): Offset {
  if (typeof value === "string") return text(value, what);
  if (typeof value === "number" && Number.isFinite(value)) return value;
  throw mustBe(what, 'a finite number or a span of time such as "7 days"', value);
}

export function windowFrame(units: FrameUnits, bounds: unknown, what: string): WindowFrame {
  if (!Array.isArray(bounds) || bounds.length !== 2) throw mustBe(what, "[from, to], with null for no bound", bounds);
  const bound = (index: number): Offset | null =>
    bounds[index] === null ? null : (units === "Range" ? offset : integer)(bounds[index], `${what}[${index}]`);
  return Object.freeze({ units, startBound: bound(0), endBound: bound(1) });
}
