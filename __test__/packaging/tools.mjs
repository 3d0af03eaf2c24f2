// The tools of this folder's package.json.

import { fileURLToPath } from "node:url";
import { install } from "../../scripts/install.mjs";
import { run } from "../../scripts/run.mjs";

const FOLDER = fileURLToPath(new URL(".", import.meta.url));

export const tool = (path) => fileURLToPath(new URL(`node_modules/${path}`, import.meta.url));
export const BUN = tool("bun/bin/bun.exe");

export function installTools() {
  install(FOLDER);
  // Its install script moves the binary into place.
  run("npm", ["rebuild", "bun"], { cwd: FOLDER });
}
