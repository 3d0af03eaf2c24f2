// `npm run build`: the addon, then the TypeScript.

import { rmSync } from "node:fs";
import { join } from "node:path";
import { install } from "./install.mjs";
import { root, run } from "./run.mjs";
import { prepareRust } from "./rust.mjs";

const { release, env, isFirstBuild } = prepareRust();
install();
if (isFirstBuild) {
  console.error(
    `The first build compiles Polars into ${env.CARGO_TARGET_DIR}. It takes about 30 minutes on two cores.`,
  );
}
run("napi", ["build", "--platform", ...release, "--no-js", "--dts", "binding.d.ts"], { env });

// tsc leaves the output of a deleted source file behind.
rmSync(join(root, "dist"), { recursive: true, force: true });
run("tsc", ["--project", "tsconfig.json"]);
