// Which failed calls are tried again, and after what pause. The rules and numbers are those of Spark's own clients.

import type { ServiceError } from "@grpc/grpc-js";
import { PipeframeError } from "../error";
import { decode } from "./protobuf";

export const STATUS = { DEADLINE_EXCEEDED: 4, UNAVAILABLE: 14, UNAUTHENTICATED: 16 } as const;

/** The pauses before this many retries add up to a little over ten minutes. */
export const DEFAULT_RETRIES = 15;

const PAUSE = { first: 50, factor: 4, longest: 60_000, longestAsked: 600_000, jitter: 500, jitterFrom: 2000 };

/** The fields of gRPC's error. An error of ours has none of them. */
export const statusOf = (error: unknown): Partial<ServiceError> =>
  error instanceof PipeframeError ? {} : Object(error);

/** Whether Spark failed with this condition. Only the start of the message counts, since the rest may quote a cell. */
export const hasCondition = (error: unknown, condition: string): boolean =>
  statusOf(error).details?.startsWith(`[${condition}]`) ?? false;

export const isLate = (error: unknown): boolean => Number(statusOf(error).code) === STATUS.DEADLINE_EXCEEDED;

export function isTransient(error: unknown): boolean {
  // The server says DISCONNECTED when another call has taken over the result.
  const wasReplaced = hasCondition(error, "INVALID_CURSOR.DISCONNECTED");
  return Number(statusOf(error).code) === STATUS.UNAVAILABLE || wasReplaced || askedPause(error) !== undefined;
}

/** The milliseconds to wait after `error`, when `earlier` tries in a row have failed before it. */
export function pauseAfter(error: unknown, earlier: number): number {
  const own = Math.min(PAUSE.first * PAUSE.factor ** earlier, PAUSE.longest);
  const pause = Math.max(own, Math.min(askedPause(error) ?? 0, PAUSE.longestAsked));
  return pause < PAUSE.jitterFrom ? pause : pause + Math.random() * PAUSE.jitter;
}

/** The milliseconds in the error's `RetryInfo`, with which a server or gateway asks for another try. */
function askedPause(error: unknown): number | undefined {
  const [status] = statusOf(error).metadata?.get("grpc-status-details-bin") ?? [];
  if (status === undefined || typeof status === "string") return undefined;
  try {
    const info = decode("Status", status).details?.find(({ typeUrl }) => typeUrl?.endsWith("/google.rpc.RetryInfo"));
    if (!info) return undefined;
    const { seconds = 0, nanos = 0 } = (info.value && decode("RetryInfo", info.value).retryDelay) ?? {};
    return seconds * 1000 + nanos / 1e6;
  } catch {
    // Details that cannot be read ask for nothing, and the call's own error is reported.
    return undefined;
  }
}

/** Waits, unless one of `signals` is aborted. Then it rejects at once with that signal's reason. */
export async function wait(milliseconds: number, signals: readonly AbortSignal[]): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  try {
    await unlessAborted(new Promise((resolve) => (timer = setTimeout(resolve, milliseconds))), signals);
  } finally {
    clearTimeout(timer);
  }
}

export function unlessAborted<T>(answer: Promise<T>, signals: readonly AbortSignal[]): Promise<T> {
  let stop: () => void;
  return new Promise<T>((resolve, reject) => {
    stop = () => signals.forEach(({ aborted, reason }) => aborted && reject(reason));
    for (const signal of signals) signal.addEventListener("abort", stop);
    stop();
    answer.then(resolve, reject);
  }).finally(() => signals.forEach((signal) => signal.removeEventListener("abort", stop)));
}
