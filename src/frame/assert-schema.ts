// Checks a frame's columns against a schema, which then gives the frame its static type.

import { typeSource } from "../display/type-source";
import { PipeframeError, placed, quoted } from "../error";
import type { Stated } from "../expr/node";
import { column } from "../expr/operand";
import type { TypeSpec } from "../generated/wire";
import { encodeDeclaration } from "../schema";
import type { FieldSchema } from "../typing/data-type";
import type { Asserts } from "../typing/not-null";
import { Composer } from "./composed";
import { requiredColumn } from "./required";

/**
 * Checks at once that the columns in `schema` have exactly those types, and keeps only them, in its order. The frame is
 * then fully typed in TypeScript, even if it comes from a file or SQL. Another type is `TYPE_MISMATCH`: nothing is cast.
 *
 * A column that is `{ NotNull: type }` has no `null` in its static type. A terminal that meets a null there fails with
 * `TYPE_MISMATCH`, and tells the column and the row.
 *
 * @example
 * const found = DataFrame.sql("SELECT 7 AS id, 'Ada' AS name, true AS active");
 * const people = pipe(found, DataFrame.assertSchema({ id: { NotNull: "Int64" }, name: "String" }));
 * DataFrame.toRowsSync(people); // [{ id: 7, name: "Ada" }]
 * @category Columns
 */
export function assertSchema<const D extends FieldSchema>(schema: D): Asserts<D> {
  const declared = encodeDeclaration(schema, "assertSchema: the schema");
  const names = declared.schema.map(([name]) => name);
  const required = new Set(declared.required);
  const keys = names.map((name) => (required.has(name) ? requiredColumn(name) : column(name)));
  return (frame: unknown): Stated => {
    const parts = new Composer("assertSchema");
    const asserted: unknown = parts.select(frame, keys);
    for (const [at, [name, found]] of parts.schema(asserted).entries()) {
      const [, wanted] = declared.schema[at]!;
      if (!isSame(found, wanted)) throw mismatch(name, found, wanted);
    }
    return asserted as Stated;
  };
}

function mismatch(name: string, found: TypeSpec, wanted: TypeSpec): PipeframeError {
  const problem = `column ${quoted(name)} has the type ${typeSource(found)}, but the schema says ${typeSource(wanted)}.`;
  const hint = "Convert it with Expr.cast, give the reader this schema, or change the schema.";
  return placed(new PipeframeError("TYPE_MISMATCH", `assertSchema: ${problem} ${hint}`), { column: name });
}

/** The fields of a struct may come in any order, since an object cannot keep every order. */
function isSame(a: TypeSpec, b: TypeSpec): boolean {
  if (typeof a === "string" || typeof b === "string") return a === b;
  if ("List" in a && "List" in b) return isSame(a.List, b.List);
  if (!("Struct" in a && "Struct" in b)) return typeSource(a) === typeSource(b);
  const others = new Map(b.Struct);
  const hasSame = ([name, type]: readonly [string, TypeSpec]): boolean =>
    others.has(name) && isSame(type, others.get(name)!);
  return a.Struct.length === others.size && a.Struct.every(hasSame);
}
