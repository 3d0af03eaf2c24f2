// A session on the server: its calls, their retries, and noticing that the server is gone.

import type { Buffer } from "node:buffer";
import { randomUUID } from "node:crypto";
import { setMaxListeners } from "node:events";
import type * as grpc from "@grpc/grpc-js";
import { PipeframeError } from "../error";
import type { Address } from "./address";
import { channelTo, headersOf } from "./channel";
import { failureOf, remote } from "./errors";
import { decode, encode } from "./protobuf";
import { type Answer, ANSWERS, type DataType, type Method, type Plan, type Requests } from "./protocol";
import { isLate, isTransient, pauseAfter, STATUS, statusOf, unlessAborted, wait } from "./retries";
import { checkVersion, isAtLeast } from "./version";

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

const PROBE_MILLISECONDS = 2000;
const PROBE = { operation: { get: { keys: ["spark.sql.session.timeZone"] } } };

/** The retries of a call that should not take minutes to fail. Their pauses add up to a second. */
const FEW_RETRIES = 3;

export interface Settings {
  readonly timeout: number;
  readonly retries: number;
  readonly ca: string | undefined;
}

type Call = grpc.ClientUnaryCall | grpc.ClientReadableStream<unknown>;

export class Session {
  /** Aborted by `close`. */
  readonly closing = new AbortController();
  /** How many failed tries in a row are followed by another. */
  readonly retries: number;
  readonly #id = randomUUID();
  readonly #address: Address;
  readonly #metadata: grpc.Metadata;
  readonly #timeout: number;
  readonly #ca: string | undefined;
  readonly #openCalls = new Set<Call>();
  #client: grpc.Client;
  #welcomesPings = true;
  /** The server's own id for the session. Each request repeats it, so that a restarted server refuses the request. */
  #observedId: string | undefined;
  #probe: Promise<unknown> | undefined;

