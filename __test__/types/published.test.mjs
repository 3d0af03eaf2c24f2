// Holds the published typings to what a project that installs them needs.

import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import * as pipeframe from "pipeframe";
import ts from "typescript";
import { temporaryFolder } from "../support/files.mjs";
import { editor, errorsOf, here, open, project } from "./editor.mjs";

test("a library can export expressions and steps, without Node's or the DOM's types", (t) => {
  const folder = temporaryFolder(t);
  for (const name of ["package.json", "index.d.ts", "dist"]) {
    cpSync(here(`../../${name}`), join(folder, "node_modules/pipeframe", name), { recursive: true });
  }
  for (const name of ["reuse.mts", "support.mts"]) cpSync(here(name), join(folder, name));
  const program = ts.createProgram([join(folder, "reuse.mts")], { ...project.options, types: [] });
  t.is(errorsOf(program), "");
});

test("every function has TSDoc with an example", (t) => {
  const { DataFrame, Expr, ...rest } = pipeframe;
  const names = [
    ...Object.keys(DataFrame).map((name) => `DataFrame.${name}`),
    ...Object.keys(Expr).map((name) => `Expr.${name}`),
    ...Object.keys(rest).filter((name) => typeof rest[name] === "function"),
  ];
  const file = open(`import * as pipeframe from "pipeframe"; ${names.map((name) => `pipeframe.${name};`).join("")}`);
  const isDocumented = ({ expression }) => {
    const { documentation = [], tags = [] } = editor.getQuickInfoAtPosition(file.fileName, expression.end - 1);
    return documentation.length > 0 && tags.some(({ name }) => name === "example");
  };
  t.deepEqual(
    names.filter((_, index) => !isDocumented(file.statements[index + 1])),
    [],
  );
});

test("the TypeScript in the page on types compiles", (t) => {
  const blocks = [...readFileSync(here("../../docs/types.md"), "utf8").matchAll(/^```ts\n(.*?)^```/gms)];
  t.true(blocks.length > 0);
  for (const [, code] of blocks) {
    const errors = editor.getSemanticDiagnostics(open(code).fileName);
    t.deepEqual(
      errors.map(({ messageText }) => messageText),
      [],
    );
  }
});
