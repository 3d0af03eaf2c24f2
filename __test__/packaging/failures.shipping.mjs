// What a user is told when the addon is there, and does not fit or may not be loaded.

import ava from "ava";
import { readFileSync, readdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PLATFORMS } from "../../scripts/platforms.mjs";
import { root } from "../../scripts/run.mjs";
import { JOB, NATIVE_NAME, cannotLoad, installed } from "./projects.mjs";
import { BUN, IS_LINUX_X64 } from "./tools.mjs";

const test = IS_LINUX_X64 ? ava : ava.skip;

test("addons that are switched off are named as the cause", (t) => {
  const { run } = installed(t, JOB);
  for (const runtime of ["node", BUN])
    cannotLoad(t, run(runtime, "--no-addons", "job.mjs"), /^addons are switched off/);
});

test("an addon for another C library, processor or system is named", (t) => {
  const { cwd, run } = installed(t, JOB);
  const others = {
    "linux-x64-musl": "C library",
    "linux-arm64-gnu": "processor architecture",
    "linux-arm64-musl": "processor architecture",
    "darwin-x64": "operating system",
    "darwin-arm64": "operating system",
    "win32-x64-msvc": "operating system",
  };
  t.deepEqual(["linux-x64-gnu", ...Object.keys(others)], Object.values(PLATFORMS));
  let folder = join(cwd, "node_modules", NATIVE_NAME);
  for (const [other, difference] of Object.entries(others)) {
    renameSync(folder, (folder = join(cwd, "node_modules", `pipeframe-${other}`)));
    const reason = `is for ${other}, which has another ${difference}. Run .npm install ${NATIVE_NAME}@`;
    cannotLoad(t, run("node", "job.mjs"), new RegExp(reason));
  }
});

test("the scripts, napi and npm/ have the same platforms", (t) => {
  t.deepEqual(Object.keys(PLATFORMS), JSON.parse(readFileSync(join(root, "package.json"), "utf8")).napi.targets);
  t.deepEqual(Object.values(PLATFORMS).sort(), readdirSync(join(root, "npm")).sort());
});

test("a process that has loaded musl looks for musl's addon", (t) => {
  const withMaps = `
    const fs = require("node:fs");
    const read = fs.readFileSync;
    const maps = "7f10-7f20 r-xp 00014000 fe:00 42 " + process.argv[2] + "\\n";
    fs.readFileSync = (path, ...rest) => (path === "/proc/self/maps" ? maps : read(path, ...rest));
    require("pipeframe");`;
  const { run } = installed(t, { "maps.cjs": withMaps });
  const [ofAlpine, ofDebian] = ["/lib/ld-musl-x86_64.so.1", "/usr/lib/x86_64-linux-musl/libc.so"];
  for (const library of [ofAlpine, ofDebian])
    cannotLoad(t, run("node", "maps.cjs", library), /^the package pipeframe-linux-x64-musl is missing/);
  t.like(run("node", "maps.cjs", "/usr/lib/x86_64-linux-gnu/libc.so.6"), { status: 0 });
});

test("an addon that needs a newer glibc says which", (t) => {
  const { cwd, run } = installed(t, JOB);
  const file = join(cwd, "node_modules", NATIVE_NAME, "pipeframe.linux-x64-gnu.node");
  const bytes = readFileSync(file);
  bytes.write("GLIBC_9.99", bytes.indexOf("GLIBC_2.17\0"));
  writeFileSync(file, bytes);
  cannotLoad(t, run("node", "job.mjs"), /^its addon needs glibc 9\.99, and this system's is older/);
});
