// Readers that are given a Node or web stream.

import test from "ava";
import { Readable } from "node:stream";
import { DataFrame } from "pipeframe";
import { failure, rejects } from "../support/failures.mjs";

const columnsOf = async (stream, options) => DataFrame.toColumns(await DataFrame.readCsv(stream, options));

test("a character may be split between chunks of bytes or of text", async (t) => {
  const text = "s\n😀\n";
  const bytes = ReadableStream.from(Array.from(Buffer.from(text), (byte) => Uint8Array.of(byte)));
  t.deepEqual(await columnsOf(bytes), { s: ["😀"] });
  t.deepEqual(await columnsOf(Readable.from(text.split(""))), { s: ["😀"] });
});

test("a stream that fails is IO, with its cause", async (t) => {
  const cause = new Error("reset");
  const stream = new ReadableStream({ pull: (controller) => controller.error(cause) });
  t.like(await t.throwsAsync(columnsOf(stream)), { code: "IO", cause });
});

test("an abort cancels a stream that has gone quiet", async (t) => {
  const [reason, work] = [new Error("enough"), new AbortController()];
  let isCancelled = false;
  const source = { pull: () => work.abort(reason), cancel: () => void (isCancelled = true) };
  await t.throwsAsync(columnsOf(new ReadableStream(source, { highWaterMark: 0 }), { signal: work.signal }), {
    is: reason,
  });
  t.true(isCancelled);
});

test("a stream of text takes no encoding", async (t) => {
  const reading = DataFrame.readCsv(Readable.from(["a\né\n"]), { encoding: "windows-1252" });
  await t.throwsAsync(reading, { code: "INVALID_ARGUMENT", message: /decoded already/ });
});

test("a chunk must be bytes or text", async (t) => {
  await rejects(t, () => columnsOf(Readable.from([1])), failure("INVALID_ARGUMENT", "bytes or text"));
});
