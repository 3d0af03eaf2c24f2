// The processes in which the libraries run. worker.mjs is their side.

import { fork } from "node:child_process";
import { LIBRARIES } from "./libraries.mjs";

/** @typedef {{ library: string, ask(request: string, details?: object): Promise<any>, stop(): void }} Worker */

/** Each library's process, started when it is first wanted. */
export class Workers {
  /** @type {Map<string, Worker>} */
  #started = new Map();
  /** @type {string | undefined} */
  #bun;

  /** @param {string} [bun] The path of Bun, to run them in that. */
  constructor(bun) {
    this.#bun = bun;
  }

  /** @type {(library: string) => Promise<Worker>} */
  async of(library) {
    if (!this.#started.has(library)) {
      this.#started.set(library, await start(library, this.#bun, () => this.#started.delete(library)));
    }
    return this.#started.get(library);
  }

  /** @type {() => void} */
  stop() {
    for (const worker of this.#started.values()) worker.stop();
    this.#started.clear();
  }
}

/** @type {(library: string, bun: string | undefined, onEnd: () => void) => Promise<Worker>} */
async function start(library, bun, onEnd) {
  const child = fork(new URL("worker.mjs", import.meta.url), [library], {
    env: { ...process.env, ...LIBRARIES.get(library).env },
    execArgv: ["--expose-gc"],
    ...(bun ? { execPath: bun } : { serialization: "advanced" }),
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
