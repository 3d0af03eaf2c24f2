// Tests written with pipeframe/testing, whose checks throw and which ava does not count by itself.

import test from "ava";

/** A macro for a test that passes unless its body throws. */
export const checks = test.macro((t, body) => t.notThrowsAsync(async () => body(t)));

/** `check` fails with this message: a whole text, its lines, or a pattern. */
export const failsWith = (t, check, message) =>
  t.throwsAsync(async () => check(), {
    name: "AssertionError",
    message: Array.isArray(message) ? message.join("\n") : message,
  });
