// `npm run test:bun`, after the build: ava's tests, run by Bun. Arguments go to ava.

import { BUN, installTools } from "../__test__/packaging/tools.mjs";
import { run } from "./run.mjs";

installTools();
run(BUN, ["__test__/packaging/ava-on-bun.mjs", ...process.argv.slice(2)]);
