// Has cases judged in another process, which is started again after a crash or a hang.

import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export class Judge {
  #worker;

  /** The verdict of a case. An engine that takes longer than `milliseconds` is stopped. */
  async verdictOf(trial, milliseconds) {
    const { child, ended } = (this.#worker ??= await started());
    let [engine, timer, isLate] = ["DuckDB", undefined, false];
    const answered = new Promise((resolve) => {
      child.removeAllListeners("message").on("message", (message) => {
        clearTimeout(timer);
        if (message.verdict) return resolve(message.verdict);
        engine = message.engine;
        timer = setTimeout(() => (isLate = child.kill("SIGKILL")), milliseconds);
      });
    });
    child.send(trial);
    const verdict = await Promise.race([answered, ended]);
    clearTimeout(timer);
    // After a fault of its own, DuckDB may refuse every later query.
    if (verdict.outcome === "unanswered" && /^(INTERNAL|FATAL)/.test(verdict.detail)) await this.stop();
    if (verdict.outcome && !isLate) return verdict;

    await this.stop();
    const detail = isLate
      ? `${engine} took over ${milliseconds} ms.`
      : `${engine} ended the process with ${verdict.ending}`;
    if (engine === "DuckDB") return { outcome: "unanswered", detail };
    return isLate ? { outcome: "timeout", detail } : { outcome: "finding", summary: "crash", detail };
  }

  /** Ends the process, which frees its tables and files. The next case starts another. */
  async stop() {
    if (!this.#worker) return;
    const { child, ended, folder } = this.#worker;
    this.#worker = undefined;
    child.kill("SIGKILL");
    await ended;
    rmSync(folder, { recursive: true, force: true });
  }
}

async function started() {
  const folder = mkdtempSync(join(tmpdir(), "pipeframe-differential-"));
  // The advanced form keeps NaN, bigints and Dates, and a step that is read twice stays one object.
  const child = fork(fileURLToPath(new URL("worker.mjs", import.meta.url)), [folder], {
    serialization: "advanced",
    execArgv: [],
    // A panic prints much, and comes again in every step of shrinking. The program in a report shows it once.
    stdio: ["ignore", "inherit", "pipe", "ipc"],
  });
  let lastWords = "";
  child.stderr.setEncoding("utf8").on("data", (text) => (lastWords = (lastWords + text).slice(-1000)));
  const ended = once(child, "close").then(([status, signal]) => ({
    ending: `${signal ?? status}\n${lastWords}`.trim(),
  }));
  const { ending } = await Promise.race([once(child, "message"), ended]);
  if (ending !== undefined) throw new Error(`As it started, the worker ended with ${ending}`);
  return { child, ended, folder };
}
