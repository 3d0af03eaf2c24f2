// `npm run test:services`, after the build: the tests that need stores, databases or Python. Arguments go to ava.

import { installTools } from "../__test__/packaging/tools.mjs";
import { installServices } from "../__test__/services/support/tools.mjs";
import { run } from "./run.mjs";

installTools();
installServices();
run("ava", process.argv.slice(2), { env: { WITH_SERVICES: "1" } });
