// Checks and normalises the paths, bytes and streams that readers and writers are given.

import { Buffer, constants } from "node:buffer";
import { isAbsolute, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { isAnyArrayBuffer, isSharedArrayBuffer } from "node:util/types";
import { mustBe, text } from "../args";
import { invalid, PipeframeError, quoted, shown } from "../error";
import type { Reading } from "../generated/wire";
import { tagOf } from "../realm";
import { isBytes, trueLength } from "../rows/typed-arrays";
import type { QueryOptions } from "../task";
import type { Host } from "../typing/host";
import { reasonOf } from "./udf-calls";

/**
 * The name of a local file or folder, or a `URL` object, which may be remote. A relative name starts at the working
 * directory of the moment of the call.
 *
 * @category Types
 */
export type Path = string | Host<"URL">;

/**
 * A Node stream, a web stream, or any other async iterable of bytes or text.
 *
 * @category Types
 */
export type ByteStream = AsyncIterable<Uint8Array | string> | { getReader(): unknown };

/**
 * A `Uint8Array` that is not in shared memory, which a `Response` takes as its body.
 *
 * @category Type machinery
 */
export type OwnBytes = ReturnType<Uint8Array["slice"]>;

/** An absolute path, so that a later change of directory does not matter. */
export function pathOf(value: unknown, what: string, glob = false): string {
  const path = isUrl(value) ? fromUrl(value, what) : value;
  if (typeof path !== "string" || path === "") throw mustBe(what, "a path", value);
  if (text(path, what).includes("\0")) throw invalid(`${what} has a NUL character: ${quoted(path)}.`);
  if (isAbsolute(path)) return path;
  const directory = glob ? workingDirectory(what).replace(/[*?[\]{}]/g, "[$&]") : workingDirectory(what);
  // On POSIX `link/..` is the parent of the link's target, which resolve would get wrong.
  return process.platform !== "win32" && path.includes("..") ? `${directory}/${path}` : resolve(directory, path);
}

export const arePaths = (value: unknown): boolean => typeof value === "string" || isUrl(value) || Array.isArray(value);

/** A test environment such as jsdom has a URL class of its own beside Node's. */
const isUrl = (value: unknown): value is URL => tagOf(value) === "URL" && typeof Object(value).href === "string";

/** @internal */
export const isRemote = (value: unknown): value is URL => isUrl(value) && !value.href.startsWith("file:");

function fromUrl(url: URL, what: string): string {
  const { href } = url;
  if (isRemote(url))
    throw invalid(`${what} is remote, which this function cannot wait for. Use scan or an async reader.`);
  try {
    return fileURLToPath(href);
  } catch {
    throw invalid(`${what} must be a local file, but got ${quoted(href.split("?")[0]!)}.`);
  }
}

function workingDirectory(what: string): string {
  try {
    return process.cwd();
  } catch (cause) {
    throw new PipeframeError("IO", `${what} is relative, but the working directory is gone.`, { cause });
  }
}

/**
 * Returns `value` as bytes, or undefined if it is no buffer. Shared memory is copied, so that no other thread can
 * change it.
 */
export function bytesOf(value: unknown): Uint8Array | undefined {
  if (isAnyArrayBuffer(value)) return bytesOf(value.byteLength === 0 ? new Uint8Array() : new Uint8Array(value));
  if (!isBytes(value)) return undefined;
  // A detached array is empty too.
  if (trueLength(value) === 0) return new Uint8Array();
  return isSharedArrayBuffer(value.buffer) ? new Uint8Array(value) : value;
}

/** The part of a ReadableStream that we use. The published typings cannot name that class. */
interface WebStream {
  getReader(): { read(): Promise<Step>; cancel(): Promise<unknown> };
}

type Stream = AsyncIterable<unknown> | WebStream;

export const isStream = (value: unknown): value is Stream =>
  typeof value === "object" && value !== null && (Symbol.asyncIterator in value || isWebStream(value));

/** The global ReadableStream may be missing or a polyfill, so a web stream is known by its method. */
const isWebStream = (value: object): value is WebStream =>
  "getReader" in value && typeof value.getReader === "function";

/** Reads `stream` to its end, into one buffer. An abort or a failure closes the stream. */
export async function drained(
  stream: Stream,
  caller: string,
  { csv: { encoding }, maxBytes = Infinity }: Reading,
  { signal, memoryLimit = Infinity }: QueryOptions,
): Promise<Uint8Array> {
  const chunks = new Chunks(caller, encoding, memoryLimit, maxBytes);
  let source: Source | undefined;
  let interrupt = (_reason: unknown): void => {};
  const onAbort = (): void => interrupt(signal?.reason);
  signal?.addEventListener("abort", onAbort);
  try {
    const opened = (source = sourceOf(stream));
    while (!signal?.aborted) {
      // A stream may stall for ever, so an abort does not wait for its next chunk.
      const step = await new Promise<Step>((settle, reject) => {
        interrupt = reject;
        Promise.resolve(opened.next()).then(settle, reject);
      });
      if (step.done) return chunks.joined();
      chunks.add(step.value);
    }
    throw signal.reason;
  } catch (cause) {
    // An error from closing the stream is ignored, so that it does not hide the first failure.
    source?.end().catch(() => {});
    if (signal?.aborted) throw signal.reason;
    if (cause instanceof PipeframeError) throw cause;
    throw new PipeframeError("IO", `${caller}: the stream failed: ${reasonOf(cause)}`, { cause });
  } finally {
    signal?.removeEventListener("abort", onAbort);
  }
}

interface Step {
  readonly done?: boolean;
  readonly value?: unknown;
}

interface Source {
  next(): Promise<Step>;
  end(): Promise<unknown>;
}

/**
 * Opens a stream for reading. An iterator's `return` waits for a pending `next`, so a stream is closed with `cancel` or
 * `destroy` where it has one.
 */
function sourceOf(stream: Stream): Source {
  if (isWebStream(stream)) {
    const reader = stream.getReader();
    return { next: () => reader.read(), end: () => reader.cancel() };
  }
  const iterator = stream[Symbol.asyncIterator]();
  return {
    next: () => iterator.next(),
    async end() {
      if ("destroy" in stream && typeof stream.destroy === "function") stream.destroy();
      await iterator.return?.();
    },
  };
}

/** Copies of a stream's chunks, since a stream may fill the same buffer again. */
class Chunks {
  private readonly parts: Buffer[] = [];
  private size = 0;
  /** The first half of a surrogate pair that the last chunk ended with. */
  private carried = "";

  constructor(
    private readonly caller: string,
    private readonly encoding: string | undefined,
    private readonly memoryLimit: number,
    private readonly maxBytes: number,
  ) {}

  add(chunk: unknown): void {
    if (typeof chunk === "string") {
      if (this.encoding !== undefined && !/^utf-?8$/i.test(this.encoding)) {
        throw invalid(`${this.caller}: the stream gives text, which is decoded already. Leave out the encoding.`);
      }
      const whole = this.carried + chunk;
      this.carried = /[\ud800-\udbff]/.test(whole.slice(-1)) ? whole.slice(-1) : "";
      return this.addText(whole.slice(0, whole.length - this.carried.length));
    }
    const bytes = bytesOf(chunk);
    if (!bytes) throw invalid(`${this.caller}: the stream must give bytes or text, but gave ${shown(chunk)}.`);
    this.addText(this.carried);
    this.push(Buffer.from(bytes));
  }

  joined(): Buffer {
    this.addText(this.carried);
    return Buffer.concat(this.parts, this.size);
  }

  private addText(part: string): void {
    if (part !== "") this.push(Buffer.from(text(part, `${this.caller}: the stream's text`)));
  }

  private push(part: Buffer): void {
    this.parts.push(part);
    this.size += part.length;
    if (this.size > this.maxBytes) {
      const problem = `the stream is longer than the maxBytes of ${this.maxBytes}.`;
      throw new PipeframeError("LIMIT_EXCEEDED", `${this.caller}: ${problem}`);
    }
    if (this.size > this.memoryLimit) {
      const problem = `the stream is longer than the memoryLimit of ${this.memoryLimit} bytes. Save it, and scan the file.`;
      throw new PipeframeError("LIMIT_EXCEEDED", `${this.caller}: ${problem}`);
    }
    if (this.size <= constants.MAX_LENGTH) return;
    const problem = `the stream is longer than the ${constants.MAX_LENGTH} bytes of a buffer. Save it, and scan the file.`;
    throw new PipeframeError("LIMIT_EXCEEDED", `${this.caller}: ${problem}`);
  }
}
