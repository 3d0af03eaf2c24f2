// Runs the project's tools. It uses Node alone, since it must work before anything is installed.

import { spawnSync } from "node:child_process";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

/** The folder that holds package.json. */
export const root = fileURLToPath(new URL("..", import.meta.url));

/**
 * Runs a command to its end, and ends this process if it fails. Commands from node_modules are found too.
 *
 * @param {string} command
 * @param {string[]} args
 * @param {{ cwd?: string, env?: Record<string, string> }} [options] `env` adds to this process's environment.
 * @returns {void}
 */
export function run(command, args, { cwd = root, env = {} } = {}) {
  console.error(`> ${command} ${args.join(" ")}`);
  const PATH = join(root, "node_modules", ".bin") + delimiter + process.env.PATH;
  // On Windows, npm's commands are batch files.
  const shell = process.platform === "win32";
  const { error, signal, status } = spawnSync(command, shell ? args.map((arg) => `"${arg}"`) : args, {
    cwd,
    env: { ...process.env, ...env, PATH },
    stdio: "inherit",
    shell,
  });
  if (error) fail(`Could not start ${command}: ${error.message}`);
  if (signal) fail(`${command} was ended by ${signal}.`);
  if (status !== 0) process.exit(status);
}

/**
 * Ends this process with a message and no stack trace.
 *
 * @param {string} message
 * @returns {never}
 */
export function fail(message) {
  console.error(message);
  process.exit(1);
}
