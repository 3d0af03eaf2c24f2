// Requests to the pricing service of examples/, each with the answer that plain JS gives.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { Agent, request } from "node:http";
import { fileURLToPath } from "node:url";
import { Expr } from "pipeframe";

/**
 * @typedef {{ sku: string, price: number, qty: number }} Line
 * @typedef {object} Call
 * @property {string} method
 * @property {string} path
 * @property {string} body
 * @property {number} [status] Left out of a call that the client abandons.
 * @property {unknown} [answer]
 * @property {"in the body" | "before the answer" | "while it runs"} [abandoned]
 */

/** What the tariffs of rules.json mean. The second needs the whole order, so it is no row-wise plan. */
const TARIFFS = {
  /** @type {(line: Line, lines: Line[]) => number} */
  retail: ({ price, qty }) => price * qty * (qty >= 10 ? 0.9 : 1),
  /** @type {(line: Line, lines: Line[]) => number} */
  basket: ({ price, qty }, lines) => price * qty * (lines.reduce((sum, line) => sum + line.qty, 0) >= 200 ? 0.8 : 1),
};

/** @type {(count: number, from: number) => Line[]} */
const linesOf = (count, from) =>
  Array.from({ length: count }, (_, at) => ({ sku: `S-${from + at}`, price: (from + at) / 4, qty: (from * at) % 23 }));

/** @type {(tariff: string, body: unknown) => Call} */
const post = (tariff, body) => ({ method: "POST", path: `/tariffs/${tariff}`, body: JSON.stringify(body) });

/** @type {(stored: unknown) => Call} */
const put = (stored) => ({ ...post("own", { version: 1, expr: stored }), method: "PUT" });

/** @type {(number: number) => Call} An order of 1 to 40 lines, or now and then a new tariff. */
export function goodCall(number) {
  if (number % 100 === 1) return { ...put({ kind: "Literal", value: number }), status: 200, answer: { name: "own" } };
  const [tariff, lines, rate] = [number % 4 ? "retail" : "basket", linesOf(1 + (number % 40), number), number / 64];
  const answer = lines.map((line) => ({ sku: line.sku, total: TARIFFS[tariff](line, lines) * rate }));
  return { ...post(tariff, { rate, lines }), status: 200, answer };
}

/** Tariffs that a hostile user might store: one wants gigabytes, and one minutes. */
const HOSTILE = {
  greedy: "length(max(repeat(sku, 2000000)))",
  slow: String.raw`length(regexp_replace(repeat(sku, 100000), '(.)', '\1\1', 'g'))`,
};

/** @type {Call[]} */
export const BAD_CALLS = [
  { ...post("retail", {}), body: '{"lines": [', status: 400 },
  { ...post("retail", { lines: [{ qty: "two" }] }), status: 422 },
  { ...post("retail", { lines: 7 }), status: 422 },
  { ...post("basket", { rate: "high", lines: [] }), status: 422 },
  { ...post("missing", {}), status: 404 },
  { ...put({ kind: "Column", name: "prize" }), status: 422 },
  { ...put({ kind: "Column", name: "sku" }), status: 422 },
  {
    ...put(null),
    body: `{"version":1,"expr":${'{"kind":"Not","expr":'.repeat(1100)}1${"}".repeat(1101)}`,
    status: 422,
  },
  { ...post("retail", { lines: linesOf(40, 1) }), abandoned: "in the body" },
  { ...post("basket", { lines: linesOf(500, 1) }), abandoned: "before the answer" },
  { ...post("greedy", { lines: linesOf(200, 1) }), status: 422 },
  { ...post("slow", { lines: linesOf(1000, 1) }), abandoned: "while it runs" },
];

/**
 * Starts the service on a free port of loopback.
 *
 * @returns {Promise<{ pid: number, check(call: Call): Promise<void>, stop(): void }>} `check` rejects for a wrong answer.
 */
export async function startService() {
  const script = fileURLToPath(new URL("../../examples/pricing/server.mjs", import.meta.url));
  const child = spawn(process.execPath, [script, "0"], { stdio: ["ignore", "pipe", "inherit"] });
  const origin = /http\S+/.exec(await once(child.stdout, "data"))[0];
  const agent = new Agent({ keepAlive: true });

  /** @type {(call: Call) => Promise<void>} */
  async function check({ method, path, body, status, answer, abandoned }) {
    const sent = request(origin + path, { method, agent });
    if (abandoned) {
      await new Promise((resolve) => {
        sent.on("error", resolve).on("close", resolve);
        if (abandoned === "in the body") sent.write(body.slice(0, 50), () => sent.destroy());
        else sent.end(body, () => setTimeout(() => sent.destroy(), abandoned === "while it runs" ? 20 : 0));
      });
      return;
    }
    const [response] = await once(sent.end(body), "response");
    const text = Buffer.concat(await response.toArray()).toString();
    assert.equal(response.statusCode, status, text);
    if (answer) assert.equal(text, JSON.stringify(answer));
  }
  for (const [name, rule] of Object.entries(HOSTILE)) {
    await check({ ...post(name, Expr.toJSON(Expr.sql(rule))), method: "PUT", status: 200 });
  }
  return { pid: child.pid, check, stop: () => void (agent.destroy(), child.kill()) };
}
