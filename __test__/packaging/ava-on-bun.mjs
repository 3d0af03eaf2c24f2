// ava's command line for Bun, which has no coverage for it to take. ava then runs each file in Bun too.

import v8 from "node:v8";

v8.takeCoverage = () => {};
await import("../../node_modules/ava/entrypoints/cli.mjs");
