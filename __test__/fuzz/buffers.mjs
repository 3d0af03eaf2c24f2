// Column buffers: JS values of any shape through the encoder, and then its buffers, whole or damaged, into the addon.

import { DataFrame } from "pipeframe";
import { Frame, build, encodeColumns, encodeSchema } from "../../dist/internals.js";
import { SAMPLES } from "../support/samples.mjs";

const STRAYS = [
  undefined,
  NaN,
  2 ** 53,
  -(2n ** 64n),
  "\ud800",
  "25:00",
  "1e9",
  new Date(8.64e15),
  [[1], "a"],
  new Map(),
];

/** A type, and a function that draws its values. */
function typed(random, depth) {
  const { either, oneIn, pick, some } = random;
  const orOdd = (draw) => () => (oneIn(5) ? null : oneIn(60) ? pick([...STRAYS, ...pick(SAMPLES)[1]]) : draw());
  if (depth === 0 || oneIn(2)) {
    const [type, values] = pick(SAMPLES);
    return [type, orOdd(() => pick(values))];
  }
  const [[first, drawFirst], [second, drawSecond]] = [typed(random, depth - 1), typed(random, depth - 1)];
  return either(
    () => [{ List: first }, orOdd(() => some(3, drawFirst))],
    () => [{ Struct: { a: first, b: second } }, orOdd(() => ({ a: drawFirst(), b: drawSecond() }))],
  );
}

export function make(random) {
  const { below, oneIn, pick, some } = random;
  const [type, draw] = typed(random, 3);
  const damage = () => ({
    how: pick(["byte", "byte", "byte", "cut", "shift", "drop", "null", "text", "rows"]),
    part: below(100),
    at: below(10_000),
    value: pick([0, 1, 0x7f, 0x80, 0xff, below(256)]),
  });
  return { schema: oneIn(4) ? {} : { x: type }, values: some(12, draw), damages: some(2, damage) };
}

export function run({ schema, values, damages }) {
  const expected = { caller: "fuzz", schema: encodeSchema(schema, "fuzz"), extraKeys: "add" };
  let { schema: fields, rows, buffers } = encodeColumns({ x: values }, expected);
  // Nulls take no buffer, so any number of them is well formed, and only takes its time.
  for (const { how, part, at, value } of JSON.stringify(fields).includes("Null") ? [] : damages) {
    const position = part % buffers.length;
    const given = buffers[position];
    if (how === "rows") rows = [rows + 1, Math.max(rows - 1, 0), 2 ** 20][at % 3];
    else if (how === "drop") buffers.splice(position, 1);
    else if (how === "null" || how === "text") buffers[position] = how === "null" ? null : "text";
    else if (ArrayBuffer.isView(given)) {
      const bytes = new Uint8Array(given.buffer, given.byteOffset, given.byteLength).slice();
      if (how === "byte") bytes[at % bytes.length] = value;
      buffers[position] = bytes.subarray(how === "shift" ? 1 : 0, how === "cut" ? at % bytes.length : undefined);
    }
  }
  const frame = new Frame((owner) => build({ Buffers: { schema: fields, rows } }, owner, buffers));
  DataFrame.toColumnsSync(frame);
  DataFrame.toArrowSync(frame);
}

/** Only a fault of the encoder could send such buffers, so refusing them as INTERNAL is right. */
export const expects = (error) => error.message.includes("buffers do not fit");
