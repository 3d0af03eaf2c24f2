// Hands a frame in memory to another thread, without a copy.

import { mustBe } from "../args";
import { invalid } from "../error";
import { Frame, handleOf, published } from "../handle";
import * as native from "../native";
import type { DataFrame } from "../typing/frame";

/**
 * What `share` gives: a string that stands for a frame with the columns `S`, in any thread of this process.
 *
 * @category Types
 */
export type FrameToken<S = any> = string & {
  /** Carries the columns' types. It has no value. */
  readonly "~schema"?: S;
};

/**
 * Gives a token for a frame that is held in memory, to send to another thread with `postMessage`. The token works until
 * this frame is disposed or freed, so keep the frame until the token has been received. Nulls stay null.
 *
 * @example
 * const prices = DataFrame.fromColumns({ price: [4, 12] });
 * const token = structuredClone(DataFrame.share(prices));
 * DataFrame.countSync(DataFrame.receive(token)) === DataFrame.countSync(prices); // true
 * @category Memory
 */
export function share<S>(frame: DataFrame<S>): FrameToken<S> {
  const { id, held } = handleOf(frame, "share");
  if (!held) throw invalid("share needs a frame whose rows are in memory. Collect it first.");
  return native.ask({ Share: id });
}

/**
 * Gives the frame that a token of `share` stands for, with no copy of its rows. It then lives on by itself. Once the shared
 * frame is gone, the token is `DISPOSED`. Nulls stay null.
 *
 * @example
 * const prices = DataFrame.fromColumns({ price: [4, null] });
 * const received = DataFrame.receive(DataFrame.share(prices));
 * DataFrame.dispose(prices);
 * DataFrame.toColumnsSync(received); // { price: [4, null] }
 * @category Memory
 */
export function receive<S = any>(token: FrameToken<S>): DataFrame<S> {
  if (typeof token !== "string" || !TOKEN.test(token)) throw mustBe("receive: the token", "one that share gave", token);
  return published(new Frame((owner) => native.build({ Shared: token }, owner), { held: true }));
}

const TOKEN = /^pipeframe:[0-9a-f]{32}$/;
