// Tells the subscribers of the tracing channel `pipeframe.query` of each query.

import { tracingChannel } from "node:diagnostics_channel";

/**
 * The message of the tracing channel `pipeframe.query`. Node adds `result` or `error` at the query's end.
 *
 * @category Types
 */
export interface QueryTrace {
  /** The function that runs the query, such as `"toRows"` or `"readCsv"`. */
  readonly caller: string;
}

const queries = tracingChannel<unknown, QueryTrace>("pipeframe.query");
const EVENTS = [queries.start, queries.end, queries.asyncStart, queries.asyncEnd, queries.error];

export const isTraced = (): boolean => EVENTS.some((event) => event.hasSubscribers);

export const traced = <Result>(caller: string, run: () => Promise<Result>): Promise<Result> =>
  isTraced() ? queries.tracePromise(run, { caller }) : run();

export const tracedSync = <Result>(caller: string, run: () => Result): Result =>
  isTraced() ? queries.traceSync(run, { caller }) : run();

/** Traces a stream as one query, which ends when the stream ends, fails or is left. */
export async function* tracedStream<Item>(caller: string, items: AsyncIterable<Item>): AsyncGenerator<Item, void> {
  let [end, fail] = [(): void => {}, (_error: unknown): void => {}];
  traced(caller, () => new Promise<void>((resolve, reject) => ([end, fail] = [resolve, reject]))).catch(() => {});
  try {
    yield* items;
  } catch (error) {
    fail(error);
    throw error;
  } finally {
    end();
  }
}
