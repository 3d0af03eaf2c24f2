// The arguments of one run of a prepared step. Each is checked and encoded only if the run needs that form of it.

import { entriesOf, mustBe, optionsOf } from "../args";
import type { Value } from "../generated/wire";
import { Frame, type Handle } from "../handle";
import { encodeParameter } from "../literals";
import type { Buffers } from "../native";
import { declaredValue } from "../rows/column";
import { encodeColumns, encodeRows, type Table } from "../rows/encode";
import { isKeyed } from "../rows/type-guards";
import { lendable, trueLength, type TypedArray } from "../rows/typed-arrays";
import type { SchemaSpec } from "../schema";
import { QUERY_OPTIONS, type QueryOptions, queryOptions } from "./query";

const RUN_OPTIONS = ["params", ...QUERY_OPTIONS] as const;
const NO_OPTIONS: QueryOptions = Object.freeze({});

export class Run {
  readonly options: QueryOptions = NO_OPTIONS;
  readonly params: unknown = undefined;
  private values: [string, Value][] | undefined = undefined;
  private table: Table | Handle | undefined = undefined;

  constructor(
    readonly caller: string,
    private readonly schema: SchemaSpec,
    readonly input: unknown,
    options: unknown,
    private readonly parses: boolean,
  ) {
    if (options === undefined) return;
    if (hasOnlyParams(options)) {
      this.params = options.params;
      return;
    }
    const given = optionsOf(options, caller, RUN_OPTIONS);
    this.params = given.params;
    this.options = queryOptions(given, caller);
  }

  /** Those of the `wanted` names. Others are ignored, whatever their values. */
  encodedParams(wanted: ReadonlySet<string>): [string, Value][] {
    const { params = {}, caller } = this;
    return (this.values ??= entriesOf(params, `${caller}: params`, (value, what) => [value, what] as const)
      .filter(([name]) => wanted.has(name))
      .map(([name, [value, what]]) => [name, encodeParameter(value, what)]));
  }

  encodedInput(): Table | Handle {
    return (this.table ??= this.encode());
  }

  private encode(): Table | Handle {
    const { caller, schema, input, parses } = this;
    const expected = { caller, schema, extraKeys: "ignore", parses } as const;
    if (Array.isArray(input)) return encodeRows(input, expected);
    const frame = Frame.handle(input);
    if (frame) return frame;
    if (isKeyed(input)) return encodeColumns(input, expected);
    throw mustBe(`${caller}: the input`, "an array of rows, an object of columns or a DataFrame", input);
  }

  /** The input, if it is typed arrays that the addon can check by itself. */
  lent(): { rows: number; buffers: Buffers } | undefined {
    const { schema, input } = this;
    if (schema.length === 0 || !isKeyed(input) || Frame.handle(input)) return undefined;
    const buffers: (TypedArray | null)[] = [];
    for (const [name, type] of schema) {
      const array = lendable(declaredValue(input, name), type);
      if (!array) return undefined;
      buffers.push(null, array);
    }
    const rows = trueLength(buffers[1]!);
    return buffers.every((array) => array === null || trueLength(array) === rows) ? { rows, buffers } : undefined;
  }
}

function hasOnlyParams(options: unknown): options is { readonly params?: unknown } {
  if (typeof options !== "object" || options === null || options.constructor !== Object) return false;
  for (const key in options) if (key !== "params") return false;
  return true;
}
