import { DataFrame, Expr, col, lit, pipe, type Decimal, type FrameWith, type Time } from "pipeframe";
import { anyExpr, anyFrame, columnsOf, customers, file, mixed, typeOf } from "./support.mjs";

const repeat = Expr.udf({ name: "repeat", args: ["String", "Int64"], returns: "String" }, (text, times) => {
  typeOf(text).is<string | null>();
  typeOf(times).is<number | null>();
  return text?.repeat(times ?? 0);
});

type Results = {
  sum: number;
  big: bigint;
  either: number | bigint;
  cost: Decimal | number;
  ratio: number;
  floor: number;
  trues: number;
  days: number;
  earlier: Date;
  hour: number;
  filled: Date;
  zeroed: bigint;
  first: string;
  band: Decimal;
  word: string;
  test: boolean;
  parts: string[];
  tag: string;
  x: number;
  pair: number[];
  record: { at: Date; one: number };
  gathered: Date[];
  before: string;
  moving: number;
  parsed: Time[];
  own: string;
};

// Each function gives the same type inside a pipe, where the schema is known, and in a step that meets it later.
const inside = pipe(
  mixed,
  DataFrame.select([
    pipe(col("n"), Expr.add(1), Expr.mul(col("n")), Expr.mod(2), Expr.neg, Expr.abs, Expr.round(1), Expr.named("sum")),
    pipe(col("big"), Expr.add(1), Expr.intDiv(2n), Expr.sum, Expr.named("big")),
    pipe(col("big"), Expr.mul(col("n")), Expr.named("either")),
    pipe(col("cost"), Expr.mul(1.1), Expr.sub(col("n")), Expr.round(2), Expr.floor, Expr.named("cost")),
    pipe(col("cost"), Expr.div(col("big")), Expr.pow(2), Expr.sqrt, Expr.named("ratio")),
    pipe(col("big"), Expr.floor, Expr.named("floor")),
    pipe(col("flag"), Expr.sum, Expr.named("trues")),
    pipe(col("day"), Expr.sub(col("day")), Expr.named("days")),
    pipe(
      col("day"),
      Expr.sub(lit(1000, "Duration")),
      Expr.sub("7 days"),
      Expr.add("1 month"),
      Expr.dtAdd(col("n"), "day"),
      Expr.named("earlier"),
    ),
    pipe(col("clock"), Expr.dtPart("hour"), Expr.named("hour")),
    pipe(col("day"), Expr.fillNull("2024-01-01"), Expr.named("filled")),
    pipe(col("big"), Expr.fillNull(0), Expr.clip(0, 10), Expr.named("zeroed")),
    pipe(Expr.coalesce([null, col("text"), "none"]), Expr.named("first")),
    pipe(
      Expr.cond(
        [
          [col("flag"), 1],
          [pipe(col("n"), Expr.gt(1)), col("cost")],
        ],
        null,
      ),
      Expr.named("band"),
    ),
    pipe(
      col("n"),
      Expr.match([
        [1, "one"],
        [2, col("text")],
      ]),
      Expr.named("word"),
    ),
    pipe(
      Expr.allOf([
        col("flag"),
        pipe(col("text"), Expr.isIn(["a", null])),
        pipe(col("day"), Expr.between("2024-01-01", new Date())),
      ]),
      Expr.named("test"),
    ),
    pipe(
      col("text"),
      Expr.strReplaceRegex(/a/g, col("text")),
      Expr.strSlice(1),
      Expr.strSplit(","),
      Expr.named("parts"),
    ),
    pipe(col("tags"), Expr.get(col("n")), Expr.strUpper, Expr.named("tag")),
    pipe(col("point"), Expr.get("x"), Expr.named("x")),
    pipe(Expr.list([col("n"), 1]), Expr.named("pair")),
    pipe(Expr.struct({ at: col("day"), one: 1 }), Expr.named("record")),
    pipe(col("day"), Expr.toList, Expr.distinct, Expr.where(col("flag")), Expr.named("gathered")),
    pipe(
      col("text"),
      Expr.lag(),
      Expr.over(["n", col("flag")], { orderBy: [pipe(col("day"), Expr.desc)] }),
      Expr.named("before"),
    ),
    pipe(col("n"), Expr.mean, Expr.over("text", { orderBy: "day", range: ["-7 days", 0] }), Expr.named("moving")),
    pipe(col("text"), Expr.tryCast({ List: "Time" }), Expr.named("parsed")),
    pipe(repeat(col("text"), col("n")), Expr.named("own")),
  ]),
);
const stored = DataFrame.select([
  pipe(col("n"), Expr.add(1), Expr.mul(col("n")), Expr.mod(2), Expr.neg, Expr.abs, Expr.round(1), Expr.named("sum")),
  pipe(col("big"), Expr.add(1), Expr.intDiv(2n), Expr.sum, Expr.named("big")),
  pipe(col("big"), Expr.mul(col("n")), Expr.named("either")),
  pipe(col("cost"), Expr.mul(1.1), Expr.sub(col("n")), Expr.round(2), Expr.floor, Expr.named("cost")),
  pipe(col("cost"), Expr.div(col("big")), Expr.pow(2), Expr.sqrt, Expr.named("ratio")),
  pipe(col("big"), Expr.floor, Expr.named("floor")),
  pipe(col("flag"), Expr.sum, Expr.named("trues")),
  pipe(col("day"), Expr.sub(col("day")), Expr.named("days")),
  pipe(
    col("day"),
    Expr.sub(lit(1000, "Duration")),
    Expr.sub("7 days"),
    Expr.add("1 month"),
    Expr.dtAdd(col("n"), "day"),
    Expr.named("earlier"),
  ),
  pipe(col("clock"), Expr.dtPart("hour"), Expr.named("hour")),
  pipe(col("day"), Expr.fillNull("2024-01-01"), Expr.named("filled")),
  pipe(col("big"), Expr.fillNull(0), Expr.clip(0, 10), Expr.named("zeroed")),
  pipe(Expr.coalesce([null, col("text"), "none"]), Expr.named("first")),
  pipe(
    Expr.cond(
      [
        [col("flag"), 1],
        [pipe(col("n"), Expr.gt(1)), col("cost")],
      ],
      null,
    ),
    Expr.named("band"),
  ),
  pipe(
    col("n"),
    Expr.match([
      [1, "one"],
      [2, col("text")],
    ]),
    Expr.named("word"),
  ),
  pipe(
    Expr.allOf([
      col("flag"),
      pipe(col("text"), Expr.isIn(["a", null])),
      pipe(col("day"), Expr.between("2024-01-01", new Date())),
    ]),
    Expr.named("test"),
  ),
  pipe(col("text"), Expr.strReplaceRegex(/a/g, col("text")), Expr.strSlice(1), Expr.strSplit(","), Expr.named("parts")),
  pipe(col("tags"), Expr.get(col("n")), Expr.strUpper, Expr.named("tag")),
  pipe(col("point"), Expr.get("x"), Expr.named("x")),
  pipe(Expr.list([col("n"), 1]), Expr.named("pair")),
  pipe(Expr.struct({ at: col("day"), one: 1 }), Expr.named("record")),
  pipe(col("day"), Expr.toList, Expr.distinct, Expr.where(col("flag")), Expr.named("gathered")),
  pipe(
    col("text"),
    Expr.lag(),
    Expr.over(["n", col("flag")], { orderBy: [pipe(col("day"), Expr.desc)] }),
    Expr.named("before"),
  ),
  pipe(col("n"), Expr.mean, Expr.over("text", { orderBy: "day", range: ["-7 days", 0] }), Expr.named("moving")),
  pipe(col("text"), Expr.tryCast({ List: "Time" }), Expr.named("parsed")),
  pipe(repeat(col("text"), col("n")), Expr.named("own")),
]);
columnsOf(inside).are<Results>();
columnsOf(pipe(mixed, stored)).are<Results>();
pipe(file, stored);
pipe(anyFrame, stored);

