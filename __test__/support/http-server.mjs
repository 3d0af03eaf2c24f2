// A server of files on loopback, which can be told to misbehave.

import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";

/** Gives the address of a server that lasts as long as the test. */
export async function listening(t, handle) {
  const server = createServer(handle).listen(0, "127.0.0.1");
  await once(server, "listening");
  t.teardown(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/**
 * Serves `files`, an object from path to bytes that may change. `meddle(request, response, reply)` may answer in its place
 * and then gives true. `log` has an entry for each request.
 */
export async function fileServer(t, files, { hasRanges = true, meddle } = {}) {
  const log = [];
  const origin = await listening(t, async (request, response) => {
    const path = new URL(request.url, "http://host").pathname.slice(1);
    const reply = replyOf(files[path], hasRanges ? request.headers.range : undefined);
    log.push({ path, headers: request.headers, start: reply.start, bytes: reply.body.length });
    if (!(await meddle?.(request, response, reply))) response.writeHead(reply.status, reply.headers).end(reply.body);
  });
  const bytesSent = () => log.reduce((sum, { bytes }) => sum + bytes, 0);
  return { url: (path) => new URL(`${origin}/${path}`), log, bytesSent };
}

const tags = new WeakMap();

function replyOf(bytes, range) {
  if (!bytes) return { status: 404, headers: {}, body: "" };
  if (!tags.has(bytes)) tags.set(bytes, `"${createHash("md5").update(bytes).digest("hex")}"`);
  const etag = tags.get(bytes);
  if (!range) return { status: 200, headers: { etag, "content-length": bytes.length }, body: bytes, start: 0 };
  const [start, last] = range.match(/\d+/g).map(Number);
  if (start >= bytes.length)
    return { status: 416, headers: { etag, "content-range": `bytes */${bytes.length}` }, body: "" };
  const body = bytes.subarray(start, last + 1);
  const place = `bytes ${start}-${start + body.length - 1}/${bytes.length}`;
  return { status: 206, headers: { etag, "content-range": place, "content-length": body.length }, body, start };
}
