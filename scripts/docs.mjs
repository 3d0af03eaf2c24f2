// `npm run docs`: the API reference, as typedoc.json describes it. It needs no Rust.

import { install } from "./install.mjs";
import { run } from "./run.mjs";

install();
run("typedoc", []);
