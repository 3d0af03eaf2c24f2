// The functions of text that work on many rows' bytes at once, against JS on each row.

import test from "ava";
import fc from "fast-check";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { expectEqual, forAll } from "pipeframe/testing";
import { checks } from "../../support/checks.mjs";
import { valuesOf } from "../../support/frames.mjs";

const textOf = (letters, maxLength) => fc.string({ unit: fc.constantFrom(...letters), maxLength, size: "max" });
const column = fc.oneof(
  ...[" aAb", " aAbÉ\u2003"].map((it) => fc.array(fc.option(textOf(it, 40)), { maxLength: 30, size: "max" })),
);

test("trim, case and contains see each row alone, in any order of the rows", checks, () => {
  const holds = (texts, part, isReversed) => {
    const given = DataFrame.fromColumns({ s: texts, n: [...texts.keys()] }, { schema: { s: "String" } });
    const frame = isReversed ? DataFrame.sort("n", { descending: true })(given) : given;
    for (const [steps, compute] of [
      [[Expr.strTrim], (text) => text.trim()],
      [[Expr.strUpper], (text) => text.toUpperCase()],
      [[Expr.strContains(part)], (text) => text.includes(part)],
      [[Expr.strTrim, Expr.strLower, Expr.strContains(part)], (text) => text.trim().toLowerCase().includes(part)],
    ]) {
      const expected = (isReversed ? texts.toReversed() : texts).map((text) => (text === null ? null : compute(text)));
      expectEqual(expected, valuesOf(frame, pipe(col("s"), ...steps)));
    }
  };
  forAll([column, textOf(" ab", 5), fc.boolean()], holds, { seed: 8, runs: 200 });
});