// @ts-expect-error: not text
pipe(mixed, DataFrame.select([pipe(col("n"), Expr.strUpper)]));
// @ts-expect-error: a Decimal is not text
pipe(mixed, DataFrame.select([pipe(col("cost"), Expr.strLength)]));
// @ts-expect-error: not a number
pipe(mixed, DataFrame.select([pipe(col("text"), Expr.add(1))]));
// @ts-expect-error: the operand is not a number
pipe(mixed, DataFrame.select([pipe(col("n"), Expr.mul(col("text")))]));
// @ts-expect-error: text is not a number
pipe(mixed, DataFrame.select([pipe(col("n"), Expr.sub("1"))]));
// @ts-expect-error: not a number
pipe(mixed, DataFrame.select([pipe(col("text"), Expr.sum)]));
// @ts-expect-error: text does not compare with a number
pipe(mixed, DataFrame.select([pipe(col("text"), Expr.gt(1))]));
// @ts-expect-error: a number does not compare with text
pipe(mixed, DataFrame.select([pipe(col("n"), Expr.eq("1"))]));
// @ts-expect-error: a number does not compare with a text column
pipe(mixed, DataFrame.select([pipe(col("n"), Expr.eq(col("text")))]));
// @ts-expect-error: a number is not among texts
pipe(mixed, DataFrame.select([pipe(col("n"), Expr.isIn(["a"]))]));
// @ts-expect-error: text cannot stand in for a number
pipe(mixed, DataFrame.select([pipe(col("n"), Expr.fillNull("none"))]));
// @ts-expect-error: not a boolean
pipe(mixed, DataFrame.select([pipe(col("n"), Expr.and(col("flag")))]));
// @ts-expect-error: not a date
pipe(mixed, DataFrame.select([pipe(col("text"), Expr.dtPart("year"))]));
// @ts-expect-error: not a date
pipe(mixed, DataFrame.select([pipe(col("n"), Expr.dtTruncate("day"))]));
// @ts-expect-error: no such unit
pipe(mixed, DataFrame.select([pipe(col("day"), Expr.dtTruncate("days"))]));
pipe(mixed, DataFrame.select([pipe(col("day"), Expr.dtTruncate("2 weeks"), Expr.dtTruncate("1 month"))]));
// @ts-expect-error: no such unit after the count
pipe(mixed, DataFrame.select([pipe(col("day"), Expr.dtTruncate("2 fortnights"))]));
// @ts-expect-error: not a list
pipe(mixed, DataFrame.select([pipe(col("text"), Expr.listLength)]));
// @ts-expect-error: no such field
pipe(mixed, DataFrame.select([pipe(col("point"), Expr.get("y"))]));
// @ts-expect-error: no such key
pipe(mixed, DataFrame.select([pipe(col("n"), Expr.sum, Expr.over(["m"]))]));
// @ts-expect-error: no such sort key
pipe(mixed, DataFrame.select([pipe(col("n"), Expr.sum, Expr.over([], { orderBy: "m" }))]));
// @ts-expect-error: not a boolean
pipe(mixed, DataFrame.select([pipe(col("n"), Expr.sum, Expr.where(col("n")))]));
// @ts-expect-error: no such type
pipe(mixed, DataFrame.select([pipe(col("n"), Expr.cast("Integer"))]));
// @ts-expect-error: it must be called
pipe(mixed, DataFrame.select([pipe(col("n"), Expr.round)]));
// @ts-expect-error: not a boolean
pipe(mixed, DataFrame.select([Expr.cond([[col("n"), 1]], 0)]));
// @ts-expect-error: the branches have no type in common
pipe(mixed, DataFrame.select([Expr.cond([[col("flag"), 1]], "none")]));
// @ts-expect-error: no such column
pipe(mixed, DataFrame.select([Expr.coalesce([col("n"), col("m")])]));
// @ts-expect-error: no such column
pipe(mixed, DataFrame.select([Expr.struct({ a: col("m") })]));
// @ts-expect-error: the first argument is text
pipe(mixed, DataFrame.select([repeat(col("n"), 1)]));
// @ts-expect-error: no such column
pipe(mixed, DataFrame.select([repeat(col("m"), 1)]));
// @ts-expect-error: an argument is missing
pipe(mixed, DataFrame.select([repeat(col("text"))]));

