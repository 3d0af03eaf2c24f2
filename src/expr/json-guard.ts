// Checks that a stored expression, which may come from anywhere, is plain JSON of bounded size. The addon checks its
// meaning.

import { isPlainObject, mustBe, text } from "../args";
import { PipeframeError } from "../error";
import { MAX_EXPRESSION_DEPTH, MAX_EXPRESSION_NODES, MAX_TYPE_DEPTH } from "../generated/constants";
import { tooDeep } from "./node";

/** A node's children lie at most four levels of JSON below it, and a struct's fields three. */
const MAX_DEPTH = 4 * MAX_EXPRESSION_DEPTH + 3 * MAX_TYPE_DEPTH;
/** A node is an object and a few arrays. */
const MAX_CONTAINERS = 4 * MAX_EXPRESSION_NODES;

/** Returns `json` after checking that `JSON.stringify` can write it without loss and in bounded time. */
export function plainJson(json: unknown, caller: string): unknown {
  const what = `${caller}: each part of the stored expression`;
  const pending: [part: unknown, depth: number, nodes: number][] = [[json, 0, 0]];
  let containers = 0;
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [part, depth, above] = next;
    if (typeof part === "string") {
      text(part, `${caller}: a string`);
    } else if (Array.isArray(part) || isPlainObject(part)) {
      const nodes = "kind" in part ? above + 1 : above;
      if (depth > MAX_DEPTH || nodes > MAX_EXPRESSION_DEPTH) throw tooDeep(caller);
      if (++containers > MAX_CONTAINERS) {
        throw new PipeframeError(
          "LIMIT_EXCEEDED",
          `${caller}: the expression has more than ${MAX_EXPRESSION_NODES} nodes.`,
        );
      }
      for (const member of Object.values(part)) pending.push([member, depth + 1, nodes]);
    } else if (part !== null && typeof part !== "boolean" && !Number.isFinite(part)) {
      throw mustBe(what, "a JSON value", part);
    }
  }
  return json;
}
