// A session on the server: the gRPC channel, the calls of base.proto, and noticing that the server is gone.

import { Buffer } from "node:buffer";
import { randomUUID } from "node:crypto";
import { setMaxListeners } from "node:events";
import { isIP } from "node:net";
import type * as grpc from "@grpc/grpc-js";
import { PipeframeError } from "../error";
import type { Address } from "./address";
import { failureOf, remote } from "./errors";
import { Fields, message } from "./protobuf";
import { pairs, type Plan } from "./relations";

/** The session settings that the generated SQL depends on, whatever the cluster's defaults are. */
const SETTINGS = {
  "spark.sql.ansi.enabled": "true",
  "spark.sql.ansi.doubleQuotedIdentifiers": "false",
  "spark.sql.analyzer.maxIterations": "5000",
  "spark.sql.caseSensitive": "true",
  "spark.sql.session.timeZone": "UTC",
  "spark.sql.timestampType": "TIMESTAMP_LTZ",
  "spark.sql.variable.substitute": "false",
  "spark.sql.parser.escapedStringLiterals": "false",
  "spark.sql.decimalOperations.allowPrecisionLoss": "false",
  "spark.sql.datetime.java8API.enabled": "true",
  "spark.sql.parquet.outputTimestampType": "TIMESTAMP_MICROS",
  "spark.sql.csv.parser.columnPruning.enabled": "false",
  "spark.sql.files.ignoreCorruptFiles": "false",
  "spark.sql.files.ignoreMissingFiles": "false",
};

/** The field in which each request repeats the server's own id for the session, which changes if it is restarted. */
const OBSERVED_ID = { ExecutePlan: 8, ReattachExecute: 6, ReleaseExecute: 7, Interrupt: 7, AnalyzePlan: 17, Config: 8 };

type Method = keyof typeof OBSERVED_ID | "ReleaseSession";
type Request = Parameters<typeof message>[0];

/** The default limit of a Spark server, for both directions. */
export const MAX_MESSAGE_BYTES = 128 << 20;
const PROBE_MILLISECONDS = 2000;

export const STATUS = { CANCELLED: 1, DEADLINE_EXCEEDED: 4, UNAVAILABLE: 14, UNAUTHENTICATED: 16 } as const;

export interface Settings {
  readonly timeout: number;
  readonly ca: string | undefined;
}

export class Session {
  /** Aborted by `close`. */
  readonly closing = new AbortController();
  readonly #id = randomUUID();
  readonly #address: Address;
  readonly #client: grpc.Client;
  readonly #metadata: grpc.Metadata;
  readonly #timeout: number;
  #observedId: string | undefined;
  #probe: Promise<unknown> | undefined;

