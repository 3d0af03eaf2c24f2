// Expected errors: a code, and the parts that the message must have.

import { PipeframeError } from "pipeframe";

export class Failure {
  constructor(code, parts) {
    this.code = code;
    this.parts = parts;
  }
}

/** `code` may be a matcher. Each part is a text that the message contains, or a pattern that it matches. */
export const failure = (code, ...parts) => new Failure(code, parts);

/** `action` throws at once. Gives the error. */
export const throws = (t, action, expected, label = String(action)) =>
  checked(t, t.throws(action, undefined, label), expected, label);

/** `action` returns a Promise, without throwing, and that rejects. Gives the error. */
export const rejects = async (t, action, expected, label = String(action)) =>
  checked(t, await t.throwsAsync(action(), undefined, label), expected, label);

/** `action` throws or rejects, for mistakes that either a verb or a terminal may find. Gives the error. */
export const fails = (t, action, expected) => rejects(t, async () => action(), expected, String(action));

function checked(t, error, { code, parts }, label) {
  const context = `${label}\n${error.code}: ${error.message}`;
  t.true(error instanceof PipeframeError, context);
  t.is(error.name, "PipeframeError");
  if (typeof code === "string") t.is(error.code, code, context);
  else t.true(code.accepts(error.code), `Not ${code.description}: ${context}`);
  for (const part of parts) {
    if (part instanceof RegExp) t.regex(error.message, part, context);
    else t.true(error.message.includes(part), `The message lacks ${part}: ${context}`);
  }
  return error;
}