// A bare value is a literal, as a subject too.
pipe(mixed, DataFrame.select([pipe(1, Expr.sub(col("n")))]));

// The schema reaches a column however deep it stands.
pipe(
  mixed,
  DataFrame.withColumns([
    pipe(col("n"), Expr.add(pipe(col("n"), Expr.mul(pipe(col("big"), Expr.abs))))),
    pipe(col("n"), (n) => pipe(n, Expr.add(col("big")))),
    pipe(col("n"), Expr.isIn([col("big"), 1])),
    pipe(col("n"), Expr.fillNull(Expr.greatest([col("n"), Expr.cond([[col("flag"), col("n")]], 0)]))),
    pipe(col("text"), Expr.eq(repeat(Expr.concat([col("text"), "-"]), col("n")))),
    col("n").pipe(Expr.sum, Expr.over([col("flag"), pipe(col("text"), Expr.strLower)])),
  ]),
  DataFrame.groupBy([Expr.groupingSets([[col("flag"), "text"], [col("day")]])]),
);
// @ts-expect-error: no such column
pipe(mixed, DataFrame.select([pipe(col("n"), Expr.sum, Expr.over([col("m")]))]));
// @ts-expect-error: no such column
pipe(mixed, DataFrame.select([col("m").pipe(Expr.abs)]));

