import test from "ava";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { failure } from "../support/failures.mjs";
import { applied, refusesVerbs, yields, yieldsInAnyOrder } from "../support/frames.mjs";
import { matches, near } from "../support/matchers.mjs";

const { describe, explode, limit, pivot, unnest, unpivot } = DataFrame;

const tagged = { tags: [["a", null], ["é"]], id: [1, 2] };
const people = { id: [1, 2], person: [{ name: "Ines", age: 41 }, null], last: [true, false] };
const wide = { id: [1, 2], q1: [10, null], q2: [0.5, 4], note: ["x", "y"] };
const long = { shop: ["s", "n", "s", "s", "w"], quarter: ["q2", "q1", "q1", "q2", "q3"], units: [1, 2, 4, 8, 16] };
const byQuarter = (values, index = ["shop"]) => pivot({ index, on: "quarter", onValues: ["q1", "q2"], values });

test("explode gives a row for each item", yields, tagged, explode("tags"), { tags: ["a", null, "é"], id: [1, 1, 2] });
test(
  "explode gives no row for an empty or null list",
  yields,
  { tags: [[], null, [7]], id: [1, 2, 3] },
  explode("tags"),
  {
    tags: [7],
    id: [3],
  },
);
test("explode takes no rows", yields, tagged, [limit(0), explode("tags")], { tags: [], id: [] });
test("unnest puts a struct's fields in its place", yields, people, unnest("person"), {
  id: [1, 2],
  name: ["Ines", null],
  age: [41, null],
  last: [true, false],
});

test(
  "unpivot gives a row for each cell, in a common type",
  yieldsInAnyOrder,
  wide,
  unpivot({ index: ["id"], on: ["q1", "q2"] }),
  [
    ["id", "variable", "value"],
    [1, "q1", 10],
    [2, "q1", null],
    [1, "q2", 0.5],
    [2, "q2", 4],
  ],
);
test("unpivot takes names", yields, wide, unpivot({ index: ["id"], on: ["note"], names: ["field", "text"] }), {
  id: [1, 2],
  field: ["note", "note"],
  text: ["x", "y"],
});

test("pivot aggregates each cell, and is null without rows", yields, long, byQuarter(Expr.sum(col("units"))), {
  shop: ["s", "n", "w"],
  q1: [4, 2, null],
  q2: [9, null, null],
});
test("pivot counts 0 without rows", yields, long, byQuarter(Expr.countRows), {
  shop: ["s", "n", "w"],
  q1: [1, 1, 0],
  q2: [2, 0, 0],
});
test("pivot without an index has one row", yields, long, byQuarter(Expr.max(col("units")), []), { q1: [4], q2: [8] });
test("pivot keeps the order of onValues, numbers too", (t) => {
  const years = pivot({ index: ["id"], on: "year", onValues: [2025, 2024], values: Expr.countRows });
  const frame = applied({ id: [1], year: [2024] }, years);
  t.deepEqual(DataFrame.columns(frame), ["id", "2025", "2024"]);
  t.deepEqual(DataFrame.toRowsSync(frame), [{ id: 1, 2025: 0, 2024: 1 }]);
});

test("describe gives floats for numbers and text for the rest", (t) => {
  const frame = applied({ n: [1, 4, null, 7], s: ["b", "a", null, null] }, describe);
  t.deepEqual(DataFrame.schema(frame), { statistic: "String", n: "Float64", s: "String" });
  matches(t, DataFrame.toColumnsSync(frame), {
    statistic: ["count", "nulls", "mean", "std", "min", "25%", "median", "75%", "max"],
    n: [3, 1, 4, near(3), 1, 2.5, 4, 5.5, 7],
    s: ["2", "2", null, null, "a", null, null, null, "b"],
  });
});
test("describe takes no rows", (t) => {
  const { n } = pipe(applied({ n: [1] }, [limit(0), describe]), DataFrame.toColumnsSync);
  t.deepEqual(n, [0, 0, null, null, null, null, null, null, null]);
});

test("reshaping checks types", refusesVerbs, wide, failure("TYPE_MISMATCH"), [
  () => explode("note"),
  () => unnest("note"),
  () => unpivot({ index: ["id"], on: ["q1", "note"] }),
  () => pivot({ index: ["id"], on: "note", onValues: [1], values: Expr.countRows }),
]);
test(
  "unnest overwrites no column",
  refusesVerbs,
  { id: [1], person: [{ id: 2 }] },
  failure("INVALID_ARGUMENT", '"id"'),
  [() => unnest("person")],
);
test("pivot needs an aggregate and its values", refusesVerbs, long, failure("INVALID_ARGUMENT"), [
  () => byQuarter(col("units")),
  () => pivot({ index: ["shop"], on: "quarter", values: Expr.countRows }),
]);
