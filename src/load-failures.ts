// The errors for an addon that cannot be loaded. Each names the cause, and what to do about it.

import { PipeframeError } from "./error";

const FROM_SOURCE = "build pipeframe from its source with `npm run build`";
const DENO_FLAGS = ["--allow-ffi", "--allow-sys=systemMemoryInfo"];

const unusable = (problem: string, cause?: unknown): PipeframeError =>
  new PipeframeError("UNSUPPORTED", `pipeframe cannot load: ${problem}`, cause === undefined ? undefined : { cause });

const install = (own: string, version: string): string => `\`npm install pipeframe-${own}@${version}\``;

export const notPrebuilt = (own: string): PipeframeError =>
  unusable(`there is no prebuilt addon for ${own}. Install Rust, and ${FROM_SOURCE}.`);

export const ofAnotherVersion = (own: string, found: string, version: string): PipeframeError =>
  unusable(`pipeframe-${own} is version ${found}, but pipeframe is ${version}. Run ${install(own, version)}.`);

export const oldProcessor = (): PipeframeError =>
  unusable(
    "this processor lacks AVX2, which the prebuilt addon needs. " +
      (process.platform === "darwin" ? "On Apple silicon, use a Node or Bun for arm64. " : "") +
      'Build pipeframe from its source on this machine, with RUSTFLAGS="-C target-cpu=native" npm run build.',
  );

export const notEmbedded = (own: string, version: string): PipeframeError =>
  unusable(
    `this executable was compiled without the package pipeframe-${own}. ` +
      `Run \`npm install --force pipeframe-${own}@${version}\` where you compile it, and compile it again.`,
  );

interface Search {
  readonly own: string;
  readonly version: string;
  /** Whether this code runs from another file than the one that we ship. */
  readonly isBundled: boolean;
  /** The platforms whose addons were found instead. */
  readonly others: readonly string[];
  readonly cause: unknown;
}

/** The platform's package was not found. */
export function missing({ own, version, isBundled, others, cause }: Search): PipeframeError {
  const denial = denied(cause);
  if (denial) return unusable(denial, cause);
  const [other] = others;
  if (isBundled && other === undefined) {
    return unusable(
      `it was bundled, and a bundle cannot hold its addon. Mark it as external, and ship it and pipeframe-${own} ` +
        'in node_modules. esbuild takes `--external:pipeframe`, and Next.js `serverExternalPackages: ["pipeframe"]`.',
      cause,
    );
  }
  const reason =
    other === undefined
      ? "Optional dependencies were left out, or node_modules comes from another platform."
      : `The addon that is installed is for ${other}, which has another ${difference(own, other)}.`;
  return unusable(
    `the package pipeframe-${own} is missing. ${reason} Run ${install(own, version)}, or ${FROM_SOURCE}.`,
    cause,
  );
}

function difference(own: string, other: string): string {
  const [ours, theirs] = [own.split("-"), other.split("-")];
  if (ours[0] !== theirs[0]) return "operating system";
  return ours[1] === theirs[1] ? "C library" : "processor architecture";
}

/** The addon was found, in `folder` or else inside an executable, and the runtime or the system did not load it. */
export function refused(own: string, folder: string | undefined, cause: unknown): PipeframeError {
  const said = firstLine(cause);
  const glibc = /version .GLIBC_([\d.]+). not found/.exec(said)?.[1];
  if (glibc)
    return unusable(
      `its addon needs glibc ${glibc}, and this system's is older. Use a newer system, or ${FROM_SOURCE} on this one.`,
      cause,
    );
  if (said.includes("failed to map segment")) {
    const place = folder ?? "the temporary folder";
    return unusable(
      `the system did not map its addon into memory. Check that ${place} is not mounted noexec, and that \`ulimit -v\` leaves room.`,
      cause,
    );
  }
  return unusable(
    denied(cause) ?? `${said}. The addon may be damaged, or not built for ${own}. Install it again, or ${FROM_SOURCE}.`,
    cause,
  );
}

/** Which permission is lacking, if that is what `cause` is about. */
function denied(cause: unknown): string | undefined {
  const { code } = Object(cause) as { code?: unknown };
  const [, access, subject] = /Requires (\w+) access(?: to "(\w+)")?/.exec(firstLine(cause)) ?? [];
  if (access) {
    const flags = new Set([...DENO_FLAGS, `--allow-${access}${subject ? `=${subject}` : ""}`]);
    return `Deno has not given it the ${access} permission. Run Deno with ${[...flags].join(" ")}.`;
  }
  if (code === "ERR_ACCESS_DENIED")
    return "Node's permission model does not let it read its addon. Add node_modules to --allow-fs-read.";
  if (code !== "ERR_DLOPEN_DISABLED") return undefined;
  return "permission" in process
    ? "Node's permission model does not allow addons. Run Node with --allow-addons."
    : "addons are switched off. Take --no-addons out of the command line and NODE_OPTIONS.";
}

const firstLine = (cause: unknown): string => String(Object(cause).message).replace(/\.?(\n.*)?$/s, "");
