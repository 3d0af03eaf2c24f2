// `npm test`, after the build: Rust's tests, then ava's. With arguments for ava, only its tests run.
// `--coverage` also reports the lines of src/ that ran, and fails unless that is most of them.

import { run } from "./run.mjs";
import { prepareRust } from "./rust.mjs";

const { release, env } = prepareRust();
const given = process.argv.slice(2);
const forAva = given.filter((arg) => arg !== "--coverage");

if (forAva.length === 0) run("cargo", ["test", "--workspace", ...release], { env });
if (forAva.length === given.length) {
  run("ava", forAva);
} else {
  run("node", ["scripts/compile.mjs", "--maps"]);
  run("c8", ["ava", ...forAva]);
}
