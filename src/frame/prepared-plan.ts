// Runs a prepared step: in place if it can, and otherwise as a query.

import { invalid, PipeframeError } from "../error";
import type { FrameId } from "../generated/wire";
import { type Frame, handleOf, isFrame } from "../handle";
import * as native from "../native";
import { emptyInstancesOf } from "../rows/hidden-classes";
import { FORMS, paramsWriter, rowsReader, rowsWriter } from "../rows/mailbox";
import { columnsOutput, rowsOutput, typedArraysOutput } from "../rows/output";
import type { SchemaSpec } from "../schema";
import { schemaOf } from "./about";
import { inPlace, type Target } from "./in-place";
import { Run } from "./prepared-run";
import { asFrame, type Finish, into, runSyncUntraced, runUntraced, type Task } from "./query";
import { isTraced, traced, tracedSync } from "./tracing";

export const OUTPUTS = ["rows", "columns", "typedArrays", "frame"] as const;
type Form = (typeof OUTPUTS)[number];

/** The plan of a step over a placeholder for its input. It owns the addon's plan, and the frames that each run creates. */
export class PreparedPlan {
  /** Undefined once it is disposed. */
  private frames: { readonly placeholder: Frame; readonly result: Frame } | undefined;
  private readonly target: Target;
  /** For `runOne`, whose result is a row whatever the output. */
  private rowTarget: Target | undefined;
  /**
   * This is never read. Holding it keeps the optimised code of the converters valid, as rows/hidden-classes.ts
   * explains.
   */
  readonly keptAlive: unknown;

  constructor(
    private readonly schema: SchemaSpec,
    placeholder: Frame,
    result: Frame,
    form: Form,
    private readonly parses: boolean,
  ) {
    this.frames = { placeholder, result };
    this.target = this.targetFor(form, "prepare");
    this.rowTarget = form === "rows" ? this.target : undefined;
    this.keptAlive = [
      emptyInstancesOf(schema, schemaOf(handleOf(result, "prepare"))),
      new Run("", schema, [], {}, false),
    ];
  }

  run(input: unknown, options: unknown): Promise<unknown> {
    const run = this.begin("run", input, options);
    return isTraced() ? traced("run", () => this.later(run)) : this.later(run);
  }

  runSync(input: unknown, options: unknown): unknown {
    return this.now(this.target, this.begin("runSync", input, options));
  }

  runOne(row: unknown, options: unknown): unknown {
    if (isFrame(row)) throw invalid("runOne: this takes one object, and not a DataFrame. Use runSync for that.");
    const run = this.begin("runOne", [row], options);
    const rows = this.now((this.rowTarget ??= this.targetFor("rows", "runOne", this.target)), run) as unknown[];
    if (rows.length <= 1) return rows.length === 0 ? null : rows[0];
    throw invalid(`runOne: the step made ${rows.length} rows of the one object. Use runSync to get them all.`);
  }

  dispose(): void {
    this.frames = undefined;
    native.dispose(this.target.id);
    if (this.rowTarget) native.dispose(this.rowTarget.id);
  }

  private begin(caller: string, input: unknown, options: unknown): Run {
    this.live(caller);
    return new Run(caller, this.schema, input, options, this.parses);
  }

  private live(caller: string): NonNullable<typeof this.frames> {
    if (this.frames) return this.frames;
    const problem = "this prepared step was disposed. Prepare it again, or dispose of it later.";
    throw new PipeframeError("DISPOSED", `${caller}: ${problem}`);
  }

  /** It shares the addon's plan of `like`, unless that gives frames. */
  private targetFor(form: Form, caller: string, like?: Target): Target {
    const { placeholder, result } = this.live(caller);
    const handle = handleOf(result, caller);
    const outputs = { rows: rowsOutput, columns: columnsOutput, typedArrays: typedArraysOutput, frame: undefined };
    const output = outputs[form]?.(schemaOf(handle), caller);
    const parameters = native.ask<SchemaSpec>({ Parameters: handle.id });
    const readRows = form === "rows" ? rowsReader(schemaOf(handle)) : undefined;
    return {
      id: like?.output ? like.id : native.prepare(handle.id, handleOf(placeholder, caller).id, !output, this),
      parameters: new Set(parameters.map(([name]) => name)),
      writeParams: paramsWriter(parameters),
      writeRows: rowsWriter(this.schema),
      readRows,
      form: readRows ? FORMS.mailbox : form === "typedArrays" ? FORMS.arrays : FORMS.buffers,
      output,
    };
  }

  private async later(run: Run): Promise<unknown> {
    const result = inPlace(this.target, run, true);
    if (result !== undefined) return result;
    const [made, task] = this.taskFor(this.target, run);
    try {
      return await runUntraced(task, finishOf(this.target));
    } finally {
      if (made !== undefined) native.dispose(made);
    }
  }

  private now(target: Target, run: Run): unknown {
    if (isTraced()) return tracedSync(run.caller, () => inPlace(target, run, false) ?? this.query(target, run));
    return inPlace(target, run, false) ?? this.query(target, run);
  }

  private query(target: Target, run: Run): unknown {
    const [made, task] = this.taskFor(target, run);
    try {
      return runSyncUntraced(task, finishOf(target));
    } finally {
      if (made !== undefined) native.dispose(made);
    }
  }

  /** The frame that was made of the input, which the caller must dispose of, and the task that runs the step on it. */
  private taskFor(target: Target, run: Run): [FrameId | undefined, Task] {
    const { caller, options } = run;
    // The input is encoded last. Its typed arrays are not copied, so no getter may run after their lengths are checked.
    const [params, input] = [run.encodedParams(target.parameters), run.encodedInput()];
    const own = handleOf(this.live(caller).result, caller).functions;
    if ("id" in input) {
      const functions = input.functions.size > 0 ? new Map([...own, ...input.functions]) : own;
      return [undefined, { caller, job: { Prepared: [target.id, input.id, params] }, functions, options }];
    }
    const made = native.build({ Buffers: { schema: input.schema, rows: input.rows } }, this, input.buffers);
    return [made, { caller, job: { Prepared: [target.id, made, params] }, functions: own, options }];
  }
}

const finishOf = ({ output }: Target): Finish<unknown> => (output ? into(output) : asFrame);
