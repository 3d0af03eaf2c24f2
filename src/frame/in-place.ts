// Tries a prepared run in one call of the addon, on this thread.

import { Frame } from "../handle";
import * as native from "../native";
import type { Slice } from "../rows/decode";
import { FORMS, GAVE_UP, mailbox, type MailReader, type MailWriter, post, resultRows, START } from "../rows/mailbox";
import type { Output } from "../rows/output";
import type { Run } from "./prepared-run";
import { checkHeap } from "./query";

/** A prepared step with one form of its result. */
export interface Target {
  readonly id: number;
  readonly parameters: ReadonlySet<string>;
  readonly writeParams: MailWriter | undefined;
  readonly writeRows: MailWriter | undefined;
  readonly readRows: MailReader | undefined;
  readonly form: (typeof FORMS)[keyof typeof FORMS];
  /** Undefined if the result is a frame. */
  readonly output: Output<unknown> | undefined;
}

/** A getter of the input may begin another run, which must then do without the mailbox. */
let isInUse = false;

/** Undefined if a query must give the result, or the error. A brief run gives up once it has taken more than a moment. */
export function inPlace(target: Target, run: Run, isBrief: boolean): unknown {
  if (isInUse || run.options.signal?.aborted) return undefined;
  isInUse = true;
  try {
    return attempt(target, run, isBrief);
  } finally {
    isInUse = false;
  }
}

function attempt(target: Target, run: Run, isBrief: boolean): unknown {
  const { input, params } = run;
  const mailed =
    params === undefined && target.parameters.size === 0
      ? START
      : (target.writeParams?.([params], 1, START) ?? GAVE_UP);
  const json = mailed === GAVE_UP ? JSON.stringify(run.encodedParams(target.parameters)) : undefined;
  const start = mailed === GAVE_UP ? START : mailed;

  let rows = Array.isArray(input) ? input.length : 0;
  let end = Array.isArray(input) ? (target.writeRows?.(input, rows, start) ?? GAVE_UP) : GAVE_UP;
  let apart: native.Buffers | number | undefined;
  if (end === GAVE_UP) {
    const table = run.lent() ?? run.encodedInput();
    [rows, apart, end] = "id" in table ? [0, table.id, start] : [table.rows, table.buffers, start];
  }

  const { output } = target;
  const limit = run.options.memoryLimit;
  if (limit !== undefined && rows * (output?.rowBytes ?? 0) > limit) return undefined;
  post(target.id, rows, start, end, target.form, isBrief, limit);
  if (!output) return held(apart, json);

  const reply =
    apart === undefined && json === undefined ? native.runMailed(mailbox) : native.runPrepared(mailbox, apart, json);
  if (reply === null) return undefined;
  const count = typeof reply === "object" ? reply[0] : resultRows();
  if (limit !== undefined && count * output.rowBytes > limit) return undefined;
  return typeof reply === "object" ? assembled(output, reply) : target.readRows!(count, end, reply);
}

function held(input: native.Buffers | number | undefined, params: string | undefined): Frame | undefined {
  let id: number | null = null;
  const frame = new Frame((owner) => (id = native.holdPrepared(mailbox, input, params, owner)) ?? 0, { held: true });
  return id === null ? undefined : frame;
}

function assembled(output: Output<unknown>, slice: Slice): unknown {
  checkHeap(slice[0], output);
  const assembly = output.start(slice[0]);
  if (slice[0] > 0) assembly.add(slice, 0);
  return assembly.result();
}
