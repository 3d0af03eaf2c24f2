// Converts expressions to and from the wire format of the addon. Frames and JS functions stay in JS, and only their ids
// are sent.

import { PipeframeError } from "../error";
import type * as wire from "../generated/wire";
import { handleOf } from "../handle";
import { decodeValue } from "../literals";
import { decodeType, encodeType } from "../schema";
import { type Cluster, NO_FUNCTIONS, type Functions, type UserFunction } from "../task";
import type { FunctionInfo } from "../typing/expr";
import type { ExprNode } from "../typing/nodes";
import { fold, placeChildren } from "./children";
import { checkLimits, encodedValue, make, type Node } from "./node";
import { infoOf, userFunctionOf } from "./udf-registry";

/** Serializes the arguments of one request to the addon, and records the frames and functions that they refer to. */
export class Serializer {
  /** The cluster that the request's frames run on, or undefined if all are local. */
  cluster: Cluster | undefined;
  readonly #caller: string;
  readonly #frames = new Map<wire.FrameId, unknown>();
  /**
   * The functions of the first frame that has any. They are shared, so that a verb's cost does not grow with the plan.
   */
  #inherited = NO_FUNCTIONS;
  readonly #added = new Map<number, UserFunction>();
  #size = 0;

  constructor(caller: string) {
    this.#caller = caller;
  }

  /** Every function that the expressions and frames so far call. */
  get functions(): Functions {
    return this.#added.size === 0 ? this.#inherited : new Map([...this.#inherited, ...this.#added]);
  }

  frame(frame: unknown): wire.FrameId {
    const { id, functions, cluster } = handleOf(frame, this.#caller);
    if (cluster && (this.cluster ??= cluster) !== cluster) {
      throw new PipeframeError(
        "UNSUPPORTED",
        `${this.#caller}: the frames are on different connections. Collect one first.`,
      );
    }
    this.#frames.set(id, frame);
    if (this.#inherited.size === 0) this.#inherited = functions;
    else if (functions !== this.#inherited) for (const own of functions.values()) this.userFunction(own);
    return id;
  }

  userFunction(own: UserFunction): wire.Udf {
    const { id } = own.declared;
    if (id !== undefined && !this.#inherited.has(id)) this.#added.set(id, own);
    return own.declared;
  }

  expr(node: Node): wire.Expr {
    this.#size += checkLimits(node, this.#caller, this.#size);
    return fold<Node, wire.Expr>(node, {
      leave: (part, children) => ({ ...part, ...this.#encodeOwn(part), ...placeChildren(part, children) }) as wire.Expr,
    });
  }

  exprs(nodes: readonly Node[]): wire.Expr[] {
    return nodes.map((node) => this.expr(node));
  }

  /** Makes the request. Its frames stay reachable until it returns, since the addon frees those that are not. */
  send<Answer>(request: () => Answer): Answer {
    const answer = request();
    this.#frames.clear();
    return answer;
  }

  /** Decodes an expression that the addon derived from the ones that this serializer encoded. */
  decode(expr: wire.Expr): Node {
    return fold<wire.Expr, Node>(expr, {
      leave: (part, children) =>
        make({ ...part, ...this.#decodeOwn(part), ...placeChildren(part, children) } as ExprNode),
    });
  }

  /** Encodes the fields that differ in the wire format, other than the node's children. */
  #encodeOwn(node: Node): object {
    return {
      ...(node.kind === "Literal" && { value: encodedValue(node) }),
      ...("type" in node && { type: encodeType(node.type, this.#caller) }),
      ...("dataType" in node && { dataType: encodeType(node.dataType, this.#caller) }),
      ...("subquery" in node && { subquery: this.frame(node.subquery) }),
      ...("fun" in node && typeof node.fun === "object" && { fun: this.#encodeFunction(node.fun) }),
    };
  }

  #decodeOwn(expr: wire.Expr): object {
    return {
      ...(expr.kind === "Literal" && { value: decodeValue(expr.value) }),
      ...("type" in expr && expr.type && { type: decodeType(expr.type) }),
      ...("dataType" in expr && { dataType: decodeType(expr.dataType) }),
      ...("subquery" in expr && { subquery: known(this.#frames.get(expr.subquery)) }),
      ...("fun" in expr && typeof expr.fun === "object" && { fun: this.#decodeFunction(expr.fun) }),
      ...("windowFrame" in expr && { windowFrame: Object.freeze(expr.windowFrame) }),
    };
  }

  #encodeFunction(info: FunctionInfo): wire.Udf {
    return this.userFunction(known(userFunctionOf(info)));
  }

  #decodeFunction({ id }: wire.Udf): FunctionInfo {
    return infoOf(known(id === undefined ? undefined : (this.#added.get(id) ?? this.#inherited.get(id))));
  }
}

function known<T>(found: T | undefined): T {
  if (found !== undefined) return found;
  throw new PipeframeError(
    "INTERNAL",
    "an expression refers to a frame or function that is not known. Please report this.",
  );
}
