// The Python that the benchmark uses: an environment of its own, outside the checkout.

import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { run } from "../scripts/run.mjs";

const VENV = join(homedir(), ".cache", "pipeframe", "bench-python");

export const PYTHON = join(VENV, process.platform === "win32" ? "Scripts/python.exe" : "bin/python");

/** @type {(requirements: string[]) => void} */
export function installPython(requirements) {
  if (!existsSync(PYTHON)) run("python3", ["-m", "venv", VENV]);
  run(PYTHON, ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", ...requirements]);
}
