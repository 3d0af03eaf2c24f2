// Writes a frame's schema as TypeScript.

import { memberSource } from "../display/type-source";
import { Composer } from "../frame/composed";

export function schemaModule(frame: unknown): string {
  const members = new Composer("types").schema(frame).map(([name, type]) => `  ${memberSource(name, type)},`);
  return [
    "// Written by `pipeframe types`. Type a scan with pipe(scan, DataFrame.assertSchema(schema)).",
    "export const schema = {",
    ...members,
    "} as const;",
  ].join("\n");
}
