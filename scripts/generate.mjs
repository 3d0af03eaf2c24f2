// `npm run generate`: writes src/generated from the Rust enums.

import { install } from "./install.mjs";
import { run } from "./run.mjs";
import { prepareRust } from "./rust.mjs";

const { release, env } = prepareRust();
install();
// Without `-p`, the example shares the dependencies that the build has compiled.
run("cargo", ["run", ...release, "--example", "typescript", "--", "src/generated"], { env });
run("prettier", ["--write", "src/generated"]);
