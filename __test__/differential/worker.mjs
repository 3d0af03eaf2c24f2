// The process in which cases run. It gets a case, tells which engine it is about to run, and answers with a verdict.

import { promisify } from "node:util";
import { verdictOf } from "./verdict.mjs";

const send = promisify((message, done) => process.send(message, done));

process.on("message", async (trial) => {
  await send({ verdict: await verdictOf(trial, process.argv[2], (engine) => send({ engine })) });
});
process.on("disconnect", () => process.exit());
await send({});
