// Runs a prepared step. It uses the step's compiled form if there is one, and an ordinary query otherwise.

import { entriesOf, mustBe, optionsOf } from "../args";
import type { FrameId, Value } from "../generated/wire";
import { Frame, type Handle, handleOf } from "../handle";
import { encodeValue } from "../literals";
import * as native from "../native";
import { encodeColumns, encodeRows, type Table } from "../rows/encode";
import { emptyInstancesOf } from "../rows/hidden-classes";
import { columnsOutput, type Output, rowsOutput, typedArraysOutput } from "../rows/output";
import { isKeyed } from "../rows/type-guards";
import type { SchemaSpec } from "../schema";
import { schemaOf } from "./about";
import {
  asFrame,
  type Finish,
  into,
  QUERY_OPTIONS,
  type QueryOptions,
  queryOptions,
  runSyncUntraced,
  runUntraced,
  type Task,
} from "./query";
import { isTraced, traced, tracedSync } from "./tracing";

export const OUTPUTS = ["rows", "columns", "typedArrays", "frame"] as const;

const RUN_OPTIONS = ["params", ...QUERY_OPTIONS] as const;

/**
 * Up to this many cells and bytes, `run` tries to finish on this thread, which is sooner than handing the work to another.
 * The addon gives the try up after a moment.
 */
const FEW_CELLS = 20_000;
const FEW_BYTES = 2 ** 18;

/** The checked arguments of one run. */
interface Run {
  readonly input: Table | Handle;
  readonly params: [string, Value][];
  readonly options: QueryOptions;
}

/**
 * The plan of a step over a placeholder for its input. It keeps both frames from being freed, and owns the frames that
 * each run creates.
 */
export class PreparedPlan {
  private readonly output: Output<unknown> | undefined;
  private readonly finish: Finish<unknown>;
  private readonly compiled: number | null;
  /**
   * This is never read. Holding it keeps the optimised code of the converters valid, as rows/hidden-classes.ts
   * explains.
   */
  readonly keptAlive: unknown;

  constructor(
    private readonly schema: SchemaSpec,
    private readonly placeholder: Frame,
    private readonly result: Frame,
    form: (typeof OUTPUTS)[number],
  ) {
    const handle = handleOf(result, "prepare");
    const outputOf = { rows: rowsOutput, columns: columnsOutput, typedArrays: typedArraysOutput, frame: undefined }[
      form
    ];
    this.output = outputOf?.(schemaOf(handle), "prepare");
    this.finish = this.output ? into(this.output) : asFrame;
    this.compiled = native.compile(handle.id, handleOf(placeholder, "prepare").id, this);
    this.keptAlive = this.compiled === null ? undefined : emptyInstancesOf(schema, schemaOf(handle));
  }

  run(input: unknown, options: unknown): Promise<unknown> {
    const given = this.checked("run", input, options);
    return isTraced() ? traced("run", () => this.later(given)) : this.later(given);
  }

  runSync(input: unknown, options: unknown): unknown {
    const given = this.checked("runSync", input, options);
    return isTraced() ? tracedSync("runSync", () => this.now(given)) : this.now(given);
  }

  private async later(given: Run): Promise<unknown> {
    const quick = this.isSmall(given.input) ? this.quickly(given, true) : undefined;
    if (quick !== undefined) return quick;
    const [frame, task] = this.fed("run", given);
    try {
      return await runUntraced(task, this.finish);
    } finally {
      native.dispose(frame);
    }
  }

  private now(given: Run): unknown {
    const quick = this.quickly(given, false);
    if (quick !== undefined) return quick;
    const [frame, task] = this.fed("runSync", given);
    try {
      return runSyncUntraced(task, this.finish);
    } finally {
      native.dispose(frame);
    }
  }

  private checked(caller: string, input: unknown, runOptions: unknown): Run {
    if (runOptions === undefined) return { input: this.encoded(caller, input), params: [], options: {} };
    const given = optionsOf(runOptions, caller, RUN_OPTIONS);
    const params = given.params === undefined ? [] : entriesOf(given.params, `${caller}: params`, encodeValue);
    // The input is encoded last. Its typed arrays are not copied here, so no getter may run after their lengths are
    // checked.
    return { params, options: queryOptions(given, caller), input: this.encoded(caller, input) };
  }

  private encoded(caller: string, input: unknown): Table | Handle {
    const expected = { caller, schema: this.schema, extraKeys: "ignore" } as const;
    if (Array.isArray(input)) return encodeRows(input, expected);
    const frame = Frame.handle(input);
    if (frame) return frame;
    if (isKeyed(input)) return encodeColumns(input, expected);
    throw mustBe(`${caller}: the input`, "an array of rows, an object of columns or a DataFrame", input);
  }

  private isSmall(input: Table | Handle): boolean {
    if ("id" in input || input.rows * this.schema.length > FEW_CELLS) return false;
    let bytes = 0;
    for (const buffer of input.buffers) if (typeof buffer === "object" && buffer !== null) bytes += buffer.byteLength;
    return bytes <= FEW_BYTES;
  }

  /**
   * Runs the compiled form in one call of the addon. It returns undefined if the ordinary query must give the result or
   * the error.
   */
  private quickly({ input, params, options }: Run, isBrief: boolean): unknown {
    if (this.compiled === null || !this.output || "id" in input || options.signal?.aborted) return undefined;
    if (input.rows * this.output.rowBytes > (options.memoryLimit ?? Infinity)) return undefined;
    const slice = native.runCompiled(this.compiled, params, input, isBrief, options.memoryLimit);
    if (slice === null) return undefined;
    const assembly = this.output.start(slice[0]);
    if (slice[0] > 0) assembly.add(slice, 0);
    return assembly.result();
  }

  /**
   * Puts the input in place of the placeholder. Returns the new frame, which the caller must dispose of, and the task
   * that runs it.
   */
  private fed(caller: string, { input, params, options }: Run): [FrameId, Task] {
    const [placeholder, result] = [handleOf(this.placeholder, "prepare"), handleOf(this.result, "prepare")];
    const isFrame = "id" in input;
    const source = isFrame
      ? input.id
      : native.build({ Buffers: { schema: input.schema, rows: input.rows } }, this, input.buffers);
    try {
      const fed = native.build(
        { Feed: { frame: result.id, placeholder: placeholder.id, input: source, params } },
        this,
      );
      const functions =
        isFrame && input.functions.size > 0 ? new Map([...result.functions, ...input.functions]) : result.functions;
      return [fed, { caller, job: this.output ? { Collect: fed } : { Hold: fed }, functions, options }];
    } finally {
      if (!isFrame) native.dispose(source);
    }
  }
}
