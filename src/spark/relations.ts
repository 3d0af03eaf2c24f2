// The plans that we send, by the field numbers of Spark Connect's relations.proto, commands.proto and base.proto.

import type { Buffer } from "node:buffer";
import { message } from "./protobuf";

export type Relation = Buffer;
export type Plan = Buffer;
export type Source = { readonly name: string; readonly relation: Relation; readonly isLocal: boolean };
type Options = Readonly<Record<string, string | undefined>>;

/** A map, or a list of `KeyValue`. */
export const pairs = (options: Options): Buffer[] =>
  Object.entries(options).flatMap(([key, value]) => (value === undefined ? [] : [message({ 1: key, 2: value })]));

export const namedTable = (name: string): Relation => message({ 2: message({ 1: message({ 1: name }) }) });

export const files = (format: string, paths: readonly string[], options: Options = {}): Relation =>
  message({ 2: message({ 2: message({ 1: format, 3: pairs(options), 4: paths }) }) });

export const localRows = (arrowStream: Uint8Array): Relation => message({ 11: message({ 1: arrowStream }) });

export const renamed = (input: Relation, names: readonly string[]): Relation =>
  message({ 18: message({ 1: input, 2: names }) });

/** The columns of these names, as `s0`, `s1` and so on. */
export function byPosition(input: Relation, names: readonly string[]): Relation {
  const column = (name: string): Buffer => message({ 2: message({ 1: `\`${name.replaceAll("`", "``")}\`` }) });
  const chosen = message({ 3: message({ 1: input, 3: names.map(column) }) });
  return renamed(
    chosen,
    names.map((_, at) => `s${at}`),
  );
}

/** A query over `sources`, each under the name that it has in the text. */
export function sql(text: string, sources: readonly Source[]): Relation {
  const aliased = ({ name, relation }: Source, at: number): Relation =>
    message({ 1: message({ 2: at + 1 }), 16: message({ 1: relation, 2: name }) });
  return message({ 41: message({ 1: message({ 10: message({ 1: text }) }), 2: sources.map(aliased) }) });
}

export const rowsOf = (root: Relation): Plan => message({ 1: root });

export function written(input: Relation, format: string, path: string, overwrite: boolean, options: Options): Plan {
  const [OVERWRITE, ERROR_IF_EXISTS] = [2, 3];
  const operation = message({
    1: input,
    2: format,
    3: path,
    5: overwrite ? OVERWRITE : ERROR_IF_EXISTS,
    9: pairs(options),
  });
  return message({ 2: message({ 2: operation }) });
}
