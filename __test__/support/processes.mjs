// Code that runs in a process or a worker of its own, with pipeframe's exports in scope.

import { execFile } from "node:child_process";
import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";

const ENTRY = createRequire(import.meta.url).resolve("pipeframe");

/** `main` is written out as text, so it sees only its arguments: the exports, and `data`. */
const sourceOf = (main, data) => `(${main})(require(${JSON.stringify(ENTRY)}), ${JSON.stringify(data)})`;

const evaluated = (source, { flags = [], env } = {}) =>
  new Promise((resolve) => {
    const options = { env: { ...process.env, ...env } };
    execFile(process.execPath, [...flags, "-e", source], options, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, signal: error?.signal ?? null, stdout: stdout.trim(), stderr }),
    );
  });

/** Gives `{ status, signal, stdout, stderr }`. */
export const inProcess = (main, options) => evaluated(sourceOf(main, options?.data), options);

/** The same, but `main` is given the path of pipeframe, which is not loaded. */
export const inBareProcess = (main) => evaluated(`(${main})(${JSON.stringify(ENTRY)})`);

export const inWorker = (main, data) => new Worker(sourceOf(main, data), { eval: true, execArgv: [] });

/** A query of hours that needs little memory. */
export const ENDLESS = "SELECT count(*) FROM t a, t b, t c WHERE (a.x + b.x + c.x) % 7 = 9";
