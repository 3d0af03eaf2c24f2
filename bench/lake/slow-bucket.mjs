// As much of S3 as a scan needs, served from memory after a delay. A full emulator would take the cores that are measured.

import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";

const MODIFIED = new Date(0);

/**
 * Serves the Parquet files under `folder` as the bucket `bench`.
 *
 * @param {string} folder
 * @param {number} milliseconds
 * @returns {Promise<{ endpoint: string, stop: () => void }>}
 */
export async function slowBucket(folder, milliseconds) {
  const keys = readdirSync(folder, { recursive: true }).filter((key) => key.endsWith(".parquet"));
  const objects = new Map(keys.sort().map((key) => [key, readFileSync(join(folder, key))]));
  /** @type {import("node:http").RequestListener} */
  const answer = ({ url, headers: { range } }, response) => {
    const { pathname, searchParams } = new URL(url, "http://host");
    if (searchParams.has("list-type")) return response.end(listing(objects, searchParams.get("prefix") ?? ""));
    const bytes = objects.get(decodeURIComponent(pathname).replace("/bench/", ""));
    if (!bytes) return response.writeHead(404).end();
    const [first, last] = (range ?? "bytes=0-").slice(6).split("-");
    const start = first === "" ? Math.max(0, bytes.length - Number(last)) : Number(first);
    const body = bytes.subarray(start, first === "" || last === "" ? undefined : Number(last) + 1);
    const place = range && { "content-range": `bytes ${start}-${start + body.length - 1}/${bytes.length}` };
    const about = { etag: '"1"', "last-modified": MODIFIED.toUTCString(), "content-length": body.length };
    return response.writeHead(range ? 206 : 200, { ...about, ...place }).end(body);
  };
  const server = createServer((request, response) => setTimeout(answer, milliseconds, request, response));
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { endpoint: `http://127.0.0.1:${server.address().port}`, stop: () => server.close().closeAllConnections() };
}

/** @type {(objects: Map<string, Buffer>, prefix: string) => string} */
function listing(objects, prefix) {
  const entry = ([key, { length }]) =>
    `<Contents><Key>${key}</Key><Size>${length}</Size><LastModified>${MODIFIED.toISOString()}</LastModified></Contents>`;
  return `<ListBucketResult>${[...objects]
    .filter(([key]) => key.startsWith(prefix))
    .map(entry)
    .join("")}</ListBucketResult>`;
}
