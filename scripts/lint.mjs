// `npm run lint`: layout, lints and types, the quick checks first.

import { join } from "node:path";
import { install } from "./install.mjs";
import { root, run } from "./run.mjs";
import { prepareRust } from "./rust.mjs";

const { env } = prepareRust();
install();
const WORKSPACES = [root, join(root, "bench", "suites", "tpch", "generator")];
for (const cwd of WORKSPACES) run("cargo", ["fmt", "--all", "--check"], { cwd });
run("prettier", ["--check", "."]);
run("oxlint", ["--deny-warnings"]);
run("tsc", ["--project", "tsconfig.json", "--noEmit"]);
// Clippy makes no machine code and can reuse none, so the tuned build's flags would save nothing.
for (const cwd of WORKSPACES)
  run("cargo", ["clippy", "--workspace", "--all-targets", "--", "-D", "warnings"], { cwd, env });
