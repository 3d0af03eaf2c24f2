// One run of a plan on the server, and its result as whole Arrow streams. The result is complete, or the run fails.

import { Buffer } from "node:buffer";
import { randomUUID } from "node:crypto";
import { setTimeout } from "node:timers/promises";
import { PipeframeError } from "../error";
import type { QueryOptions } from "../frame/query";
import { remote } from "./errors";
import { type Fields, message } from "./protobuf";
import type { Plan } from "./relations";
import { type Session, STATUS } from "./session";

/** An Arrow stream, and how many rows the server says it has. */
export interface Batch {
  readonly bytes: Buffer;
  readonly rows: number;
}

/** gRPC reads 16 messages ahead, so their size bounds the memory of a slow reader. */
const CHUNK_BYTES = 1 << 20;
/** The pauses before each try to resume a result whose connection broke. */
const RETRY_MILLISECONDS = [100, 400, 1000, 1500];
const HASTY_MILLISECONDS = 500;
const ENDS_AT_ONCE = { code: STATUS.UNAVAILABLE, details: "it ends each stream without a message." };

export async function* batchesOf(session: Session, plan: Plan, { signal }: QueryOptions): AsyncGenerator<Batch, void> {
  let [chunks, offset]: [Buffer[], number] = [[], 0];
  for await (const response of responsesOf(session, plan, signal)) {
    const batch = response.message(2);
    if (!batch) continue;
    const [rows = 0, start = offset, index = 0, count = 1] = [1, 3, 4, 5].map((field) => batch.number(field));
    if (start !== offset || index !== chunks.length) throw remote("Spark sent the parts of a result out of order.");
    if (chunks.push(batch.bytes(2) ?? Buffer.alloc(0)) < count) continue;
    yield { bytes: Buffer.concat(chunks), rows };
    [chunks, offset] = [[], offset + rows];
  }
  if (chunks.length > 0) throw remote("Spark ended a result in the middle of a batch.");
}

/** The server may end a stream at any time, and is then asked for the rest. Only `ResultComplete` is the end. */
async function* responsesOf(session: Session, plan: Plan, signal?: AbortSignal): AsyncGenerator<Fields, void> {
  const operation = randomUUID();
  const signals = [session.closing.signal, ...(signal ? [signal] : [])];
  const throwIfStopped = (): void => {
    for (const own of signals) if (own.aborted) throw own.reason;
  };
  const tell = (...call: Parameters<Session["call"]>): Promise<unknown> => session.call(...call).catch(() => {});
  let stream: ReturnType<Session["stream"]> | undefined;
  let [last, isSent, isOver, failures]: [string | undefined, boolean, boolean, number] = [undefined, false, false, 0];

  // Releases the operation. An abort calls this at once, even while the consumer holds a batch and has not asked for
  // the next.
  const end = (isComplete: boolean): void => {
    if (isOver) return;
    isOver = true;
    for (const own of signals) own.removeEventListener("abort", stop);
    stream?.cancel();
    const BY_OPERATION_ID = 3;
    const interrupted = isComplete ? Promise.resolve() : tell("Interrupt", { 4: BY_OPERATION_ID, 6: operation });
    void interrupted.then(() => tell("ReleaseExecute", { 3: operation, 5: message({}) }));
  };
  const stop = (): void => end(false);

  throwIfStopped();
  for (const own of signals) own.addEventListener("abort", stop);
  try {
    for (;;) {
      throwIfStopped();
      const options = [message({ 1: message({ 1: true }) }), message({ 2: message({ 1: true, 2: CHUNK_BYTES }) })];
      stream = isSent
        ? session.stream("ReattachExecute", { 3: operation, 5: last })
        : session.stream("ExecutePlan", { 3: plan, 5: options, 6: operation });
      isSent = true;
      // A cancelled stream has an error that no one may be waiting for.
      const responses: AsyncIterator<Fields> = stream.on("error", () => {})[Symbol.asyncIterator]();
      const [opened, before]: [number, string | undefined] = [performance.now(), last];
      try {
        for (let next; !(next = await session.watched(responses.next())).done;) {
          [last, failures] = [next.value.text(13), 0];
          if (next.value.bytes(14)) return end(true);
          yield next.value;
          throwIfStopped();
          if (next.value.bytes(2)) void tell("ReleaseExecute", { 3: operation, 6: message({ 1: last }) });
        }
        // A healthy server ends an idle stream only after minutes, so an empty stream that ends at once counts as a
        // failure.
        if (last === before && performance.now() - opened < HASTY_MILLISECONDS) throw ENDS_AT_ONCE;
      } catch (error) {
        throwIfStopped();
        const { code, details = "" } = Object(error) as { code?: number; details?: string };
        // The first request may have been lost on its way.
        const wasLost = last === undefined && details.includes("INVALID_HANDLE.OPERATION_NOT_FOUND");
        const mayResume = code === STATUS.UNAVAILABLE || details.includes("INVALID_CURSOR.DISCONNECTED") || wasLost;
        const pause = RETRY_MILLISECONDS[failures++];
        if (error instanceof PipeframeError || !mayResume || pause === undefined) throw session.failure(error);
        isSent = !wasLost;
        await setTimeout(pause);
      }
    }
  } finally {
    stop();
  }
}
