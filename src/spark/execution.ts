// One run of a plan on the server, and its result as whole Arrow streams. The result is complete, or the run fails.

import { Buffer } from "node:buffer";
import { randomUUID } from "node:crypto";
import type { ClientReadableStream } from "@grpc/grpc-js";
import type { QueryOptions } from "../frame/query";
import { remote } from "./errors";
import type { Answer, Plan } from "./protocol";
import { hasCondition, isLate, isTransient, pauseAfter, STATUS, wait } from "./retries";
import type { Session } from "./session";

type Response = Answer<"ExecutePlan">;

/** An Arrow stream, and how many rows the server says it has. */
export interface Batch {
  readonly bytes: Buffer;
  readonly rows: number;
}

/** gRPC reads 16 messages ahead, so their size bounds the memory of a slow reader. */
const CHUNK_BYTES = 1 << 20;
const REQUEST_OPTIONS = [
  { reattachOptions: { reattachable: true } },
  { resultChunkingOptions: { allowArrowBatchChunking: true, preferredArrowChunkSize: CHUNK_BYTES } },
];
const HASTY_MILLISECONDS = 500;
const ENDS_AT_ONCE = { code: STATUS.UNAVAILABLE, details: "it ends each stream without a message." };

export async function* batchesOf(session: Session, plan: Plan, { signal }: QueryOptions): AsyncGenerator<Batch, void> {
  let [chunks, offset]: [Buffer[], number] = [[], 0];
  for await (const response of responsesOf(session, plan, signal)) {
    if (!response.arrowBatch) continue;
    const { rowCount = 0, data, startOffset = offset, chunkIndex = 0, numChunksInBatch = 1 } = response.arrowBatch;
    if (startOffset !== offset || chunkIndex !== chunks.length) {
      throw remote("Spark sent the parts of a result out of order.");
    }
    if (chunks.push(data ?? Buffer.alloc(0)) < numChunksInBatch) continue;
    yield { bytes: Buffer.concat(chunks), rows: rowCount };
    [chunks, offset] = [[], offset + rowCount];
  }
  if (chunks.length > 0) throw remote("Spark ended a result in the middle of a batch.");
}

/**
 * The server may end a stream at any time, and is then asked for the rest. Only `ResultComplete` is the end. The plan is
 * sent again only if the same session says that it never got it, so a write cannot run twice.
 */
async function* responsesOf(session: Session, plan: Plan, signal?: AbortSignal): AsyncGenerator<Response, void> {
  const operationId = randomUUID();
  const signals = session.signalsWith(signal);
  const throwIfStopped = (): void => {
    for (const own of signals) if (own.aborted) throw own.reason;
  };
  let stream: ClientReadableStream<Response> | undefined;
  let lastResponseId: string | undefined;
  let [isSent, isOver, failures] = [false, false, 0];

  // An abort calls this at once, even while the consumer holds a batch and has not asked for the next.
  const end = (isComplete: boolean): void => {
    if (isOver) return;
    isOver = true;
    for (const own of signals) own.removeEventListener("abort", stop);
    stream?.cancel();
    void release(session, operationId, isComplete);
  };
  const stop = (): void => end(false);

  throwIfStopped();
  for (const own of signals) own.addEventListener("abort", stop);
  try {
    for (;;) {
      throwIfStopped();
      stream = isSent
        ? session.stream("ReattachExecute", { operationId, lastResponseId })
        : session.stream("ExecutePlan", { operationId, plan, requestOptions: REQUEST_OPTIONS });
      isSent = true;
      // A cancelled stream has an error that no one may be waiting for.
      const responses: AsyncIterator<Response> = stream.on("error", () => {})[Symbol.asyncIterator]();
      const [opened, before] = [performance.now(), lastResponseId];
      try {
        for (let next; !(next = await session.watched(responses.next().catch(endAtDeadline))).done;) {
          const response: Response = next.value;
          [lastResponseId, failures] = [response.responseId, 0];
          if (response.resultComplete) return end(true);
          yield response;
          throwIfStopped();
          if (!response.arrowBatch) continue;
          // This needs no retry, since the next release covers it.
          session.call("ReleaseExecute", { operationId, releaseUntil: { responseId: lastResponseId } }).catch(ignore);
        }
        // A healthy server ends an idle stream only after minutes, so an empty stream that ends at once counts as a
        // failure.
        if (lastResponseId === before && performance.now() - opened < HASTY_MILLISECONDS) throw ENDS_AT_ONCE;
        failures = 0;
      } catch (error) {
        throwIfStopped();
        const wasLost = lastResponseId === undefined && hasCondition(error, "INVALID_HANDLE.OPERATION_NOT_FOUND");
        // A request that seemed lost may arrive late, before the one that repeats it.
        const cameLate = hasCondition(error, "INVALID_HANDLE.OPERATION_ALREADY_EXISTS");
        if (failures === session.retries || !(wasLost || cameLate || isTransient(error))) throw session.failure(error);
        isSent = !wasLost;
        await wait(pauseAfter(error, failures++), signals);
      }
    }
  } finally {
    stop();
  }
}

/** We give a stream no deadline. A gateway may, and the query then goes on, as after any other end of a stream. */
function endAtDeadline(error: unknown): IteratorReturnResult<undefined> {
  if (!isLate(error)) throw error;
  return { done: true, value: undefined };
}

/** Frees a query on the server. If that fails, the server frees it by itself after some minutes. */
async function release(session: Session, operationId: string, isComplete: boolean): Promise<void> {
  const interruptType = "INTERRUPT_TYPE_OPERATION_ID";
  if (!isComplete) await session.insist("Interrupt", { interruptType, operationId }).catch(ignore);
  await session.insist("ReleaseExecute", { operationId, releaseAll: {} }).catch(ignore);
}

const ignore = (): void => {};
