// Random regexes, against RegExp. The texts stay below U+10000, where code points and UTF-16 units are the same.

import test from "ava";
import fc from "fast-check";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { expectEqual, forAll } from "pipeframe/testing";
import { checks } from "../../support/checks.mjs";
import { valuesOf } from "../../support/frames.mjs";

const anyOf = (...lists) => fc.constantFrom(...lists.flatMap((list) => list.split(" ")));
const joined = (part, lengths, separator = "") => fc.array(part, lengths).map((parts) => parts.join(separator));
const inTurn = (...parts) => fc.tuple(...parts).map((texts) => texts.join(""));

const character = anyOf(
  "a a b b k s ß . [ab] [^a] [a-z] [+--] [] [^]",
  "\\d \\w \\W \\s \\S \\n \\r \\cJ \\x41 \\u212a \\p{Lu}",
);
const annexB = anyOf("\\A \\z \\a \\c \\101 \\u ] [.-\\w] [[:alpha:]] [\\b\\B]");
const quantifier = fc.constantFrom("", "", "", "", "*", "+", "?", "*?", "+?", "??", "{2}", "{0,2}");

/** A pattern over `atom` whose groups nest at most `depth` deep. */
function patternOf(atom, depth) {
  const group = () => inTurn(anyOf("( (?:"), patternOf(atom, depth - 1), fc.constant(")"));
  const repeated = inTurn(depth === 0 ? atom : fc.oneof(atom, group()), quantifier);
  const term = fc.oneof({ arbitrary: repeated, weight: 5 }, { arbitrary: anyOf("^ $ \\b \\B"), weight: 1 });
  return joined(joined(term, { maxLength: 3 }), { minLength: 1, maxLength: 2 }, "|");
}

const flags = fc.subarray([..."gims"]).map((letters) => letters.join(""));
const regex = fc.oneof(
  fc.tuple(patternOf(fc.oneof(character, character, annexB), 2), flags),
  fc.tuple(patternOf(character, 2), inTurn(flags, fc.constant("u"))),
);
const text = joined(fc.constantFrom(..."aaabbAkz1-,] ß\u017f\u212a\ufeff\n\r\u2028", "\r\n"), { maxLength: 5 });
const template = joined(anyOf("$& $1 $2 $01 $10 $0 $` $' $$ $< -"), { maxLength: 3 });

test("a regex matches, captures and replaces as a RegExp does", checks, () => {
  const holds = ([source, letters], texts, replacement) => {
    // A RegExp with the flag `g` remembers where it stopped, so each use takes a new one.
    const fresh = () => new RegExp(source, letters);
    const groups = new RegExp(`${source}|`, letters).exec("").length;
    const frame = DataFrame.fromColumns({ s: texts }, { schema: { s: "String" } });
    const agrees = (step, compute) => expectEqual(texts.map(compute), valuesOf(frame, pipe(col("s"), step)));

    agrees(Expr.strMatches(fresh()), (it) => fresh().test(it));
    agrees(Expr.strReplaceRegex(fresh(), replacement), (it) => it.replace(fresh(), replacement));
    for (let group = 0; group < Math.min(groups, 4); group++) {
      agrees(Expr.strExtract(fresh(), group), (it) => fresh().exec(it)?.[group] ?? null);
    }
  };
  forAll([regex, fc.array(text, { minLength: 8, maxLength: 8 }), template], holds, { seed: 16, runs: 300 });
});
