// A pricing service whose users supply the rules and the rows. Run it with `node examples/pricing/server.mjs [PORT]`.
//
//   PUT  /tariffs/NAME   a stored expression, as in rules.json
//   POST /tariffs/NAME   { "rate": 1.1, "lines": [{ "sku": "A-1", "price": 2.5, "qty": 12 }] }

import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { configure, PipeframeError } from "pipeframe";
import { tariffOf } from "./tariffs.mjs";

const MAX_BODY_BYTES = 4 << 20;
const MAX_TARIFFS = 1000;
const MAX_MILLISECONDS = 2000;
const MAX_QUERY_BYTES = 16 << 20;

configure({ memoryLimit: 64 << 20 });

const stored = JSON.parse(readFileSync(new URL("rules.json", import.meta.url), "utf8"));
const tariffs = new Map(Object.entries(stored).map(([name, rule]) => [name, tariffOf(rule)]));

class Refusal extends Error {
  /** @param {number} status @param {string} message */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

const server = createServer(async (request, response) => {
  // The query stops when its client goes away, or its time is up.
  const work = new AbortController();
  const timer = setTimeout(() => work.abort(new Refusal(503, "The request took too long.")), MAX_MILLISECONDS);
  response.on("close", () => response.writableEnded || work.abort(new Refusal(499, "The client went away.")));

  const [status, body] = await answer(request, work.signal).then((result) => [200, result], failure);
  clearTimeout(timer);
  response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
});
server.listen(Number(process.argv[2] ?? 8080), "127.0.0.1", () => {
  console.log(`Listening on http://127.0.0.1:${server.address().port}`);
});

/** @type {(request: import("node:http").IncomingMessage, signal: AbortSignal) => Promise<unknown>} */
async function answer(request, signal) {
  const name = /^\/tariffs\/([\w-]{1,64})$/.exec(request.url)?.[1];
  const body = await bodyOf(request);
  if (name && request.method === "PUT") {
    if (!tariffs.has(name) && tariffs.size >= MAX_TARIFFS) throw new Refusal(507, "There are too many tariffs.");
    tariffs.set(name, tariffOf(body));
    return { name };
  }
  if (request.method !== "POST" || !tariffs.has(name)) throw new Refusal(404, "There is no such tariff.");
  return tariffs
    .get(name)
    .run(body?.lines, { params: { rate: body?.rate ?? 1 }, signal, memoryLimit: MAX_QUERY_BYTES });
}

/** @type {(request: import("node:http").IncomingMessage) => Promise<any>} */
async function bodyOf(request) {
  const chunks = [];
  let bytes = 0;
  try {
    for await (const chunk of request) if ((bytes += chunk.length) <= MAX_BODY_BYTES) chunks.push(chunk);
    if (bytes <= MAX_BODY_BYTES) return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    throw new Refusal(400, "The body is not JSON.");
  }
  throw new Refusal(413, `The body has more than ${MAX_BODY_BYTES} bytes.`);
}

/** @type {(error: unknown) => [status: number, body: object]} */
function failure(error) {
  if (error instanceof Refusal) return [error.status, { error: error.message }];
  // Every code but INTERNAL blames the input, and its message is fit for the client.
  if (error instanceof PipeframeError && error.code !== "INTERNAL") {
    return [422, { code: error.code, error: error.message }];
  }
  console.error(error);
  return [500, { error: "The service failed." }];
}
