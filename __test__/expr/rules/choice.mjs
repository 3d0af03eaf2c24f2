import { Expr, lit, pipe } from "pipeframe";
import { columns } from "../../support/columns.mjs";
import { failure } from "../../support/failures.mjs";
import { scale } from "../../support/matchers.mjs";
import { evaluates, refuses, rule } from "../../support/rules.mjs";
import { MAX, date, range } from "../../support/values.mjs";

const { a, b, c, big, x, y, price, p, q, s, part, day } = columns;
const parsed = pipe(s, Expr.cast("Int64"));
const CAST_FAILED = failure("CAST_FAILED");

export default [
  rule(
    "cond takes the first true branch; null is not true",
    evaluates,
    Expr.cond(
      [
        [p, "p"],
        [q, "q"],
      ],
      "none",
    ),
    "String",
    [
      [{ p: true, q: true }, "p"],
      [{ p: false, q: true }, "q"],
      [{ p: null, q: true }, "q"],
      [{ p: null, q: null }, "none"],
    ],
  ),
  rule(
    "cond's branches meet in one type",
    evaluates,
    Expr.cond(
      [
        [p, a],
        [q, null],
      ],
      0.5,
    ),
    "Float64",
    [
      [{ p: true, a: 2 }, 2],
      [{ p: true, a: null }, null],
      [{ q: true, a: 2 }, null],
      [{ a: 2 }, 0.5],
    ],
  ),
  rule("cond fails only on a row that takes the branch", evaluates, Expr.cond([[p, parsed]], -1), "Int64", [
    [{ p: true, s: "7" }, 7],
    [{ p: false, s: "seven" }, -1],
    [{ p: null, s: "seven" }, -1],
    [{ p: true, s: "seven" }, CAST_FAILED],
  ]),
  rule("cond guards its default", evaluates, Expr.cond([[p, big]], pipe(big, Expr.add(1))), "BigInt", [
    [{ p: true, big: MAX }, MAX],
    [{ p: false, big: 1n }, 2n],
    [{ p: null, big: MAX }, failure("OVERFLOW")],
  ]),
  rule(
    "cond guards its later conditions",
    evaluates,
    Expr.cond(
      [
        [p, 1],
        [pipe(parsed, Expr.gt(0)), 2],
      ],
      3,
    ),
    "Int64",
    [
      [{ p: true, s: "seven" }, 1],
      [{ p: false, s: "7" }, 2],
      [{ p: false, s: "seven" }, CAST_FAILED],
    ],
  ),
  rule("cond guards a branch inside a branch", evaluates, Expr.cond([[p, Expr.cond([[q, 0]], parsed)]], -1), "Int64", [
    [{ p: false, q: false, s: "seven" }, -1],
    [{ p: true, q: true, s: "seven" }, 0],
    [{ p: true, q: false, s: "7" }, 7],
  ]),
  rule("cond guards a constant", evaluates, Expr.cond([[p, pipe(lit("seven"), Expr.cast("Int64"))]], 0), "Int64", [
    [{ p: false }, 0],
    [{ p: true }, CAST_FAILED],
  ]),
  rule(
    "match takes the first equal value, or null",
    evaluates,
    pipe(
      a,
      Expr.match([
        [1, "one"],
        [b, "b"],
      ]),
    ),
    "String",
    [
      [{ a: 1, b: 1 }, "one"],
      [{ a: 2, b: 2 }, "b"],
      [{ a: 3, b: 2 }, null],
    ],
  ),
  rule(
    "match finds NaN but not null",
    evaluates,
    pipe(
      x,
      Expr.match(
        [
          [NaN, "NaN"],
          [null, "null"],
        ],
        "else",
      ),
    ),
    "String",
    [
      [{ x: NaN }, "NaN"],
      [{ x: null }, "else"],
      [{ x: 1 }, "else"],
    ],
  ),

  rule("fillNull fills only null", evaluates, pipe(x, Expr.fillNull(y)), "Float64", [
    [{ x: null, y: 2 }, 2],
    [{ x: 0, y: 2 }, 0],
    [{ x: NaN, y: 2 }, NaN],
    [{ x: null, y: null }, null],
  ]),
  rule("fillNull evaluates its default only for null", evaluates, pipe(a, Expr.fillNull(parsed)), "Int64", [
    [{ a: 1, s: "seven" }, 1],
    [{ a: null, s: "7" }, 7],
    [{ a: null, s: "seven" }, CAST_FAILED],
  ]),
  rule("fillNull of a Decimal stays exact", evaluates, pipe(price, Expr.fillNull(0.1)), scale(2), [
    [{ price: null }, "0.10"],
    [{ price: "2.50" }, "2.50"],
  ]),
  rule("fillNull reads text as a date beside a Date", evaluates, pipe(day, Expr.fillNull("2000-01-01")), "Date", [
    [{ day: null }, date("2000-01-01")],
  ]),
  rule("coalesce stops at the first value", evaluates, Expr.coalesce([a, b, parsed]), "Int64", [
    [{ a: 1, b: 2, s: "seven" }, 1],
    [{ b: 2, s: "seven" }, 2],
    [{ s: "7" }, 7],
    [{}, null],
  ]),
  rule("nullIf is null where the two are equal", evaluates, pipe(s, Expr.nullIf(part)), "String", [
    [{ s: "n/a", part: "n/a" }, null],
    [{ s: "kept", part: "n/a" }, "kept"],
    [{ s: "kept", part: null }, "kept"],
    [{ s: null, part: "n/a" }, null],
  ]),
  rule("nullIf may be chained 40 times", evaluates, pipe(a, ...range(40, (n) => Expr.nullIf(n))), "Int64", [
    [{ a: 0 }, null],
    [{ a: 39 }, null],
    [{ a: 40 }, 40],
  ]),
  rule("nullIf finds NaN", evaluates, pipe(x, Expr.nullIf(NaN)), "Float64", [
    [{ x: NaN }, null],
    [{ x: 1 }, 1],
  ]),

  rule("greatest skips nulls", evaluates, Expr.greatest([a, b, c]), "Int64", [
    [{ a: 1, b: 3, c: 2 }, 3],
    [{ b: -1 }, -1],
    [{}, null],
  ]),
  rule("NaN is greatest", evaluates, Expr.greatest([x, y]), "Float64", [
    [{ x: NaN, y: Infinity }, NaN],
    [{ x: 1, y: NaN }, NaN],
  ]),
  rule("least skips nulls, and takes NaN last", evaluates, Expr.least([x, y]), "Float64", [
    [{ x: 2, y: 1 }, 1],
    [{ x: NaN, y: Infinity }, Infinity],
    [{ x: NaN, y: null }, NaN],
    [{}, null],
  ]),
  rule("least orders text by code point", evaluates, Expr.least([s, part]), "String", [
    [{ s: "😀", part: "\uff5e" }, "\uff5e"],
  ]),

  rule("choices must meet in one type", refuses, failure("TYPE_MISMATCH"), [
    () => Expr.cond([[p, 1]], "none"),
    () => Expr.cond([[a, 1]], 0),
    () => pipe(a, Expr.match([["one", 1]])),
    () => pipe(a, Expr.fillNull("none")),
    () => Expr.coalesce([s, a]),
    () => Expr.greatest([s, a]),
  ]),
  rule("cond needs pairs and a default", refuses, failure("INVALID_ARGUMENT"), [
    () => Expr.cond([[p, 1]]),
    () => Expr.cond([p, 1], 0),
    () => Expr.cond([[p]], 0),
  ]),
];
