// Makes a project of the files on the page about testing, and runs each row of its table there.

import test from "ava";
import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { temporaryFolder } from "../support/files.mjs";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));
const PAGE = readFileSync(join(ROOT, "docs/testing.md"), "utf8");
const FILES = Object.fromEntries(
  [...PAGE.matchAll(/^```mjs\n\/\/ (\S+)\n(.*?)^```/gms)].map(([, name, code]) => [name, code]),
);
const AVA = join(ROOT, "node_modules/ava/entrypoints/cli.mjs");

const avaTest = (declaration) => `import test from "ava"; ${declaration};`;
const BESIDE = { "src/prices.test.mjs": avaTest('test("beside", (t) => t.pass())') };

/** Gives what Node prints for `args` in a new project, and "exit" with its status. */
function ran(t, args, files = {}, CI = "") {
  const cwd = temporaryFolder(t);
  for (const [name, text] of Object.entries({ "package.json": "{}", ...FILES, ...files })) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), text);
  }
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(ROOT, join(cwd, "node_modules/pipeframe"), "junction");
  symlinkSync(join(ROOT, "node_modules/ava"), join(cwd, "node_modules/ava"), "junction");
  // Node hands its coverage folder down unless told not to, and c8 would empty it.
  const env = { PATH: process.env.PATH, NODE_V8_COVERAGE: "", ...(CI && { CI }) };
  return new Promise((resolve) => {
    execFile(process.execPath, args, { cwd, env }, (error, out, err) =>
      resolve(`${out}${err}exit ${error?.code ?? 0}`),
    );
  });
}

test.serial("all tests run, with hooks, a skip and one beside the source", async (t) => {
  const output = await ran(t, [AVA, "--verbose"], BESIDE);
  for (const part of [/before all/, /after all/, /beside/, /every row counts/, /\[skip\].*until there are rates/]) {
    t.regex(output, part);
  }
  t.regex(output, /3 tests passed.*exit 0$/s);
});

test.serial("one file, one name or one group runs", async (t) => {
  t.regex(await ran(t, [AVA, "test/prices.test.mjs"], BESIDE), /2 tests passed/);
  t.regex(await ran(t, [AVA, "--match", "*cheapest*"]), /cheapest.*1 test passed/s);
  t.regex(await ran(t, [AVA, "--match", "counting:*"]), /every row.*1 test passed/s);
});

test.serial("only focuses, and fails in CI", async (t) => {
  const files = {
    "test/prices.test.mjs": avaTest('test.only("this", (t) => t.pass()); test("that", (t) => t.fail())'),
  };
  t.regex(await ran(t, [AVA], files), /1 test passed.*exit 0$/s);
  t.regex(await ran(t, [AVA], files, "true"), /Remove \.only from the test "this".*exit 1$/s);
});

test.serial("a test that outlasts its time fails", async (t) => {
  const slow = (start) => ({
    "test/prices.test.mjs": avaTest(`test("slow", (t) => new Promise(() => { ${start}; setInterval(() => {}, 9); }))`),
  });
  t.regex(await ran(t, [AVA], slow("t.timeout(20)")), /timeout exceeded.*exit 1$/is);
  t.regex(await ran(t, [AVA, "--timeout", "1s"], slow("")), /Timed out.*exit 1$/s);
});

test.serial("c8 reports coverage", async (t) => {
  const files = {
    "src/half.mjs": "export function unused() {\n  return 1;\n}\n",
    "test/prices.test.mjs": avaTest('import "../src/half.mjs"; test("loads", (t) => t.pass())'),
  };
  const c8 = [join(ROOT, "node_modules/c8/bin/c8.js"), "--check-coverage", "--lines", "90", process.execPath, AVA];
  t.regex(await ran(t, c8, files), /half\.mjs.*does not meet global threshold.*exit 1$/s);
});

test.serial("a failed check fails its test in ava and in node:test", async (t) => {
  const wrong = FILES["test/prices.test.mjs"].replace("expectEqual(2,", "expectEqual(3,");
  t.regex(await ran(t, [AVA], { "test/prices.test.mjs": wrong }), /expected 3, but got 2.*exit 1$/s);
  const plain = `import test from "node:test"; import { expectTrue } from "pipeframe/testing"; test(() => expectTrue(0));`;
  t.regex(await ran(t, ["--test", "plain.mjs"], { "plain.mjs": plain }), /expected true, but got 0.*exit 1$/s);
});
