// `npm test`, after the build: Rust's tests, then ava's. Arguments go to ava.

import { run } from "./run.mjs";
import { prepareRust } from "./rust.mjs";

const { release, env } = prepareRust();
run("cargo", ["test", "--workspace", ...release], { env });
run("ava", process.argv.slice(2));
