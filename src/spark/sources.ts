// Frames of tables and files on the cluster, and the types of their columns.

import { flag, listOf, oneOrMany, optional, optionsOf, text } from "../args";
import { invalid, PipeframeError, quoted } from "../error";
import type { TypeSpec } from "../generated/wire";
import { Frame, published } from "../handle";
import * as native from "../native";
import type { SchemaSpec } from "../schema";
import type { DataFrame } from "../typing/frame";
import type { SparkCluster } from "./cluster";
import type { Fields } from "./protobuf";
import { byPosition, files, namedTable, type Relation, rowsOf } from "./relations";

export async function table(cluster: SparkCluster, name: unknown, options: unknown): Promise<DataFrame> {
  const [checked, { columns }] = [text(name, "table: the name"), optionsOf(options, "table", ["columns"])];
  return frameOf(cluster, "table", namedTable(checked), `table ${quoted(checked)}`, columns);
}

export async function scanParquet(cluster: SparkCluster, path: unknown, options: unknown): Promise<DataFrame> {
  const { columns, glob } = optionsOf(options, "scanParquet", ["columns", "glob"]);
  const [paths, description] = pathsOf(path, glob, "scanParquet");
  // Without `mergeSchema`, Spark would take the schema from a single file.
  return frameOf(cluster, "scanParquet", files("parquet", paths, { mergeSchema: "true" }), description, columns);
}

/**
 * Returns the paths for Spark, and the text with which `explain` shows the scan. Spark reads every path as a pattern,
 * so they are escaped unless `glob` is set.
 */
export function pathsOf(given: unknown, glob: unknown, caller: string): [paths: string[], description: string] {
  const paths = oneOrMany(given, `${caller}: the path`, text);
  if (paths.length === 0 || paths.includes("")) throw invalid(`${caller}: a path is missing.`);
  const isPattern = optional(glob, `${caller}: glob`, flag);
  return [
    isPattern ? paths : paths.map((path) => path.replace(/[*?[\]{}\\]/g, "\\$&")),
    `${caller} ${paths.map(quoted).join(", ")}`,
  ];
}

export async function frameOf(
  cluster: SparkCluster,
  caller: string,
  relation: Relation,
  description: string,
  columns: unknown,
): Promise<DataFrame> {
  const wanted = optional(columns, `${caller}: columns`, (names, what) => listOf(names, what, text));
  const all = new Map(fieldsOf((await cluster.session.schemaOf(rowsOf(relation)))?.message(STRUCT)));
  const names = wanted ?? [...all.keys()];
  const schema = names.map((name): SchemaSpec[number] => {
    if (!all.has(name)) {
      const known = [...all.keys()].slice(0, 12).map(quoted).join(", ");
      throw new PipeframeError(
        "COLUMN_NOT_FOUND",
        `${caller}: there is no column ${quoted(name)}. Choose from ${known}.`,
      );
    }
    const type = all.get(name)?.bytes(DAY_TIME_INTERVAL) ? "Duration" : typeOf(all.get(name));
    if (type) return [name, type];
    const problem = `pipeframe has no type for column ${quoted(name)}. Leave it out with the option \`columns\`.`;
    throw new PipeframeError("UNSUPPORTED", `${caller}: ${problem}`);
  });
  const source = { relation: byPosition(relation, names).toString("base64"), description, schema };
  return published(new Frame((owner) => native.build({ Remote: source }, owner), { cluster }));
}

// The kinds of `DataType` in types.proto.
const [DECIMAL, DAY_TIME_INTERVAL, ARRAY, STRUCT] = [10, 19, 20, 21];
const SIMPLE_KINDS: Readonly<Record<number, TypeSpec>> = {
  1: "Null",
  2: "Binary",
  3: "Boolean",
  4: "Int8",
  5: "Int16",
  6: "Int32",
  7: "Int64",
  8: "Float32",
  9: "Float64",
  11: "String",
  12: "String",
  13: "String",
  14: "Date",
  15: "Datetime",
  16: "Datetime",
};

const fieldsOf = (struct: Fields | undefined): [string, Fields | undefined][] =>
  struct?.messages(1).map((field) => [field.text(1) ?? "", field.message(2)]) ?? [];

function typeOf(type: Fields | undefined): TypeSpec | undefined {
  const [kind = 0] = type?.numbers() ?? [];
  const details = type?.message(kind);
  if (kind === DECIMAL) return { Decimal: [details?.number(2) ?? 10, details?.number(1) ?? 0] };
  if (kind === ARRAY) {
    const item = typeOf(details?.message(1));
    return item && { List: item };
  }
  if (kind !== STRUCT) return SIMPLE_KINDS[kind];
  const fields = fieldsOf(details).map(([name, field]) => [name, typeOf(field)] as [string, TypeSpec]);
  return fields.every(([, field]) => field !== undefined) ? { Struct: fields } : undefined;
}
