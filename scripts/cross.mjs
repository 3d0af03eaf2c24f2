// `npm run cross -- TARGET`: builds and packs a Linux platform's package on this machine, with zig as its C toolchain.
// With `--check` it only runs `cargo check`, which is all that Windows and macOS allow without their makers' SDKs.

import { copyFileSync, existsSync, mkdirSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { parseArgs } from "node:util";
import { install } from "./install.mjs";
import { pack } from "./packing.mjs";
import { PLATFORMS, hasProbe, libraryOf, placeProbe } from "./platforms.mjs";
import { fail, root, run } from "./run.mjs";

const TOOLS = ["ziglang==0.17.1", "cargo-zigbuild==0.24.1"];
/** That of Node 20. */
const OLDEST_GLIBC = "2.28";

const { values: flags, positionals } = parseArgs({ options: { check: { type: "boolean" } }, allowPositionals: true });
const [given] = positionals;
if (positionals.length !== 1 || !Object.hasOwn(PLATFORMS, given))
  fail(`Name one target:\n  ${Object.keys(PLATFORMS).join("\n  ")}`);
if (!flags.check && !given.includes("linux")) fail(`${given} can be linked only on its own system. Add --check.`);
// Our dependencies hold C, and zig has the headers of MinGW but not Microsoft's. Our own code is the same for both.
const target = given.replace("windows-msvc", "windows-gnu");

const cache = join(homedir(), ".cache", "pipeframe");
const [tools, folder] = [join(cache, "zig", "bin"), join(cache, "target-cross")];
if (!existsSync(tools)) run("python3", ["-m", "venv", join(cache, "zig")]);
run(join(tools, "python"), ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", ...TOOLS]);
run("rustup", ["target", "add", target]);
process.env.PATH = tools + delimiter + process.env.PATH;
const env = { CARGO_TARGET_DIR: folder };

if (flags.check) {
  // For MinGW, napi's build script wants to see Node's library. A check links nothing, so an empty file does.
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "libnode.dll"), "");
  run("cargo-zigbuild", ["check", "--workspace", "--target", target], { env: { ...env, LIBNODE_PATH: folder } });
} else {
  const linked = target.endsWith("gnu") ? `${target}.${OLDEST_GLIBC}` : target;
  for (const crate of ["pipeframe", ...(hasProbe(target) ? ["pipeframe-probe"] : [])])
    run("cargo-zigbuild", ["zigbuild", "--release", "--target", linked, "--package", crate], { env });
  const [platform, built] = [PLATFORMS[target], join(folder, target, "release")];
  const binaries = join(built, "package");
  mkdirSync(binaries, { recursive: true });
  copyFileSync(join(built, libraryOf(target, "pipeframe")), join(binaries, `pipeframe.${platform}.node`));
  if (hasProbe(target)) placeProbe(folder, target, binaries);
  install();
  run("node", ["scripts/compile.mjs"]);
  pack(platform, binaries, join(root, "packages", platform));
}
