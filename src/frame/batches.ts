// Streams a frame's rows in batches. The query runs no faster than the batches are consumed.

import { count, optionsOf } from "../args";
import { handleOf } from "../handle";
import { type Output, rowsOutput } from "../rows/output";
import type { Row } from "../typing/columns";
import type { DataFrame } from "../typing/frame";
import { schemaOf } from "./about";
import { readSlice } from "./coroutine";
import { laterOptions, Query, QUERY_OPTIONS, type QueryOptions, queryOptions } from "./query";
import { renewed } from "./renewal";
import { isTraced, tracedStream } from "./tracing";

/**
 * Gives a frame's rows in arrays of exactly `size`, but for the last, which may be shorter; no rows give no arrays. The
 * query waits while the loop is busy, so a file larger than memory can be read, and it stops when the loop is left.
 * Each loop runs the query anew. A null cell is `null`.
 *
 * @example
 * const sizes = [];
 * for await (const rows of pipe(DataFrame.fromColumns({ n: [1, 2, 3, 4, 5] }), DataFrame.batches(2))) sizes.push(rows.length);
 * sizes; // [2, 2, 1]
 * @category Terminals
 */
export function batches(
  size: number,
  options?: QueryOptions,
): <S>(frame: DataFrame<S>, options?: QueryOptions) => AsyncIterable<Row<S>[]> {
  const rows = count(size, "batches: the size", 1);
  const first = queryOptions(optionsOf(options, "batches", QUERY_OPTIONS), "batches");
  return <S>(frame: DataFrame<S>, later?: QueryOptions) => {
    const checked = queryOptions({ ...first, ...laterOptions(later, "batches") }, "batches");
    handleOf(frame, "batches");
    // The rows have the frame's schema, of which `Row<S>` is the static form.
    return { [Symbol.asyncIterator]: () => iterate(frame, rows, checked) as AsyncIterator<Row<S>[]> };
  };
}

/** Closes the query of an iterator that was dropped half way, without a call of `return`. */
const dropped = new FinalizationRegistry<Query>((query) => query.close());

function iterate(frame: unknown, size: number, options: QueryOptions): AsyncIterator<unknown[]> {
  const iterator = isTraced() ? tracedStream("batches", generate()) : generate();
  return iterator;

  async function* generate(): AsyncGenerator<unknown[], void> {
    const handle = handleOf(frame, "batches");
    const task = { caller: "batches", job: { Stream: handle.id }, functions: handle.functions, options };
    if (handle.cluster) {
      return yield* regrouped(handle.cluster.slices(task), size, async () => options.signal?.throwIfAborted());
    }
    const output = rowsOutput(schemaOf(handle));
    const renewing = renewed(task);
    if (renewing) await renewing;
    const query = new Query(task);
    try {
      query.closeOnAbort();
      dropped.register(iterator, query, query);
      yield* regrouped(slicesOf(query, output), size, () => query.pause());
    } catch (error) {
      throw query.blame(error);
    } finally {
      dropped.unregister(query);
      query.close();
    }
  }
}

/** The rows of `slices` in batches of `size`, with a `pause` after each. */
async function* regrouped(
  slices: AsyncIterable<unknown[]>,
  size: number,
  pause: () => Promise<void>,
): AsyncGenerator<unknown[], void> {
  let batch: unknown[] = [];
  for await (const rows of slices) {
    for (const row of rows) {
      if (batch.push(row) < size) continue;
      yield batch;
      batch = [];
      await pause();
    }
  }
  if (batch.length > 0) yield batch;
}

async function* slicesOf(query: Query, output: Output<unknown[]>): AsyncGenerator<unknown[], void> {
  for (let event = await query.next(); event.kind === "Table"; event = await query.next()) {
    for (let left = event.rows; left > 0;) {
      const slice = readSlice(query.id, Math.min(output.sliceRows, left));
      const assembly = output.start(slice[0]);
      assembly.add(slice, 0);
      left -= slice[0];
      yield assembly.result();
      await query.pause();
    }
  }
}
