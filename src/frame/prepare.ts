// A step that is checked once and then run on many small inputs.

import { callback, entriesOf, mustBe, oneOf, optionsOf } from "../args";
import type { FrameId } from "../generated/wire";
import { Frame, handleOf, isFrame, published } from "../handle";
import * as native from "../native";
import type { BigIntArray, NumberArray } from "../rows/arrays";
import { encodeColumns, encodeRows } from "../rows/encode";
import { columnsOutput, rowsOutput, typedArraysOutput } from "../rows/output";
import { isKeyed } from "../rows/values";
import { encodeSchema, type SchemaSpec } from "../schema";
import type { Declared, Names, Row } from "../typing/columns";
import type { Input, Schema } from "../typing/data-type";
import type { DataFrame } from "../typing/frame";
import { encodeValue } from "../value";
import { schemaOf } from "./about";
import {
  asFrame,
  type Finish,
  into,
  QUERY_OPTIONS,
  type QueryOptions,
  queryOptions,
  run,
  runSync,
  type Task,
} from "./query";
import type { Columns, TypedArrays } from "./results";

/**
 * The options of one run of a prepared step.
 *
 * @category Types
 */
export interface RunOptions extends QueryOptions {
  /** The value of each `param` of the step, by name. */
  readonly params?: { readonly [name: string]: unknown };
}

/**
 * What a step that was prepared for the columns `S` takes: rows, an object of columns, or a frame.
 *
 * @category Types
 */
export type PreparedInput<S> =
  | readonly ({ readonly [K in Names<S>]?: Input<S[K & keyof S]> } & { readonly [name: string]: any })[]
  | ({ readonly [K in Names<S>]: readonly Input<S[K & keyof S]>[] | NumberArray | BigIntArray } & {
      readonly [name: string]: any;
    })
  | DataFrame<unknown>;

/**
 * A step that `prepare` has checked. Runs share nothing, so any number may be under way at once.
 *
 * @category Types
 */
export interface Prepared<S = any, Result = unknown> {
  /** Runs the step off the event loop. */
  readonly run: (input: PreparedInput<S>, options?: RunOptions) => Promise<Result>;
  /** Runs the step, blocking until it is done. For small inputs this is the faster of the two. */
  readonly runSync: (input: PreparedInput<S>, options?: RunOptions) => Result;
}

/**
 * What a prepared step gives for each `output`, when its columns are `S`.
 *
 * @category Types
 */
export interface Outputs<S> {
  /** As `toRows` gives. */
  rows: Row<S>[];
  /** As `toColumns` gives. */
  columns: Columns<S>;
  /** As `toTypedArrays` gives. */
  typedArrays: TypedArrays<S>;
  /** As `collect` gives. */
  frame: DataFrame<S>;
}

const OUTPUTS = ["rows", "columns", "typedArrays", "frame"] as const;
const RUN_OPTIONS = ["params", ...QUERY_OPTIONS] as const;

/**
 * Checks `step` against `schema` once, for a loop that runs it on many inputs. Keys of the input that are outside the
 * schema are ignored, and a key that a row lacks is null. `output` is the form of the result: rows by default.
 *
 * @example
 * const total = pipe(col("price"), Expr.mul(col("qty")), Expr.mul(param("rate", "Float64")), Expr.named("total"));
 * const price = DataFrame.prepare({ price: "Float64", qty: "Int64" }, DataFrame.select([total]), { output: "rows" });
 * price.runSync([{ price: 2.5, qty: 4 }, { price: 1 }], { params: { rate: 1.5 } }); // [{ total: 15 }, { total: null }]
 * @category Hot loops
 */
export function prepare<const D extends Schema, S, O extends keyof Outputs<S> = "rows">(
  schema: D,
  step: (frame: DataFrame<Declared<D>>) => DataFrame<S>,
  options?: { readonly output?: O },
): Prepared<Declared<D>, Outputs<S>[O]> {
  const fields = encodeSchema(schema, "prepare: the schema");
  const apply = callback(step, "prepare: the step");
  const { output = "rows" } = optionsOf(options, "prepare", ["output"]);
  const form = oneOf(output, "prepare: output", OUTPUTS);

  const placeholder = new Frame((owner) => native.build({ Placeholder: { schema: fields } }, owner));
  const result = apply(published(placeholder));
  if (!isFrame(result)) throw mustBe("prepare: the result of the step", "a DataFrame", result);
  const template = new Template(fields, placeholder, result, form);
  // The result has the step's schema, of which this is the static form.
  const finish = finishOf(form, schemaOf(handleOf(result, "prepare"))) as Finish<Outputs<S>[O]>;

  return Object.freeze({
    async run(input: unknown, runOptions?: unknown) {
      const [frame, task] = template.fed("run", input, runOptions);
      try {
        return await run(task, finish);
      } finally {
        native.dispose(frame);
      }
    },
    runSync(input: unknown, runOptions?: unknown) {
      const [frame, task] = template.fed("runSync", input, runOptions);
      try {
        return runSync(task, finish);
      } finally {
        native.dispose(frame);
      }
    },
  });
}

function finishOf(form: (typeof OUTPUTS)[number], schema: Readonly<SchemaSpec>): Finish<unknown> {
  switch (form) {
    case "rows":
      return into(rowsOutput(schema));
    case "columns":
      return into(columnsOutput(schema));
    case "typedArrays":
      return into(typedArraysOutput(schema, "prepare"));
    case "frame":
      return asFrame;
  }
}

/** A step's plan over a placeholder. It holds both frames, which would otherwise be freed, and owns those of each run. */
class Template {
  constructor(
    private readonly schema: SchemaSpec,
    private readonly placeholder: Frame,
    private readonly result: Frame,
    private readonly form: (typeof OUTPUTS)[number],
  ) {}

  /** The plan over `input`, which the caller disposes of, and the task that runs it. */
  fed(caller: string, input: unknown, runOptions: unknown): [FrameId, Task] {
    const given = optionsOf(runOptions, caller, RUN_OPTIONS);
    const options = queryOptions(given, caller);
    const params = given.params === undefined ? [] : entriesOf(given.params, `${caller}: params`, encodeValue);
    const [placeholder, result] = [handleOf(this.placeholder, caller), handleOf(this.result, caller)];

    const frame = Frame.handle(input);
    const source = frame?.id ?? this.copied(caller, input);
    try {
      const fed = native.build(
        { Feed: { frame: result.id, placeholder: placeholder.id, input: source, params } },
        this,
      );
      const functions = frame?.functions.size ? new Map([...result.functions, ...frame.functions]) : result.functions;
      return [fed, { job: this.form === "frame" ? { Hold: fed } : { Collect: fed }, functions, options }];
    } finally {
      if (!frame) native.dispose(source);
    }
  }

  private copied(caller: string, input: unknown): FrameId {
    if (!Array.isArray(input) && !isKeyed(input)) {
      throw mustBe(`${caller}: the input`, "an array of rows, an object of columns or a DataFrame", input);
    }
    const encode = Array.isArray(input) ? encodeRows : encodeColumns;
    const { schema, rows, buffers } = encode(input, { caller, schema: this.schema, extraKeys: "ignore" });
    return native.build({ Buffers: { schema, rows } }, this, buffers);
  }
}