// A direction may be applied directly.
pipe(mixed, DataFrame.select([pipe(Expr.rank, Expr.over([], { orderBy: [Expr.desc(col("n"))] }))]));
pipe(Expr.rank, Expr.over([], { orderBy: [Expr.desc(col("x"))] }));
// @ts-expect-error: no such column
pipe(mixed, DataFrame.select([pipe(Expr.rank, Expr.over([], { orderBy: [Expr.desc(col("m"))] }))]));

// Subqueries
const best = Expr.scalar(pipe(customers, DataFrame.select([pipe(col("name"), Expr.max, Expr.named("name"))])));
columnsOf(pipe(mixed, DataFrame.select([pipe(best, Expr.named("best"))]))).are<{ best: string }>();
pipe(
  mixed,
  DataFrame.filterExpr(
    Expr.exists(pipe(customers, DataFrame.filterExpr(pipe(col("customer"), Expr.eq(Expr.outer("n")))))),
  ),
  DataFrame.filterExpr(pipe(col("text"), Expr.notIn(pipe(customers, DataFrame.select(["name"]))))),
);

// Functions of whole arrays
Expr.udf({ name: "twice", args: ["BigInt"], returns: "BigInt", batch: true }, (values) => {
  typeOf(values).is<(bigint | null)[]>();
  return values.map((value) => value && value * 2n);
});
Expr.udaf({ name: "longest", args: [{ Decimal: [5, 2] }], returns: "Int64" }, (values) => {
  typeOf(values).is<(string | null)[]>();
  return values.length;
});
// @ts-expect-error: it returns the wrong type
Expr.udf({ name: "wrong", args: ["Int64"], returns: "String" }, (value) => value);

// The tree
if (anyExpr.kind === "Case") typeOf(anyExpr.elseExpr?.kind).is<Expr["kind"] | undefined>();
pipe(
  col("a"),
  Expr.rewrite({ mutate: (node) => (node.kind === "Column" ? { ...node, name: "b" } : node) }),
  Expr.rewrite({ preVisit: () => "stop", mutate: (expr) => ({ kind: "Not", expr: { kind: "IsNull", expr } }) }),
  Expr.simplify(),
  Expr.castTo("Int64", { b: { NotNull: "Int32" } }),
  Expr.accept({ postVisit: (node) => node.kind }),
);
Expr.fromJSON(Expr.toJSON(repeat("a", 2)), { functions: { repeat } });
// @ts-expect-error: a plain object is not an expression
Expr.toString({ kind: "Column", name: "a" });
// @ts-expect-error: it must be called
pipe(col("a"), Expr.simplify);

// A Decimal stays one beside a bare number. Beside a `number` column it may not, and is a number of some kind.
const priced = pipe(
  mixed,
  DataFrame.select([
    pipe(col("cost"), Expr.mul(1.1), Expr.named("taxed")),
    pipe(col("cost"), Expr.mul(col("n")), Expr.named("total")),
  ]),
);
typeOf(DataFrame.toRowsSync(priced)).is<{ taxed: string | null; total: string | number | null }[]>();
columnsOf(
  pipe(
    priced,
    DataFrame.filterExpr(pipe(col("total"), Expr.gt(1))),
    DataFrame.select((c) => [pipe(c.total, Expr.add(1), Expr.round(2), Expr.sum, Expr.named("sum"))]),
  ),
).are<{ sum: Decimal | number }>();
const byTotal = DataFrame.step((frame: FrameWith<{ total: Decimal }>) => pipe(frame, DataFrame.sort("total")));
pipe(priced, byTotal);
