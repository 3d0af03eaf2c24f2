// Finds the native addon: the one that was built in this folder, or else that of this platform's package.

import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type * as Binding from "../binding";
import { PipeframeError } from "./error";

const { version } = require("../package.json") as { version: string };

/** The platforms that have a prebuilt package in npm/, under napi's names for them. */
const PREBUILT = [
  "linux-x64-gnu",
  "linux-x64-musl",
  "linux-arm64-gnu",
  "linux-arm64-musl",
  "darwin-x64",
  "darwin-arm64",
  "win32-x64-msvc",
];

const FROM_SOURCE = "build pipeframe from its source with `npm run build`";

function platform(): string {
  const name = `${process.platform}-${process.arch}`;
  if (process.platform !== "linux") return process.platform === "win32" ? `${name}-msvc` : name;
  // Ask which C library this process has loaded, since a machine may have both glibc and musl.
  const loaded = existsSync("/proc/self/maps") ? readFileSync("/proc/self/maps", "latin1") : undefined;
  return `${name}-${(loaded?.includes("ld-musl-") ?? existsSync("/etc/alpine-release")) ? "musl" : "gnu"}`;
}

function locate(own: string): string {
  const built = join(__dirname, "..", `pipeframe.${own}.node`);
  if (existsSync(built)) return built;
  if (!PREBUILT.includes(own))
    throw unusable(`there is no prebuilt addon for ${own}. Install Rust, and ${FROM_SOURCE}.`);

  const name = `pipeframe-${own}`;
  let found: string;
  try {
    found = (require(`${name}/package.json`) as { version: string }).version;
  } catch (cause) {
    const causes = "Optional dependencies were left out, or node_modules comes from another platform.";
    throw unusable(
      `the package ${name} is missing. ${causes} Run \`npm install ${name}@${version}\`, or ${FROM_SOURCE}.`,
      cause,
    );
  }
  if (found === version) return name;
  throw unusable(`${name} is version ${found}, but pipeframe is ${version}. Run \`npm install ${name}@${version}\`.`);
}

const unusable = (problem: string, cause?: unknown): PipeframeError =>
  new PipeframeError("UNSUPPORTED", `pipeframe cannot load: ${problem}`, cause === undefined ? undefined : { cause });

function load(): typeof Binding {
  const path = locate(platform());
  try {
    return require(path) as typeof Binding;
  } catch (cause) {
    throw unusable(`${String(Object(cause).message).split("\n")[0]}. Install it again, or ${FROM_SOURCE}.`, cause);
  }
}

export const binding = load();
