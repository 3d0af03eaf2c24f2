// Calls the user's function for credentials again before they end: before a query, and while one runs.

import type * as crypto from "node:crypto";
import { clearInterval, setInterval } from "node:timers";
import { PipeframeError } from "../error";
import type { Credentials } from "../generated/wire";
import * as native from "../native";
import type { Functions, Task } from "../task";
import { unlessAborted } from "./aborts";
import { reasonOf } from "./udf-calls";

/** Credentials are renewed this long before their end, or half way there. */
const MARGIN_MILLISECONDS = 5 * 60_000;

/** The module takes milliseconds to load, and most programs never need it. */
const randomInt = (end: number): number => (require("node:crypto") as typeof crypto).randomInt(end);

export class Renewal {
  /** It is random because all threads of the process share the addon's stores. Ids of udfs stay below it. */
  readonly id = 2 ** 48 + randomInt(2 ** 47);
  private due = Infinity;
  private pending: Promise<void> | undefined;

  constructor(
    private readonly provide: () => unknown,
    /** Checks what `provide` gave, and puts it into the request that may not have been sent yet. */
    private readonly accept: (value: unknown) => Credentials,
  ) {}

  /** A frame passes its functions on to every frame that is made of it. */
  asFunctions(): Functions {
    const declared = { name: "credentials", args: [], returns: "Null" as const, id: this.id };
    return new Map([[this.id, { declared, mode: "row", run: this.provide, renew: () => this.renew() }]]);
  }

  first(signal: AbortSignal | undefined): Promise<unknown> {
    return unlessAborted(this.fresh(), signal);
  }

  private renew(): Promise<void> | undefined {
    if (Date.now() < this.due) return undefined;
    return (this.pending ??= this.fresh()
      .then((credentials) => native.ask<void>({ Renew: [this.id, credentials] }))
      .finally(() => (this.pending = undefined)));
  }

  private async fresh(): Promise<Credentials> {
    let given: unknown;
    try {
      given = await this.provide.call(undefined);
    } catch (cause) {
      throw new PipeframeError("IO", `the function for credentials failed: ${reasonOf(cause)}`, { cause });
    }
    const credentials = this.accept(given);
    const end = new Date(Object(given).expiration ?? Number.NaN).getTime();
    this.due = Number.isNaN(end) ? Infinity : end - Math.min(MARGIN_MILLISECONDS, (end - Date.now()) / 2);
    return credentials;
  }
}

const renewing = (functions: Functions): Promise<void>[] =>
  functions.size === 0 ? [] : [...functions.values()].flatMap(({ renew }) => renew?.() ?? []);

/** What a task must wait for before it starts, if anything. */
export function renewed({ functions, options }: Task): Promise<unknown> | undefined {
  const pending = renewing(functions);
  return pending.length === 0 ? undefined : unlessAborted(Promise.all(pending), options.signal);
}

/** Renews until the function that it gives is called. A failure is tried again, and shows as the store's refusal. */
export function keepRenewing(functions: Functions): (() => void) | undefined {
  if (functions.size === 0 || ![...functions.values()].some(({ renew }) => renew)) return undefined;
  const timer = setInterval(() => Promise.allSettled(renewing(functions)), 500).unref();
  return () => clearInterval(timer);
}
