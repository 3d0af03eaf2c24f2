// The compiler as the tests use it, and its language service with one open file that exists only in memory.

import { fileURLToPath } from "node:url";
import ts from "typescript";

export const here = (name) => fileURLToPath(new URL(name, import.meta.url)).replaceAll("\\", "/");
export const project = ts.getParsedCommandLineOfConfigFile(here("tsconfig.json"), {}, ts.sys);
export const DRAFT = here("draft.mts");

let draft = "";
const read = (name) => (name === DRAFT ? draft : ts.sys.readFile(name));
export const editor = ts.createLanguageService({
  getCompilationSettings: () => ({ ...project.options, skipLibCheck: true }),
  getScriptFileNames: () => [DRAFT],
  getScriptVersion: (name) => (name === DRAFT ? draft : ""),
  getScriptSnapshot: (name) => ts.ScriptSnapshot.fromString(read(name) ?? ""),
  getCurrentDirectory: () => here("."),
  getDefaultLibFileName: ts.getDefaultLibFilePath,
  fileExists: (name) => read(name) !== undefined,
  readFile: read,
});

/** Makes `text` the open file, and gives its syntax tree. */
export function open(text) {
  draft = text;
  return editor.getProgram().getSourceFile(DRAFT);
}

/** Every error of a program, as text. */
export function errorsOf(program) {
  const host = { getCanonicalFileName: (name) => name, getCurrentDirectory: () => here("."), getNewLine: () => "\n" };
  return ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), host);
}
