// `npm run test:package`, after packing: installs packages/ into new projects and uses it there. Arguments go to ava.

import { installTools } from "../__test__/packaging/tools.mjs";
import { run } from "./run.mjs";

installTools();
run("ava", ["--config", "__test__/packaging/ava.config.mjs", ...process.argv.slice(2)]);
