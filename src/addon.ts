// Finds the native addon: the one that was built in this folder, or else that of this platform's package.

import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type * as Binding from "../binding";
import { embedded, embeddedProbe, isExecutable } from "./embedded";
import { missing, notEmbedded, notPrebuilt, ofAnotherVersion, oldProcessor, refused } from "./load-failures";
import { lacksAvx2 } from "./processor";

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

/** An addon that was found and is not yet loaded. */
interface Found {
  /** The folder of its file. An addon inside an executable has none. */
  readonly folder?: string;
  /** The version of its package. An addon that was built here has none. */
  readonly version?: string;
  readonly open: () => unknown;
}

function platform(): string {
  const name = `${process.platform}-${process.arch}`;
  if (process.platform !== "linux") return process.platform === "win32" ? `${name}-msvc` : name;
  return `${name}-${isMusl() ? "musl" : "gnu"}`;
}

/** Asks which C library this process has loaded, since a machine may have both glibc and musl. */
function isMusl(): boolean {
  // Deno opens /proc only to a program that has every permission.
  const { Deno } = globalThis as { Deno?: { build: { target: string } } };
  if (Deno) return Deno.build.target.endsWith("musl");
  try {
    // On Debian, the loader is a link to the library.
    return /ld-musl-|-linux-musl\/libc\.so/.test(readFileSync("/proc/self/maps", "latin1"));
  } catch {
    // There is no /proc, or no permission to read it. A report takes longer.
    const { header } = process.report.getReport() as { header: { glibcVersionRuntime?: string } };
    return header.glibcVersionRuntime === undefined;
  }
}

function locate(own: string): Found {
  if (isExecutable()) {
    const found = embedded(own);
    if (found) return found;
  }
  // A bundle that is an ES module may have no __dirname.
  const home = typeof __dirname === "string" ? join(__dirname, "..") : ".";
  const built = join(home, `pipeframe.${own}.node`);
  if (exists(built)) return { folder: home, open: () => request(built) };
  if (!PREBUILT.includes(own)) throw notPrebuilt(own);

  try {
    return installed(own);
  } catch (cause) {
    if (isExecutable()) throw notEmbedded(own, version);
    // A bundler gives each file that it takes in a bare `module`.
    const isBundled = !module.paths?.length;
    throw missing({ own, version, isBundled, others: PREBUILT.filter((other) => isPresent(home, other)), cause });
  }
}

// Turbopack defines this flag in its bundles, and leaves out the code that the flag rules out. It would fail the build on
// each `require` there, with a message that does not tell what to do.
declare const process: NodeJS.Process & { readonly turbopack?: boolean };

const request = (path: string): unknown => (process.turbopack ? undefined : require(path));

function installed(own: string): Found {
  if (!process.turbopack) {
    const name = `pipeframe-${own}`;
    const manifest = require(`${name}/package.json`) as { version: string };
    return {
      folder: dirname(require.resolve(`${name}/package.json`)),
      version: manifest.version,
      open: () => request(name),
    };
  }
  throw new Error("Turbopack has bundled pipeframe.");
}

/** Whether there is an addon for another platform, built here or installed. */
function isPresent(home: string, other: string): boolean {
  try {
    return exists(join(home, `pipeframe.${other}.node`)) || Boolean(installed(other));
  } catch {
    return false;
  }
}

/** A runtime with permissions throws for a file that it may not read. Loading that file says which one is lacking. */
function exists(path: string): boolean {
  try {
    return existsSync(path);
  } catch {
    return false;
  }
}

function load(): typeof Binding {
  const own = platform();
  const found = locate(own);
  if (found.version !== undefined && found.version !== version) throw ofAnotherVersion(own, found.version, version);
  if (lacksAvx2(found.folder === undefined ? embeddedProbe(own) : join(found.folder, `probe.${own}.bin`)))
    throw oldProcessor();
  try {
    // The addon is told of this limit when it starts, and Deno gives it only with a permission.
    process.constrainedMemory();
    return found.open() as typeof Binding;
  } catch (cause) {
    throw refused(own, found.folder, cause);
  }
}

export const binding = load();
