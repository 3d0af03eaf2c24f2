// Builders that validate JS values and store them in a column of a variable-width type, as offsets and bytes.

import { Buffer } from "node:buffer";
import type { TypeSpec } from "../generated/wire";
import type { Buffers } from "../native";
import type { Cells, Site } from "./fixed-width";
import { accumulate, grown, isBytes, trueLength, zeros } from "./typed-arrays";

/** How many UTF-16 units are joined before they are encoded. */
const RUN_UNITS = 8192;

/** The largest Buffer that every supported runtime can write text into. */
const MAX_BYTES = 2 ** 31 - 1;

/**
 * String, Decimal and Time. Texts are joined into runs that are encoded with one call each: for texts of 10 to 30
 * characters that is two to three times as fast as a call for each, or as a loop over their characters.
 */
export class TextCells implements Cells {
  /** From index 1: each cell's length, in bytes before `runStart` and in UTF-16 units from there on. */
  private lengths: Uint32Array;
  private readonly bytes: Bytes;
  private run = "";
  private runStart = 0;

  constructor(
    private readonly site: Site,
    private readonly declared: TypeSpec,
  ) {
    this.lengths = zeros(Uint32Array, site.capacity + 1);
    this.bytes = new Bytes(site);
  }

  type(): TypeSpec {
    return this.declared;
  }

  put(index: number, value: {}): void {
    const text = typeof value === "string" ? value : this.converted(index, value);
    this.lengths[index + 1] = text.length;
    this.run += text;
    if (this.run.length >= RUN_UNITS) this.flush(index + 1);
  }

  private converted(index: number, value: {}): string {
    const isDecimal = typeof this.declared === "object";
    if (isDecimal && (typeof value === "bigint" || Number.isFinite(value))) return String(value);
    throw this.site.misfit(index, value, this.declared === "Time" ? 'Pass a text such as "13:45:00".' : undefined);
  }

  private flush(end: number): void {
    const size = Buffer.byteLength(this.run);
    const isAscii = size === this.run.length;
    if (!isAscii) this.measure(end);
    const offset = this.bytes.claim(size, end - 1);
    this.bytes.buffer.write(this.run, offset, size, isAscii ? "latin1" : "utf8");
    this.run = "";
    this.runStart = end;
  }

  /** Turns the run's lengths into bytes. Surrogates are paired cell by cell, since joining could mend two lone ones. */
  private measure(end: number): void {
    const { run, lengths } = this;
    let at = 0;
    for (let index = this.runStart; index < end; index++) {
      const start = at;
      const stop = at + lengths[index + 1]!;
      let size = stop - start;
      while (at < stop) {
        const unit = run.charCodeAt(at++);
        if (unit < 0x80) continue;
        size += unit < 0x800 ? 1 : 2;
        if ((unit & 0xf800) !== 0xd800) continue;
        if (unit >= 0xdc00 || at === stop || (run.charCodeAt(at++) & 0xfc00) !== 0xdc00) {
          const hint = "It has a lone surrogate, which UTF-8 cannot store. Mend it with toWellFormed().";
          throw this.site.misfit(index, run.slice(start, stop), hint);
        }
      }
      lengths[index + 1] = size;
    }
  }

  grow(capacity: number): void {
    this.lengths = grown(this.lengths, capacity + 1);
  }

  finish(count: number, out: Buffers): void {
    this.flush(count);
    out.push(accumulate(this.lengths, count), this.bytes.buffer);
  }
}

export class BinaryCells implements Cells {
  private lengths: Uint32Array;
  private readonly bytes: Bytes;

  constructor(private readonly site: Site) {
    this.lengths = zeros(Uint32Array, site.capacity + 1);
    this.bytes = new Bytes(site);
  }

  type(): TypeSpec {
    return "Binary";
  }

  put(index: number, value: {}): void {
    if (!isBytes(value)) throw this.site.misfit(index, value);
    const size = trueLength(value);
    // A detached array is empty, and cannot be copied from.
    if (size === 0) return;
    const offset = this.bytes.claim(size, index);
    this.bytes.buffer.set(value, offset);
    this.lengths[index + 1] = size;
  }

  grow(capacity: number): void {
    this.lengths = grown(this.lengths, capacity + 1);
  }

  finish(count: number, out: Buffers): void {
    out.push(accumulate(this.lengths, count), this.bytes.buffer);
  }
}

const NO_BYTES = Buffer.alloc(0);

/** A buffer that grows at its end. */
class Bytes {
  buffer: Buffer = NO_BYTES;
  private used = 0;

  constructor(private readonly site: Site) {}

  /** Makes room for `size` more bytes, which end with the cell at `index`, and tells where they go. */
  claim(size: number, index: number): number {
    const offset = this.used;
    this.used += size;
    if (this.used <= this.buffer.length) return offset;
    if (this.used > MAX_BYTES) throw this.site.tooLarge(index, `${MAX_BYTES} bytes in one column`);

    // Estimate the final size from the cells so far. The estimate is capped, in case those cells are unusually long.
    const estimate = Math.min((this.used * this.site.capacity) / (index + 1), this.used * 64) * 1.125;
    const larger = Buffer.allocUnsafe(Math.min(Math.ceil(Math.max(estimate, this.buffer.length * 1.5)), MAX_BYTES));
    if (offset > 0) this.buffer.copy(larger, 0, 0, offset);
    this.buffer = larger;
    return offset;
  }
}
