// Reaches the addon inside an executable from `bun build --compile`.
//
// Bun puts its target's platform and processor into each name below, and takes in the files that it then finds. A file
// may be missing only if its `require` stands inside a `try`. The names must not become plain literals: esbuild and
// webpack would try to read the addon as code.

// Turbopack can work out these names too. It leaves out the code that its flag rules out.
declare const process: NodeJS.Process & { readonly turbopack?: boolean };

/** Whether this program is such an executable, whose files have a root of their own. */
export const isExecutable = (): boolean =>
  /^(\/\$bunfs|B:[\\/]~BUN)[\\/]/.test((globalThis as { Bun?: { main: string } }).Bun?.main ?? "");

/** The addon of the package for the platform `own`, if the executable has it. */
export function embedded(own: string): { readonly version: string; readonly open: () => unknown } | undefined {
  const library = own.split("-")[2];
  const version = versionOf(library);
  return version === undefined ? undefined : { version, open: () => open(library) };
}

/** The path of that package's probe for AVX2, if the executable has it. */
export function embeddedProbe(own: string): string | undefined {
  if (process.turbopack) return undefined;
  const library = own.split("-")[2];
  try {
    if (library === "gnu") return require(`pipeframe-${process.platform}-${process.arch}-gnu/probe.linux-x64-gnu.bin`);
    if (library === "musl")
      return require(`pipeframe-${process.platform}-${process.arch}-musl/probe.linux-x64-musl.bin`);
    if (library === "msvc")
      return require(`pipeframe-${process.platform}-${process.arch}-msvc/probe.win32-x64-msvc.bin`);
    return require(`pipeframe-${process.platform}-${process.arch}/probe.darwin-x64.bin`);
  } catch {
    return undefined;
  }
}

function versionOf(library: string | undefined): string | undefined {
  try {
    if (library === "gnu") return require(`pipeframe-${process.platform}-${process.arch}-gnu/package.json`).version;
    if (library === "musl") return require(`pipeframe-${process.platform}-${process.arch}-musl/package.json`).version;
    if (library === "msvc") return require(`pipeframe-${process.platform}-${process.arch}-msvc/package.json`).version;
    return require(`pipeframe-${process.platform}-${process.arch}/package.json`).version;
  } catch {
    return undefined;
  }
}

function open(library: string | undefined): unknown {
  if (process.turbopack) return undefined;
  try {
    if (library === "gnu") return require(`pipeframe-${process.platform}-${process.arch}-gnu`);
    if (library === "musl") return require(`pipeframe-${process.platform}-${process.arch}-musl`);
    if (library === "msvc") return require(`pipeframe-${process.platform}-${process.arch}-msvc`);
    return require(`pipeframe-${process.platform}-${process.arch}`);
    // oxlint-disable-next-line no-useless-catch -- The `try` is for Bun's bundler.
  } catch (cause) {
    throw cause;
  }
}
