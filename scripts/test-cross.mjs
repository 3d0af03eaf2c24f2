// `npm run test:cross -- TARGET NODE`: installs what `npm run cross` packed into a new project, and runs ava's tests there.
// NODE is a Node binary for that target. Further arguments go to ava.

import { execFileSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdtempSync,
  readFileSync,
  readdirSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { install } from "./install.mjs";
import { PLATFORMS } from "./platforms.mjs";
import { fail, root, run } from "./run.mjs";

const [target = "", node, ...forAva] = process.argv.slice(2);
if (!Object.hasOwn(PLATFORMS, target) || !node) fail("Name a target, and then a Node binary for it.");
const packed = join(root, "packages", PLATFORMS[target]);
if (!existsSync(packed)) fail(`There are no packages for ${target}. Run \`npm run cross -- ${target}\` first.`);

const cwd = mkdtempSync(join(tmpdir(), "pipeframe-cross-"));
process.on("exit", () => rmSync(cwd, { recursive: true }));
// The tests also read the manual and the sources.
for (const file of execFileSync("git", ["ls-files", "-z"], { cwd: root, encoding: "utf8" }).split("\0").slice(0, -1))
  cpSync(join(root, file), join(cwd, file));
// Under its own name, the project would answer `import "pipeframe"` itself.
const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
writeFileSync(join(cwd, "package.json"), JSON.stringify({ ...manifest, name: "pipeframe-tests" }));

// The tests' own addons, such as DuckDB's, must be the target's too.
const [os, cpu, library] = PLATFORMS[target].split("-");
const platform = [`--os=${os}`, `--cpu=${cpu}`, `--libc=${library === "gnu" ? "glibc" : library}`];
const packages = readdirSync(packed).map((name) => join(packed, name));
// Without --force, npm refuses to add a package for another platform.
install(cwd, ["--force", ...platform, ...packages]);
symlinkSync(join(cwd, "node_modules", "pipeframe", "dist"), join(cwd, "dist"));

run(resolve(node), ["node_modules/ava/entrypoints/cli.mjs", ...forAva], { cwd });
