// Installs and runs the programs of other makers that these tests need.

import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { install } from "../../../scripts/install.mjs";
import { run } from "../../../scripts/run.mjs";

const REQUIREMENTS = [
  "moto[s3]==5.2.7",
  "flask",
  "flask-cors",
  "odfpy==1.4.1",
  "openpyxl==3.1.5",
  "pandas==3.1.2",
  "pyarrow==27.0.0",
  "xlwt==1.3.0",
];
const VENV = join(homedir(), ".cache", "pipeframe", "services-python");

export const FOLDER = fileURLToPath(new URL("../tools", import.meta.url));
export const PYTHON = join(VENV, "bin", "python");

export function installServices() {
  install(FOLDER);
  if (!existsSync(PYTHON)) run("python3", ["-m", "venv", VENV]);
  run(PYTHON, ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", ...REQUIREMENTS]);
}

/** Runs a script of this folder in `cwd`, and gives the JSON that it prints. */
export const python = (cwd, script, ...args) =>
  JSON.parse(
    execFileSync(PYTHON, [fileURLToPath(new URL(script, import.meta.url)), ...args], { cwd, encoding: "utf8" }) ||
      "null",
  );
