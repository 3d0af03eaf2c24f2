// Protobuf's wire format, as far as Spark Connect's messages need it: whole numbers, and fields with a length.

import { Buffer } from "node:buffer";
import { isUint8Array } from "node:util/types";

/**
 * The value of a field. A nested message is given as its bytes, a repeated field as an array, and an absent one as
 * `undefined`.
 */
type Value = number | boolean | string | Uint8Array | undefined | readonly Value[];

/** Encodes fields by their numbers. */
export function message(fields: Readonly<Record<number, Value>>): Buffer {
  const parts: Uint8Array[] = [];
  const write = (number: number, value: Value): void => {
    if (typeof value === "number" || typeof value === "boolean") {
      parts.push(varint(number * 8), varint(Number(value)));
    } else if (typeof value === "string" || isUint8Array(value)) {
      const bytes = typeof value === "string" ? Buffer.from(value) : value;
      parts.push(varint(number * 8 + 2), varint(bytes.length), bytes);
    } else {
      value?.forEach((item) => write(number, item));
    }
  };
  for (const [number, value] of Object.entries(fields)) write(Number(number), value);
  return Buffer.concat(parts);
}

function varint(value: number): Uint8Array {
  const bytes: number[] = [];
  for (; value >= 128; value = Math.floor(value / 128)) bytes.push((value % 128) + 128);
  return Uint8Array.of(...bytes, value);
}

/** A message that has been read, whose fields are asked for by number. */
export class Fields {
  private readonly fields = new Map<number, (number | Buffer)[]>();

  constructor(bytes: Buffer) {
    let at = 0;
    const whole = (): number => {
      let value = 0;
      for (let unit = 1; ; unit *= 128) {
        const byte = bytes.readUInt8(at++);
        value += (byte % 128) * unit;
        if (byte < 128) return value;
      }
    };
    while (at < bytes.length) {
      const tag = whole();
      const [number, kind] = [Math.floor(tag / 8), tag % 8];
      const length = kind === 2 ? whole() : kind === 1 ? 8 : 4;
      const value = kind === 0 ? whole() : bytes.subarray(at, (at += length));
      if (at > bytes.length) throw new RangeError("a field is longer than its message");
      (this.fields.get(number) ?? this.fields.set(number, []).get(number)!).push(value);
    }
  }

  /** The numbers of the fields that are there. */
  numbers(): number[] {
    return [...this.fields.keys()];
  }

  number(field: number): number | undefined {
    return this.fields.get(field)?.findLast((value) => typeof value === "number");
  }

  bytes(field: number): Buffer | undefined {
    return this.fields.get(field)?.findLast((value) => typeof value !== "number");
  }

  text(field: number): string | undefined {
    return this.bytes(field)?.toString();
  }

  texts(field: number): string[] {
    return this.repeated(field).map(String);
  }

  messages(field: number): Fields[] {
    return this.repeated(field).map((bytes) => new Fields(bytes));
  }

  private repeated(field: number): Buffer[] {
    return (this.fields.get(field) ?? []).filter((value) => typeof value !== "number");
  }

  message(field: number): Fields | undefined {
    return this.messages(field).at(-1);
  }
}
