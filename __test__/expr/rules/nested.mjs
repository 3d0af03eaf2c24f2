import { Expr, pipe } from "pipeframe";
import { columns } from "../../support/columns.mjs";
import { failure } from "../../support/failures.mjs";
import { evaluates, refuses, rule } from "../../support/rules.mjs";

const { a, b, x, s, ints, words, person } = columns;

export default [
  rule("list keeps nulls, and its items meet in one type", evaluates, Expr.list([a, x, 1]), { List: "Float64" }, [
    [{ a: 2, x: 0.5 }, [2, 0.5, 1]],
    [{}, [null, null, 1]],
  ]),
  rule("a list of lists stays nested", evaluates, Expr.list([ints, Expr.list([a])]), { List: { List: "Int64" } }, [
    [{ ints: [1, 2], a: 3 }, [[1, 2], [3]]],
    [{}, [null, [null]]],
  ]),
  rule("struct is never null", evaluates, Expr.struct({ n: a, é: s }), { Struct: { n: "Int64", é: "String" } }, [
    [
      { a: 1, s: "one" },
      { n: 1, é: "one" },
    ],
    [{}, { n: null, é: null }],
  ]),
  rule("get gives a struct's field", evaluates, pipe(person, Expr.get("age")), "Int64", [
    [{ person: { name: "Ines", age: 41 } }, 41],
    [{ person: { name: "Ines", age: null } }, null],
    [{ person: null }, null],
  ]),
  rule("get counts a list's items from 1", evaluates, pipe(words, Expr.get(2)), "String", [
    [{ words: ["a", "b", "c"] }, "b"],
    [{ words: ["a", null] }, null],
    [{ words: ["a"] }, null],
    [{ words: [] }, null],
    [{ words: null }, null],
  ]),
  rule("get takes a position from a column", evaluates, pipe(ints, Expr.get(a)), "Int64", [
    [{ ints: [10, 20], a: 1 }, 10],
    [{ ints: [10, 20], a: 2 }, 20],
    [{ ints: [10, 20], a: 0 }, null],
    [{ ints: [10, 20], a: 2 ** 32 + 1 }, null],
    [{ ints: [10, 20], a: null }, null],
  ]),
  rule("get reaches through levels", evaluates, pipe(Expr.struct({ l: ints }), Expr.get("l"), Expr.get(1)), "Int64", [
    [{ ints: [7] }, 7],
  ]),
  rule("listLength counts nulls too", evaluates, pipe(ints, Expr.listLength), "Int64", [
    [{ ints: [1, null] }, 2],
    [{ ints: [] }, 0],
    [{ ints: null }, null],
  ]),
  rule("listContains has three-valued logic", evaluates, pipe(ints, Expr.listContains(b)), "Boolean", [
    [{ ints: [1, null], b: 1 }, true],
    [{ ints: [1, 2], b: 3 }, false],
    [{ ints: [], b: 3 }, false],
    [{ ints: [1, null], b: 3 }, null],
    [{ ints: [1, 2], b: null }, null],
    [{ ints: null, b: 1 }, null],
  ]),
  rule("listJoin skips nulls", evaluates, pipe(words, Expr.listJoin("·")), "String", [
    [{ words: ["α", null, "", "β"] }, "α··β"],
    [{ words: [] }, ""],
    [{ words: null }, null],
  ]),

  rule("get names the nearest field", refuses, failure("COLUMN_NOT_FOUND", '"nmae"', '"name"'), [
    () => pipe(person, Expr.get("nmae")),
  ]),
  rule("list functions take only lists", refuses, failure("TYPE_MISMATCH"), [
    () => pipe(a, Expr.get(1)),
    () => pipe(ints, Expr.get("name")),
    () => pipe(s, Expr.listLength),
    () => pipe(ints, Expr.listContains("1")),
    () => Expr.list([a, s]),
  ]),
];
