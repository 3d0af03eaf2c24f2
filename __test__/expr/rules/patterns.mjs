import { Expr, pipe } from "pipeframe";
import { columns } from "../../support/columns.mjs";
import { failure } from "../../support/failures.mjs";
import { oneOf } from "../../support/matchers.mjs";
import { evaluates, refuses, rule } from "../../support/rules.mjs";

const { a, s, part } = columns;

export default [
  rule("like matches the whole text, with % and _", evaluates, pipe(s, Expr.like(part)), "Boolean", [
    [{ s: "report", part: "re%" }, true],
    [{ s: "report", part: "%por%" }, true],
    [{ s: "report", part: "r%t" }, true],
    [{ s: "report", part: "port" }, false],
    [{ s: "report", part: "RE%" }, false],
    [{ s: "aba", part: "ab%ba" }, false],
    [{ s: "🦀", part: "_" }, true],
    [{ s: "", part: "_" }, false],
    [{ s: "", part: "%" }, true],
    [{ s: "a\nb\n", part: "a_b%" }, true],
    [{ s: null, part: "%" }, null],
    [{ s: "report", part: null }, null],
  ]),
  rule("like has no other special characters but \\", evaluates, pipe(s, Expr.like(part)), "Boolean", [
    [{ s: "abc", part: "a.c" }, false],
    [{ s: "[a]+(", part: "[a]+(" }, true],
    [{ s: "50%", part: "50\\%" }, true],
    [{ s: "500", part: "50\\%" }, false],
    [{ s: "a-b", part: "a\\_b" }, false],
  ]),
  rule("notLike is the negation of like", evaluates, pipe(s, Expr.notLike("a%")), "Boolean", [
    [{ s: "ab" }, false],
    [{ s: "ba" }, true],
    [{ s: null }, null],
  ]),
  rule("ilike ignores case in any script", evaluates, pipe(s, Expr.ilike("éc%Я")), "Boolean", [
    [{ s: "ÉCOLE я" }, true],
    [{ s: "ecole я" }, false],
    [{ s: null }, null],
  ]),

  rule("strMatches finds a pattern anywhere", evaluates, pipe(s, Expr.strMatches(part)), "Boolean", [
    [{ s: "order 42", part: "\\d+" }, true],
    [{ s: "order 42", part: "^\\d+$" }, false],
    [{ s: "Order", part: "order" }, false],
    [{ s: null, part: "a" }, null],
    [{ s: "a", part: null }, null],
  ]),
  rule("the flag i ignores case", evaluates, pipe(s, Expr.strMatches(/^é/i)), "Boolean", [
    [{ s: "École" }, true],
    [{ s: "ecole" }, false],
  ]),
  rule("\\d and \\w are ASCII, as in JS", evaluates, pipe(s, Expr.strMatches(/^\d\w$/)), "Boolean", [
    [{ s: "1a" }, true],
    [{ s: "٣a" }, false],
    [{ s: "1é" }, false],
  ]),
  rule("a RegExp may hold a slash", evaluates, pipe(s, Expr.strMatches(/a\/b/)), "Boolean", [[{ s: "a/b" }, true]]),

  rule("strExtract gives the first match, or null", evaluates, pipe(s, Expr.strExtract(/\d+/)), "String", [
    [{ s: "№12 of 34" }, "12"],
    [{ s: "none" }, null],
    [{ s: null }, null],
  ]),
  rule("strExtract gives the numbered group", evaluates, pipe(s, Expr.strExtract("(\\d+)(?:-(\\d+))?", 2)), "String", [
    [{ s: "10-20" }, "20"],
    [{ s: "10" }, null],
  ]),
  rule("strExtract gives the named group", evaluates, pipe(s, Expr.strExtract(/(a)(?<rest>b+)/, "rest")), "String", [
    [{ s: "abb" }, "bb"],
  ]),
  rule("group 0 is the whole match", evaluates, pipe(s, Expr.strExtract(/(a)b/i, 0)), "String", [
    [{ s: "xABx" }, "AB"],
  ]),

  rule("ilike takes the three sigmas for one", evaluates, pipe(s, Expr.ilike("%οσ")), "Boolean", [
    [{ s: "ΟΔΟΣ" }, true],
    [{ s: "οδος" }, true],
  ]),
  rule("strReplaceRegex replaces the first match", evaluates, pipe(s, Expr.strReplaceRegex("\\d", "#")), "String", [
    [{ s: "a1b2" }, "a#b2"],
    [{ s: "ab" }, "ab"],
    [{ s: null }, null],
  ]),
  rule("the flag g replaces every match", evaluates, pipe(s, Expr.strReplaceRegex(/a/gi, "🦀")), "String", [
    [{ s: "aAb" }, "🦀🦀b"],
  ]),
  rule("an empty match may follow another", evaluates, pipe(s, Expr.strReplaceRegex(/a*/g, "-")), "String", [
    [{ s: "baaac" }, "-b--c-"],
    [{ s: "x😀y" }, "-x-😀-y-"],
    [{ s: "" }, "-"],
  ]),
  rule("a replacement has JS's $ forms", evaluates, pipe(s, Expr.strReplaceRegex(/(a)(b)/, part)), "String", [
    [{ s: "xaby", part: "$2$1" }, "xbay"],
    [{ s: "xaby", part: "$1st" }, "xasty"],
    [{ s: "xaby", part: "[$&]" }, "x[ab]y"],
    [{ s: "xaby", part: "$$1" }, "x$1y"],
    [{ s: "xaby", part: null }, null],
  ]),

  rule("a hyphen in a class is read as in JS", evaluates, pipe(s, Expr.strExtract(/[+--][.-\w]/)), "String", [
    [{ s: "-a" }, "-a"],
    [{ s: ",-" }, ",-"],
    [{ s: "+:" }, null],
  ]),
  rule("\\s is the white space of JS", evaluates, pipe(s, Expr.strMatches(/^\s/)), "Boolean", [
    [{ s: "\ufeffid" }, true],
    [{ s: "\u0085id" }, false],
  ]),
  rule("without u, no other letter folds into ASCII", evaluates, pipe(s, Expr.strMatches(/[a-z]/i)), "Boolean", [
    [{ s: "K" }, true],
    [{ s: "\u212a" }, false],
    [{ s: "\u017f" }, false],
  ]),
  rule("with u, the Kelvin sign is a k", evaluates, pipe(s, Expr.strMatches(/\bk\b/iu)), "Boolean", [
    [{ s: "5 \u212a" }, true],
    [{ s: "k\u212a" }, false],
  ]),
  rule("a dot takes no line end", evaluates, pipe(s, Expr.strExtract(/.+/)), "String", [
    [{ s: "a\rb" }, "a"],
    [{ s: "a\u2028b" }, "a"],
  ]),
  rule("with m, a line begins after every line end", evaluates, pipe(s, Expr.strExtract(/^[^a]+/m)), "String", [
    [{ s: "a\u2029b" }, "b"],
    [{ s: "a\r\nb" }, "\nb"],
  ]),
  rule("the flag v has sets and strings", evaluates, pipe(s, Expr.strExtract(/[[\p{L}--[a-z]]\q{ab}]+/v)), "String", [
    [{ s: "xÉabc" }, "Éab"],
    [{ s: "a-[" }, null],
  ]),
  rule("a property may have a long count", evaluates, pipe(s, Expr.strMatches(/^\p{L}{1,255}$/u)), "Boolean", [
    [{ s: "Zoë" }, true],
    [{ s: "Zoë 2" }, false],
  ]),
  rule("a group holds only the last round", evaluates, pipe(s, Expr.strExtract(/(?:(a)|b)+/, 1)), "String", [
    [{ s: "ba" }, "a"],
    [{ s: "ab" }, null],
  ]),
  rule("an optional round cannot be empty", evaluates, pipe(s, Expr.strExtract(/x(a*)?/, 1)), "String", [
    [{ s: "xaa" }, "aa"],
    [{ s: "x" }, null],
  ]),
  rule(
    "a RegExp has no forms of other dialects",
    evaluates,
    // oxlint-disable-next-line no-useless-escape -- JS reads this escape as the letter
    pipe(s, Expr.strMatches(/\A\p{L}[[:digit:]]/)),
    "Boolean",
    [
      [{ s: "Ap{L}d]" }, true],
      [{ s: "é1" }, false],
    ],
  ),
  rule("a string has forms of other dialects", evaluates, pipe(s, Expr.strMatches(part)), "Boolean", [
    [{ s: "é1", part: "\\A\\p{L}[[:digit:]]\\z" }, true],
    [{ s: "ABC", part: "(?i)abc" }, true],
    [{ s: "]", part: "[]a]" }, true],
  ]),
  rule("a RegExp's range to U+FFFF takes an emoji", evaluates, pipe(s, Expr.strExtract(/[\u0080-\uffff]+/)), "String", [
    [{ s: "aé😀b" }, "é😀"],
  ]),
  rule("a replacement has the text around", evaluates, pipe(s, Expr.strReplaceRegex(/b/, "[$'$`]")), "String", [
    [{ s: "abc" }, "a[ca]c"],
  ]),
  rule("an unknown name is empty", evaluates, pipe(s, Expr.strReplaceRegex(/(?<x>b)/, "[$<x>$<y>]")), "String", [
    [{ s: "abc" }, "a[b]c"],
  ]),

  rule("a huge or deep regex is refused", refuses, failure("LIMIT_EXCEEDED"), [
    () => pipe(s, Expr.strMatches("((a{1000}){1000}){1000}")),
    () => pipe(s, Expr.strMatches("(".repeat(100_000))),
  ]),
  rule("half of a surrogate pair is refused", refuses, failure("INVALID_ARGUMENT"), [
    () => pipe(s, Expr.strMatches(/[\ud800-\udbff][\udc00-\udfff]/)),
  ]),
  rule("a broken regex is refused", refuses, failure("INVALID_ARGUMENT"), [
    () => pipe(s, Expr.strMatches("(")),
    () => pipe(s, Expr.strExtract("[a")),
    () => pipe(s, Expr.strReplaceRegex("*", "")),
  ]),
  rule("look-around and back-references are refused", refuses, failure(oneOf("INVALID_ARGUMENT", "UNSUPPORTED")), [
    () => pipe(s, Expr.strMatches(/a(?=b)/)),
    () => pipe(s, Expr.strMatches(/(a)\1/)),
  ]),
  rule("patterns match only text", refuses, failure("TYPE_MISMATCH"), [
    () => pipe(a, Expr.like("1%")),
    () => pipe(a, Expr.strMatches(/1/)),
  ]),
];
