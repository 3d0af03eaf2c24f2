import { Expr, pipe } from "pipeframe";
import { columns } from "../../support/columns.mjs";
import { failure } from "../../support/failures.mjs";
import { evaluates, refuses, rule } from "../../support/rules.mjs";

const { a, b, s, part, other } = columns;

export default [
  rule("strLength counts code points", evaluates, pipe(s, Expr.strLength), "Int64", [
    [{ s: "" }, 0],
    [{ s: "naïve" }, 5],
    [{ s: "e\u0301" }, 2],
    [{ s: "🦀🦀" }, 2],
    [{ s: null }, null],
  ]),
  rule("lengths subtract below zero", evaluates, pipe(s, Expr.strLength, Expr.sub(Expr.strLength(part))), "Int64", [
    [{ s: "a", part: "abc" }, -2],
  ]),
  rule("strUpper follows Unicode", evaluates, pipe(s, Expr.strUpper), "String", [
    [{ s: "straße ñ я" }, "STRASSE Ñ Я"],
    [{ s: null }, null],
  ]),
  rule("strLower follows Unicode", evaluates, pipe(s, Expr.strLower), "String", [
    [{ s: "ÀB Я" }, "àb я"],
    [{ s: "ΟΔΟΣ" }, "οδος"],
    [{ s: null }, null],
  ]),
  rule("strTrim removes Unicode white space at the ends", evaluates, pipe(s, Expr.strTrim), "String", [
    [{ s: "\t a  b\r\n" }, "a  b"],
    [{ s: "\u2009\u00a0語\u3000" }, "語"],
    [{ s: " " }, ""],
    [{ s: null }, null],
  ]),

  rule("strContains is literal and minds case", evaluates, pipe(s, Expr.strContains(part)), "Boolean", [
    [{ s: "1+(2", part: "+(" }, true],
    [{ s: "abc", part: "a.c" }, false],
    [{ s: "abc", part: "B" }, false],
    [{ s: "", part: "" }, true],
    [{ s: "abc", part: null }, null],
    [{ s: null, part: "" }, null],
  ]),
  rule("strStartsWith is literal and minds case", evaluates, pipe(s, Expr.strStartsWith(part)), "Boolean", [
    [{ s: "Über", part: "Ü" }, true],
    [{ s: "Über", part: "ü" }, false],
    [{ s: "Über", part: "." }, false],
    [{ s: "Über", part: "" }, true],
    [{ s: "Über", part: null }, null],
    [{ s: null, part: "Ü" }, null],
  ]),
  rule("strEndsWith is literal and minds case", evaluates, pipe(s, Expr.strEndsWith(part)), "Boolean", [
    [{ s: "café", part: "fé" }, true],
    [{ s: "café", part: "É" }, false],
    [{ s: "é", part: "café" }, false],
    [{ s: "café", part: null }, null],
    [{ s: null, part: "é" }, null],
  ]),
  rule("strReplace replaces the first, literally", evaluates, pipe(s, Expr.strReplace(part, other)), "String", [
    [{ s: "a.b.c", part: ".", other: "$&" }, "a$&b.c"],
    [{ s: "ééé", part: "é", other: "" }, "éé"],
    [{ s: "abc", part: "x", other: "y" }, "abc"],
    [{ s: "abc", part: "b", other: null }, null],
    [{ s: null, part: "b", other: "y" }, null],
  ]),
  rule("strReplaceAll replaces each, literally", evaluates, pipe(s, Expr.strReplaceAll(part, other)), "String", [
    [{ s: "a.b.c", part: ".", other: "$1" }, "a$1b$1c"],
    [{ s: "aaa", part: "aa", other: "a" }, "aa"],
    [{ s: "abc", part: null, other: "y" }, null],
  ]),
  rule("concat skips nulls", evaluates, Expr.concat([s, "·", part]), "String", [
    [{ s: "α", part: "β" }, "α·β"],
    [{ s: null, part: "β" }, "·β"],
  ]),
  rule("concat of nulls is empty text", evaluates, Expr.concat([s, part]), "String", [[{}, ""]]),

  rule("strSlice counts code points from 1", evaluates, pipe(s, Expr.strSlice(a, b)), "String", [
    [{ s: "a🦀cd", a: 2, b: 2 }, "🦀c"],
    [{ s: "abcd", a: 3, b: 9 }, "cd"],
    [{ s: "abcd", a: 5, b: 1 }, ""],
    [{ s: "abcd", a: 1, b: 0 }, ""],
    [{ s: "abcd", a: 0, b: 2 }, "a"],
    [{ s: "abcd", a: null, b: 1 }, null],
    [{ s: "abcd", a: 1, b: null }, null],
    [{ s: null, a: 1, b: 1 }, null],
  ]),
  rule("strSlice without a length takes the rest", evaluates, pipe(s, Expr.strSlice(3)), "String", [
    [{ s: "日本語です" }, "語です"],
    [{ s: "ab" }, ""],
  ]),
  rule("strSplit is literal and keeps empty parts", evaluates, pipe(s, Expr.strSplit(part)), { List: "String" }, [
    [{ s: "a.b..", part: "." }, ["a", "b", "", ""]],
    [{ s: "a→→b", part: "→→" }, ["a", "b"]],
    [{ s: "ab", part: "," }, ["ab"]],
    [{ s: null, part: "," }, null],
  ]),
  rule("strPadStart fills to a length in code points", evaluates, pipe(s, Expr.strPadStart(a, part)), "String", [
    [{ s: "7", a: 3, part: "0" }, "007"],
    [{ s: "🦀", a: 3, part: "é" }, "éé🦀"],
    [{ s: "7", a: 4, part: "ab" }, "aba7"],
    [{ s: "7", a: 100, part: "aé" }, `${"aé".repeat(49)}a7`],
    [{ s: "123", a: 3, part: "0" }, "123"],
    [{ s: "7", a: null, part: "0" }, null],
    [{ s: null, a: 3, part: "0" }, null],
  ]),
  rule("strPadEnd fills to a length in code points", evaluates, pipe(s, Expr.strPadEnd(4, ".·")), "String", [
    [{ s: "🦀" }, "🦀.·."],
    [{ s: "" }, ".·.·"],
    [{ s: null }, null],
  ]),
  rule("padding cuts nothing off", evaluates, pipe(s, Expr.strPadStart(2, "0")), "String", [[{ s: "1234" }, "1234"]]),

  rule("jsonGet gives text, or null for no value", evaluates, pipe(s, Expr.jsonGet("$.user.name")), "String", [
    [{ s: '{"user":{"name":"Zo\\u00eb"}}' }, "Zoë"],
    [{ s: '{"user":{"name":12}}' }, "12"],
    [{ s: '{"user":{"name":true}}' }, "true"],
    [{ s: '{"user":{"name":null}}' }, null],
    [{ s: '{"user":{}}' }, null],
    [{ s: "[]" }, null],
    [{ s: null }, null],
  ]),
  rule("a JSON path counts items from 0", evaluates, pipe(s, Expr.jsonGet("$.tags[1]")), "String", [
    [{ s: '{"tags":["a","b"]}' }, "b"],
    [{ s: '{"tags":[0,[1,2]]}' }, "[1,2]"],
    [{ s: '{"tags":["a"]}' }, null],
  ]),

  rule("text functions take no numbers", refuses, failure("TYPE_MISMATCH"), [
    () => pipe(a, Expr.strLength),
    () => pipe(a, Expr.strUpper),
    () => pipe(s, Expr.strContains(a)),
    () => pipe(s, Expr.strSlice(part)),
    () => pipe(a, Expr.strPadStart(3, "0")),
  ]),
];
