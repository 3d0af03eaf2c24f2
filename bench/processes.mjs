// The processes in which the libraries run. worker.mjs is their side.

import { fork } from "node:child_process";
import { LIBRARIES } from "./libraries.mjs";

/** @typedef {{ library: string, ask(request: string, details?: object): Promise<any>, stop(): void }} Worker */

/** Each library's process, started when it is first wanted. */
export class Workers {
  /** @type {Map<string, Worker>} */
  #started = new Map();

  /** @type {(library: string) => Promise<Worker>} */
  async of(library) {
    if (!this.#started.has(library)) {
      this.#started.set(library, await start(library, () => this.#started.delete(library)));
    }
    return this.#started.get(library);
  }

  /** @type {() => void} */
  stop() {
    for (const worker of this.#started.values()) worker.stop();
    this.#started.clear();
  }
}

/** @type {(library: string, onEnd: () => void) => Promise<Worker>} */
async function start(library, onEnd) {
  const child = fork(new URL("worker.mjs", import.meta.url), [library], {
    env: { ...process.env, ...LIBRARIES.get(library).env },
    execArgv: ["--expose-gc"],
    serialization: "advanced",
  });
  /** @type {() => Promise<any>} */
  const answer = () =>
    new Promise((resolve, reject) => {
      const ended = (/** @type {number | null} */ status, /** @type {string | null} */ signal) => {
        onEnd();
        reject(new Error(`the process of ${library} ended with ${signal ?? `status ${status}`}.`));
      };
      child.once("exit", ended).once("message", ({ value, error }) => {
        child.off("exit", ended);
        if (error) reject(new Error(`${library} failed: ${error}`));
        else resolve(value);
      });
    });
  await answer();
  return {
    library,
    ask(request, details) {
      child.send({ request, details });
      return answer();
    },
    stop: () => child.kill(),
  };
}
