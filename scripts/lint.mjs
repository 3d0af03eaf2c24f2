// `npm run lint`: layout, lints and types, the quick checks first.

import { install } from "./install.mjs";
import { run } from "./run.mjs";
import { prepareRust } from "./rust.mjs";

const { env } = prepareRust();
install();
run("cargo", ["fmt", "--all", "--check"]);
run("prettier", ["--check", "."]);
run("oxlint", ["--deny-warnings"]);
run("tsc", ["--project", "tsconfig.json", "--noEmit"]);
// Clippy makes no machine code and can reuse none, so the tuned build's flags would save nothing.
run("cargo", ["clippy", "--workspace", "--all-targets", "--", "-D", "warnings"], { env });
