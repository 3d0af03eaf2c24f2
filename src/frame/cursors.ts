// Walks an iterable of rows or of arrays of rows, without holding up the event loop.

import { setImmediate } from "node:timers/promises";
import { mustBe } from "../args";
import { invalid } from "../error";
import { isFrame } from "../handle";
import { unlessAborted } from "./aborts";

/** The rows between two turns of the event loop. */
const TURN_ROWS = 8192;

/** A failure closes the iterator, and an abort does at its next item. An error of its own passes through as it is. */
export async function eachRow(
  source: unknown,
  signal: AbortSignal | undefined,
  take: (row: unknown) => void,
): Promise<void> {
  const isIterable = typeof source === "object" && source !== null;
  if (!isIterable || !(Symbol.asyncIterator in source || Symbol.iterator in source)) {
    throw mustBe("fromBatches: the input", "an iterable of rows or of arrays of rows", source);
  }
  if (signal?.aborted) throw signal.reason;
  let count = 0;
  const pause = async (): Promise<void> => {
    await setImmediate();
    signal?.throwIfAborted();
  };
  const takeAll = async (rows: readonly unknown[]): Promise<void> => {
    for (const row of rows) {
      take(row);
      if (++count % TURN_ROWS === 0) await pause();
    }
  };
  /** Gives a promise only if there is something to wait for, which for most single rows there is not. */
  const takeItem = (item: unknown): Promise<void> | undefined => {
    if (signal?.aborted) throw signal.reason;
    if (Array.isArray(item)) return takeAll(item);
    if (isFrame(item)) throw invalid("fromBatches takes rows, and not frames. Use concat for those.");
    take(item);
    return ++count % TURN_ROWS === 0 ? pause() : undefined;
  };
  const walk = async (): Promise<void> => {
    if (Symbol.asyncIterator in source) {
      for await (const item of source as AsyncIterable<unknown>) await takeItem(item);
      return;
    }
    for (const item of source as Iterable<unknown>) {
      const pending = takeItem(item);
      if (pending) await pending;
    }
  };
  await unlessAborted(walk(), signal);
}
