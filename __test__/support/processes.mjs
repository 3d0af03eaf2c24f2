// Code that runs in a process or a worker of its own, with pipeframe's exports in scope.

import { execFile } from "node:child_process";
import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";

const ENTRY = createRequire(import.meta.url).resolve("pipeframe");

/** `main` is written out as text, so it sees only its arguments: the exports, and `data`. */
const sourceOf = (main, data) => `(${main})(require(${JSON.stringify(ENTRY)}), ${JSON.stringify(data)})`;

/** Gives `{ status, signal, stdout, stderr }`. */
export const inProcess = (main, { data, flags = [], env } = {}) =>
  new Promise((resolve) => {
    const options = { env: { ...process.env, ...env } };
    execFile(process.execPath, [...flags, "-e", sourceOf(main, data)], options, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, signal: error?.signal ?? null, stdout: stdout.trim(), stderr }),
    );
  });

export const inWorker = (main, data) => new Worker(sourceOf(main, data), { eval: true, execArgv: [] });

/** A query of hours that needs little memory. */
export const ENDLESS = "SELECT count(*) FROM t a, t b, t c WHERE (a.x + b.x + c.x) % 7 = 9";
