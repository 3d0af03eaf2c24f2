// Writes a type as a schema has it in JS source.

import type { TypeSpec } from "../generated/wire";
import { escaped } from "./text";

const stringOf = (text: string): string => escaped(JSON.stringify(text));

/** A column of a schema, or a field of a struct. */
export function memberSource(name: string, type: TypeSpec): string {
  // As a plain key, even in quotes, `__proto__` would set the object's prototype.
  const key = name === "__proto__" ? `[${stringOf(name)}]` : /^[a-z_$][\w$]*$/i.test(name) ? name : stringOf(name);
  return `${key}: ${typeSource(type)}`;
}

export function typeSource(type: TypeSpec): string {
  if (typeof type === "string") return stringOf(type);
  if ("List" in type) return `{ List: ${typeSource(type.List)} }`;
  if ("Decimal" in type) return `{ Decimal: [${type.Decimal.join(", ")}] }`;
  if ("Datetime" in type) return `{ Datetime: ${stringOf(type.Datetime)} }`;
  return `{ Struct: { ${type.Struct.map(([name, field]) => memberSource(name, field)).join(", ")} } }`;
}
