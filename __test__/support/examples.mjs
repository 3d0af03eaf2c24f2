// Finds the examples in TSDoc and Markdown, and makes each one a function that reports its `// value` comments.

import { readFileSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));
const AsyncFunction = (async () => {}).constructor;

/** Every `@example` under src/, as `{ place, code }`. */
export const tsdocExamples = () =>
  filesIn("src", ".ts")
    .flatMap((file) => found(file, /\* @example\b(.*?)(?=^\s*\* @[a-z]|\*\/)/gms))
    .map(({ place, code }) => ({ place, code: code.replaceAll(/^ *\*(?: ```\w*)?/gm, "") }));

/** Every block of the README and docs/ with this label, as `{ place, code }`. One that needs a service has its name too. */
export const markdownExamples = (label = "js") =>
  ["README.md", ...filesIn("docs", ".md").filter((file) => dirname(file) === "docs")].flatMap((file) =>
    found(file, new RegExp(`^\`{3}${label}\n(.*?)^\`{3}`, "gms")),
  );

const filesIn = (folder, extension) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => name.endsWith(extension))
    .map((name) => join(folder, name))
    .sort();

function found(file, pattern) {
  const text = readFileSync(join(ROOT, file), "utf8");
  return [...text.matchAll(pattern)].map(({ 1: code, index }) => ({
    place: `${file}:${text.slice(0, index).split("\n").length}`,
    code,
  }));
}

/**
 * Runs `code` with the names of `scope`. For each statement with a comment after it on its line, calls
 * `check(actual, expected, statement)`, where `expected` is the comment read as JS.
 */
export function runExample(code, scope, check) {
  const given = { $check: check, $import: (specifier) => import(specifier), ...scope };
  return new AsyncFunction(...Object.keys(given), `"use strict"; {\n${withChecks(code)}\n}`)(...Object.values(given));
}

function withChecks(code) {
  const source = ts.createSourceFile("example.js", code, ts.ScriptTarget.Latest, true);
  const replaced = (node) => {
    if (ts.isImportDeclaration(node)) return asDynamicImport(node);
    const value = valueAfter(node, code);
    if (value === undefined) return withReplacedChildren(node);
    const check = (subject) => `$check((${subject}), (${value}), ${JSON.stringify(node.getText())});`;
    if (ts.isExpressionStatement(node)) return check(node.expression.getText());
    return `${node.getText()}; ${check(node.declarationList.declarations.at(-1).name.getText())}`;
  };
  const withReplacedChildren = (node) => {
    let [text, position] = ["", node.getStart()];
    ts.forEachChild(node, (child) => {
      text += code.slice(position, child.getStart()) + replaced(child);
      position = child.end;
    });
    return text + code.slice(position, node.end);
  };
  return withReplacedChildren(source);
}

function valueAfter(node, code) {
  if (!ts.isExpressionStatement(node) && !ts.isVariableStatement(node)) return undefined;
  return /^ *\/\/(.*)/.exec(code.slice(node.end))?.[1];
}

function asDynamicImport({ importClause, moduleSpecifier }) {
  const loaded = `await $import(${moduleSpecifier.getText()})`;
  const { name, namedBindings } = importClause;
  if (name) return `const ${name.text} = (${loaded}).default;`;
  if (ts.isNamespaceImport(namedBindings)) return `const ${namedBindings.name.text} = ${loaded};`;
  return `const ${namedBindings.getText().replaceAll(" as ", ": ")} = ${loaded};`;
}
