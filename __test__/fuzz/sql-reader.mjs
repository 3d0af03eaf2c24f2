// Reads SQL on this thread, or on a worker, whose stack is smaller. The worker runs this file too.

import { MessageChannel, Worker, parentPort, receiveMessageOnPort, workerData } from "node:worker_threads";
import { DataFrame, pipe } from "pipeframe";
import { ROW, TABLES } from "../support/sql.mjs";

const PATIENCE_MILLISECONDS = 60_000;
const FRAMES = { ...TABLES, one: ROW };

/** The frame of `text`, after it has been printed in both ways. */
export function read(text) {
  const frame = DataFrame.sql(text, FRAMES);
  DataFrame.explain(frame);
  pipe(frame, DataFrame.toSql(FRAMES));
  return frame;
}

/** The code of the error that reading `text` gives, or "read". */
function outcomeOf(text) {
  try {
    read(text);
    return "read";
  } catch (error) {
    return error.code ?? String(error);
  }
}

let line;

/** The same on the worker. A target is synchronous, so this blocks until the answer is there. */
export function outcomeInWorker(text) {
  const { worker, answers, hasAnswer } = (line ??= started());
  Atomics.store(hasAnswer, 0, 0);
  worker.postMessage(text);
  if (Atomics.wait(hasAnswer, 0, 0, PATIENCE_MILLISECONDS) === "timed-out") throw new Error("The worker is silent.");
  return receiveMessageOnPort(answers).message;
}

function started() {
  const [{ port1, port2 }, hasAnswer] = [new MessageChannel(), new Int32Array(new SharedArrayBuffer(4))];
  const options = { workerData: { sqlAnswers: port2, hasAnswer }, transferList: [port2], execArgv: [] };
  const worker = new Worker(new URL(import.meta.url), options);
  worker.unref();
  return { worker, answers: port1, hasAnswer };
}

if (workerData?.sqlAnswers) {
  parentPort.on("message", (text) => {
    workerData.sqlAnswers.postMessage(outcomeOf(text));
    Atomics.store(workerData.hasAnswer, 0, 1);
    Atomics.notify(workerData.hasAnswer, 0);
  });
}