  private constructor(address: Address, { timeout, retries, ca }: Settings) {
    [this.#address, this.#timeout, this.retries, this.#ca] = [address, timeout, retries, ca];
    this.#metadata = headersOf(address);
    this.#client = channelTo(address, ca, this.#welcomesPings);
    allowManyListeners(this.closing.signal);
  }

  static async open(address: Address, settings: Settings): Promise<Session> {
    const session = new Session(address, settings);
    try {
      const { sparkVersion, serverSideSessionId } = await session.insist("AnalyzePlan", { sparkVersion: {} });
      const version = sparkVersion?.version ?? "";
      session.#observedId = serverSideSessionId;
      checkVersion(version, address.target);
      if (!isAtLeast(version, [4, 3, 0])) {
        session.#welcomesPings = false;
        session.#reconnect();
      }
      const pairs = Object.entries(SETTINGS).map(([key, value]) => ({ key, value }));
      await session.insist("Config", { operation: { set: { pairs } } });
      return session;
    } catch (error) {
      if (session.#observedId === undefined) session.#client.close();
      else await session.close();
      throw session.failure(error);
    }
  }

  /** The type of a plan's rows. */
  async schemaOf(plan: Plan): Promise<DataType | undefined> {
    return (await this.#analysis({ schema: { plan } })).schema?.schema;
  }

  /** The addresses of the files that a plan reads. */
  async filesOf(plan: Plan, signal?: AbortSignal): Promise<string[]> {
    return (await this.#analysis({ inputFiles: { plan } }, signal)).inputFiles?.files ?? [];
  }

  async #analysis(question: Requests["AnalyzePlan"], signal?: AbortSignal): Promise<Answer<"AnalyzePlan">> {
    const signals = this.signalsWith(signal);
    const ask = () => this.watched(unlessAborted(this.call("AnalyzePlan", question, Infinity), signals));
    try {
      return await this.#retried(ask, this.retries, signals);
    } catch (error) {
      signal?.throwIfAborted();
      throw this.failure(error);
    }
  }

  /** The signals that stop a query whose own is `signal`. */
  signalsWith(signal: AbortSignal | undefined): AbortSignal[] {
    return signal ? [this.closing.signal, signal] : [this.closing.signal];
  }

  async close(): Promise<void> {
    if (this.closing.signal.aborted) return;
    const released = this.call("ReleaseSession", {});
    this.closing.abort(remote("the Spark session is closed. Connect again."));
    // A server that cannot be reached ends the session itself, once that has been idle.
    await released.catch(() => {});
    this.#client.close();
  }

  /** Makes a call once. It rejects with gRPC's own error, which `failure` translates. */
  call<M extends Method>(method: M, fields: Requests[M], milliseconds = this.#timeout): Promise<Answer<M>> {
    return new Promise((resolve, reject) => {
      const options = { deadline: Date.now() + milliseconds };
      const done = (error: unknown, answer?: Answer<M>): void => (answer ? resolve(answer) : reject(error));
      this.#tracked(this.#client.makeUnaryRequest(...this.#request(method, fields), options, done));
    });
  }

  /** Like `call`, with a few retries. The call must do no harm if it arrives twice. */
  insist<M extends Method>(method: M, fields: Requests[M]): Promise<Answer<M>> {
    return this.#retried(() => this.call(method, fields), Math.min(this.retries, FEW_RETRIES), [this.closing.signal]);
  }

  async #retried<T>(attempt: () => Promise<T>, retries: number, signals: readonly AbortSignal[]): Promise<T> {
    for (let failures = 0; ; failures++) {
      try {
        return await attempt();
      } catch (error) {
        if (failures === retries || !isTransient(error)) throw error;
        await wait(pauseAfter(error, failures), signals);
      }
    }
  }

  stream<M extends Method>(method: M, fields: Requests[M]): grpc.ClientReadableStream<Answer<M>> {
    return this.#tracked(this.#client.makeServerStreamRequest(...this.#request(method, fields)));
  }

  #tracked<C extends Call>(call: C): C {
    this.#openCalls.add(call);
    (call as Call as NodeJS.EventEmitter).once("status", () => this.#openCalls.delete(call));
    return call;
  }

  /** Later calls take a new connection. Open calls keep theirs. */
  #reconnect(): void {
    this.closing.signal.throwIfAborted();
    this.#client.close();
    this.#client = channelTo(this.#address, this.#ca, this.#welcomesPings);
  }

  /**
   * Waits for `answer`, which may take any time, as long as the server answers small calls meanwhile. A keep-alive ping
   * would show only that the nearest proxy is there.
   */
  watched<T>(answer: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const timer = setInterval(() => {
        this.#probe ??= this.#check().finally(() => (this.#probe = undefined));
        this.#probe.catch((error: unknown) => {
          // A broken connection fails the awaited call itself, which may then be resumed.
          if (isTransient(error)) return;
          clearInterval(timer);
          reject(this.failure(error));
        });
      }, PROBE_MILLISECONDS);
      answer.then(resolve, reject).finally(() => clearInterval(timer));
    });
  }

  /**
   * Makes a small call. Silence may be that of the server, or of a connection that a gateway has dropped. A new
   * connection tells which, and the calls on a dropped one then fail as on any broken one.
   */
  async #check(): Promise<void> {
    try {
      await this.call("Config", PROBE);
    } catch (silence) {
      if (!isLate(silence)) throw silence;
      const stranded = [...this.#openCalls];
      this.#reconnect();
      await this.call("Config", PROBE).catch((error: unknown) => {
        if (!isTransient(error)) throw error;
      });
      for (const { call } of stranded) call?.cancelWithStatus(STATUS.UNAVAILABLE, "the connection fell silent.");
    }
  }

  /**
   * Translates an error of gRPC. The result has no `cause`, and the token is removed from its message, in case a proxy
   * has echoed it.
   */
  failure(error: unknown): PipeframeError {
    if (error instanceof PipeframeError) return error;
    const { target, token } = this.#address;
    const { code, details, message: plain } = statusOf(error);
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

  #request<M extends Method>(method: M, fields: Requests[M]) {
    this.closing.signal.throwIfAborted();
    const bytes = encode(`${method}Request`, {
      ...fields,
      sessionId: this.#id,
      userContext: { userId: this.#address.user },
      clientType: this.#address.agent,
      clientObservedServerSideSessionId: this.#observedId,
    });
    const path = `/spark.connect.SparkConnectService/${method}`;
    const read = (answer: Buffer): Answer<M> => decode(ANSWERS[method], answer);
    return [path, (request: Buffer) => request, read, bytes, this.#metadata] as const;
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
