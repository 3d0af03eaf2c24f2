// Installs npm packages on demand, so that every script works in a fresh clone.

import { statSync } from "node:fs";
import { join } from "node:path";
import { root, run } from "./run.mjs";

/**
 * Installs what a folder's lock file lists, unless that was done since the lock file last changed.
 *
 * @param {string} [folder]
 * @param {string[]} [more] Further arguments for npm.
 * @returns {void}
 */
export function install(folder = root, more = []) {
  const changed = (/** @type {string} */ path) => statSync(join(folder, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (changed("node_modules/.package-lock.json") > changed("package-lock.json")) return;
  // Unlike `npm ci`, this keeps what is already there. It follows the lock file and never writes it.
  run("npm", ["install", "--no-save", "--ignore-scripts", "--include=dev", "--no-audit", "--no-fund", ...more], {
    cwd: folder,
  });
}
