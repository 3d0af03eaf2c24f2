// npm's `prepare`. An install from git has no prebuilt addon, so it builds one. An install in a clone does not wait for that.

import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { root } from "./run.mjs";

const isInClone = resolve(process.env.INIT_CWD ?? root) === resolve(root);
if (!isInClone && !existsSync(join(root, "dist", "index.js"))) await import("./build.mjs");