  private constructor(address: Address, { timeout, ca }: Settings) {
    const { Client, Metadata, credentials } = loadGrpc();
    const { target, isSecure, token, headers } = address;
    [this.#address, this.#timeout, this.#metadata] = [address, timeout, new Metadata()];
    allowManyListeners(this.closing.signal);
    for (const [name, value] of headers) this.#metadata.set(name, value);
    if (token !== undefined) this.#metadata.set("authorization", `Bearer ${token}`);
    const security = isSecure ? credentials.createSsl(ca ? Buffer.from(ca) : null) : credentials.createInsecure();
    // Without a scheme, gRPC would take a host such as "unix" for one.
    this.#client = new Client(`${isIP(target.replace(/:\d+$/, "")) === 4 ? "ipv4:" : "dns:"}${target}`, security, {
      "grpc.max_receive_message_length": MAX_MESSAGE_BYTES,
      "grpc.initial_reconnect_backoff_ms": 200,
      "grpc.max_reconnect_backoff_ms": 1000,
      "grpc.use_local_subchannel_pool": 1,
    });
  }

  static async open(address: Address, settings: Settings): Promise<Session> {
    const session = new Session(address, settings);
    try {
      const answer = await session.call("Config", { 3: message({ 1: message({ 1: pairs(SETTINGS) }) }) });
      session.#observedId = answer.text(4);
      return session;
    } catch (error) {
      session.#client.close();
      throw session.failure(error);
    }
  }

  /** The `DataType` of a plan's rows. */
  async schemaOf(plan: Plan): Promise<Fields | undefined> {
    return (await this.#analysis({ 4: message({ 1: plan }) })).message(2)?.message(1);
  }

  /** The addresses of the files that a plan reads. */
  async filesOf(plan: Plan): Promise<string[]> {
    return (await this.#analysis({ 9: message({ 1: plan }) })).message(7)?.texts(1) ?? [];
  }

  async #analysis(question: Request): Promise<Fields> {
    try {
      return await this.watched(this.call("AnalyzePlan", question, Infinity));
    } catch (error) {
      throw this.failure(error);
    }
  }

  async close(): Promise<void> {
    if (this.closing.signal.aborted) return;
    const released = this.call("ReleaseSession", {});
    this.closing.abort(remote("the Spark session is closed. Connect again."));
    // A server that cannot be reached ends the session itself, once that has been idle.
    await released.catch(() => {});
    this.#client.close();
  }

  /** Rejects with gRPC's own error, which `failure` translates. */
  call(method: Method, fields: Request, milliseconds = this.#timeout): Promise<Fields> {
    return new Promise((resolve, reject) => {
      const options = { deadline: Date.now() + milliseconds };
      const done = (error: unknown, answer?: Fields): void => (answer ? resolve(answer) : reject(error));
      this.#client.makeUnaryRequest(...this.#request(method, fields), options, done);
    });
  }

  stream(method: Method, fields: Request): grpc.ClientReadableStream<Fields> {
    return this.#client.makeServerStreamRequest(...this.#request(method, fields));
  }

  /**
   * Waits for `answer`, which may take any time, as long as the server answers small calls meanwhile. Keep-alive pings
   * would not do: a server hangs up on a client that sends them more often than it allows.
   */
  watched<T>(answer: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const timer = setInterval(() => {
        const getZone = message({ 2: message({ 1: "spark.sql.session.timeZone" }) });
        this.#probe ??= this.call("Config", { 3: getZone }).finally(() => (this.#probe = undefined));
        this.#probe.catch((error: unknown) => {
          // A broken connection fails the awaited call itself, which may then be resumed.
          if (Object(error).code === STATUS.UNAVAILABLE) return;
          clearInterval(timer);
          reject(this.failure(error));
        });
      }, PROBE_MILLISECONDS);
      answer.then(resolve, reject).finally(() => clearInterval(timer));
    });
  }

  /**
   * Translates an error of gRPC. The result has no `cause`, and the token is removed from its message, in case a proxy
   * has echoed it.
   */
  failure(error: unknown): PipeframeError {
    if (error instanceof PipeframeError) return error;
    const { target, token } = this.#address;
    const { code, details, message: plain } = Object(error) as Partial<grpc.ServiceError>;
    const told = String(details ?? plain);
    const text = token === undefined ? told : told.replaceAll(token, "***");
    switch (Number(code)) {
      case STATUS.UNAVAILABLE:
        return remote(`Spark at ${target} cannot be reached: ${text}`);
      case STATUS.DEADLINE_EXCEEDED:
        return remote(
          `Spark at ${target} has not answered for ${this.#timeout} ms. If it is only busy, raise \`timeout\`.`,
        );
      case STATUS.UNAUTHENTICATED:
        return remote(`Spark at ${target} wants another token: ${text}`);
      default:
        return failureOf(text);
    }
  }

  #request(method: Method, fields: Request) {
    this.closing.signal.throwIfAborted();
    const { user, agent } = this.#address;
    const bytes = message({
      ...fields,
      1: this.#id,
      2: message({ 1: user }),
      ...(method !== "ReleaseSession" && { [OBSERVED_ID[method]]: this.#observedId }),
      ...(method === "ExecutePlan" && { 4: agent }),
    });
    const path = `/spark.connect.SparkConnectService/${method}`;
    return [path, (request: Buffer) => request, (answer: Buffer) => new Fields(answer), bytes, this.#metadata] as const;
  }
}

/** Each running query listens to the session's signal, and Node warns of a leak at the eleventh listener. */
function allowManyListeners(signal: AbortSignal): void {
  try {
    setMaxListeners(Infinity, signal);
  } catch {
    // Node refuses the signal of a test environment such as jsdom, which has no limit to lift.
  }
}

function loadGrpc(): typeof grpc {
  try {
    return require("@grpc/grpc-js") as typeof grpc;
  } catch (cause) {
    if (Object(cause).code !== "MODULE_NOT_FOUND") throw cause;
    const problem = "connect needs the package @grpc/grpc-js. Install it with `npm install @grpc/grpc-js`.";
    throw new PipeframeError("UNSUPPORTED", problem, { cause });
  }
}
