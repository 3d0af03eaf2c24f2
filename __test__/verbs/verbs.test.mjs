import test from "ava";
import { DataFrame, Expr, col, lit, pipe } from "pipeframe";
import { failure, throws } from "../support/failures.mjs";
import { applied, refusesVerbs, yields } from "../support/frames.mjs";
import { range } from "../support/values.mjs";

const { concat, drop, dropNulls, filterExpr, limit, rename, sample, select, sort, tail, unique, withColumns } =
  DataFrame;
const [id, k, v] = ["id", "k", "v"].map((name) => col(name));
const as = (name, expr) => pipe(expr, Expr.named(name));

const pair = { id: [1, 2], v: [10, null] };
const five = { id: [1, 2, 3, 4, 5], k: ["b", null, "a", "b", null], v: [2.5, NaN, null, -1, 2.5] };

/** Of `five`, the verbs keep the rows with these ids, in this order. */
const keeps = (t, steps, ids) => yields(t, five, [steps, select(["id"])].flat(), { id: ids });

test("withColumns adds at the end", yields, pair, withColumns([as("a", Expr.neg(id))]), { ...pair, a: [-1, -2] });
test("withColumns replaces in place, and sees only the input", yields, pair, withColumns([as("v", id), as("id", v)]), {
  id: [10, null],
  v: [1, 2],
});
test("withColumns of nothing changes nothing", yields, pair, withColumns([]), pair);
test(
  "withColumns takes a callback",
  yields,
  pair,
  withColumns((c) => [as("v", pipe(c.v, Expr.add(c.id)))]),
  {
    id: [1, 2],
    v: [11, null],
  },
);

test("filterExpr keeps true rows, in order", keeps, filterExpr(pipe(k, Expr.neq("a"))), [1, 4]);
test(
  "filterExpr takes a callback",
  keeps,
  filterExpr((c) => Expr.isNull(c.k)),
  [2, 5],
);
test("filterExpr takes true", keeps, filterExpr(lit(true)), five.id);
test("filterExpr of null keeps nothing", keeps, filterExpr(lit(null)), []);
test("an aggregate in filterExpr sees the whole input", keeps, filterExpr(pipe(id, Expr.gt(Expr.mean(id)))), [4, 5]);
test("filterExpr takes a window", keeps, filterExpr(pipe(Expr.rowNumber, Expr.over(["k"]), Expr.eq(2))), [4, 5]);
test(
  "a filter does not move before a window",
  yields,
  pair,
  [withColumns([as("v", Expr.sum(id))]), filterExpr(pipe(id, Expr.eq(2)))],
  { id: [2], v: [3] },
);
test(
  "a filter guards the verbs after it",
  yields,
  { k: ["1", "many", "3"] },
  [filterExpr(pipe(k, Expr.neq("many"))), filterExpr(pipe(k, Expr.cast("Int64"), Expr.gt(1)))],
  { k: ["3"] },
);

test("select takes names and expressions", yields, pair, select(["v", as("n", id)]), { v: [10, null], n: [1, 2] });
test("select of a literal has every row", yields, pair, select([as("one", lit(1))]), { one: [1, 1] });
test("select of aggregates has one row", yields, pair, select([Expr.sum(id), as("one", lit(1))]), {
  "sum(id)": [3],
  one: [1],
});
test(
  "select of aggregates has one row even from none",
  yields,
  pair,
  [limit(0), select([Expr.max(v), Expr.countRows])],
  {
    "max(v)": [null],
    "count(*)": [0],
  },
);
test("select of a window has every row", yields, pair, select([as("n", pipe(id, Expr.sum, Expr.over([])))]), {
  n: [3, 3],
});
test("an unnamed expression is named by its text", yields, pair, select([pipe(id, Expr.mul(v))]), {
  "id * v": [10, null],
});

test("drop keeps the other columns in order", yields, five, drop(["k"]), { id: five.id, v: five.v });
test("rename keeps places, and may swap", yields, pair, rename({ id: "v", v: "id" }), { v: [1, 2], id: [10, null] });

test("sort is stable, with nulls last", keeps, sort("k"), [3, 1, 4, 2, 5]);
test("sort descending is stable, with nulls first", keeps, sort("k", { descending: true }), [2, 5, 1, 4, 3]);
test("nullsLast moves the nulls down", keeps, sort("k", { descending: true, nullsLast: true }), [1, 4, 3, 2, 5]);
test("nullsLast: false moves the nulls up", keeps, sort("k", { nullsLast: false }), [2, 5, 3, 1, 4]);
test("NaN sorts above numbers and before null", keeps, sort("v"), [4, 1, 5, 2, 3]);
test("later keys break ties", keeps, sort(["k", "v"]), [3, 4, 1, 5, 2]);
test("each key may have its direction", keeps, sort(["k", "id"], { descending: [false, true] }), [3, 4, 1, 5, 2]);
test(
  "a key may carry its direction",
  keeps,
  sort([pipe(k, Expr.asc, Expr.nullsFirst), Expr.desc(id)]),
  [5, 2, 3, 4, 1],
);
test("sort takes an expression", keeps, sort(pipe(id, Expr.mod(2))), [2, 4, 1, 3, 5]);
test("an earlier sort breaks a later one's ties", keeps, [sort(Expr.desc(id)), sort("k")], [3, 4, 1, 5, 2]);
test("text sorts by code point", yields, { k: ["😀", "é", "\uff5e", "z", "Z"] }, sort("k"), {
  k: ["Z", "z", "é", "\uff5e", "😀"],
});
test("sort stays stable before a limit", yields, { id: range(5000) }, [sort(pipe(id, Expr.mod(2))), limit(4)], {
  id: [0, 2, 4, 6],
});

test("limit keeps the first rows", keeps, limit(2), [1, 2]);
test("limit takes an offset", keeps, limit(2, 1), [2, 3]);
test("limit may ask for more than there is", keeps, limit(2 ** 40, 3), [4, 5]);
test("limit(Infinity) keeps the rest", keeps, limit(Infinity, 2), [3, 4, 5]);
test("an offset past the end gives no rows", keeps, limit(1, 9), []);
test("a filter does not move before a limit", keeps, [limit(2), filterExpr(pipe(id, Expr.gt(1)))], [2]);
test("tail keeps the last rows", keeps, tail(2), [4, 5]);
test("tail of 0 is empty", keeps, tail(0), []);
test("tail may ask for more than there is", keeps, tail(2 ** 40), five.id);

test("unique keeps each key's first row, null's too", keeps, unique(["k"]), [1, 2, 3]);
test("unique may keep the last, in the input's order", keeps, unique(["k"], { keep: "last" }), [3, 4, 5]);
test("unique may keep none of the repeated", keeps, unique(["k"], { keep: "none" }), [3]);
test("unique takes an expression", keeps, unique([pipe(id, Expr.mod(2))]), [1, 2]);
test("unique may give up the order", keeps, [unique(["k"], { maintainOrder: false }), sort("id")], [1, 2, 3]);
test("unique without keys compares whole rows", yields, { k: ["a", "a", "a"], v: [NaN, 1.5, NaN] }, unique(), {
  k: ["a", "a"],
  v: [NaN, 1.5],
});

test("dropNulls looks at every column, and keeps NaN", yields, { k: [1, null, 3], v: [NaN, 1, null] }, dropNulls(), {
  k: [1],
  v: [NaN],
});
test("dropNulls looks at the named columns", keeps, dropNulls(["k"]), [1, 3, 4]);

test("sample takes distinct rows, decided by the seed", (t) => {
  const drawn = (seed) => DataFrame.toColumnsSync(applied({ id: range(1000) }, sample(50, { seed }))).id;
  t.is(new Set(drawn(1)).size, 50);
  t.deepEqual(drawn(1), drawn(1));
  t.notDeepEqual(drawn(1), drawn(2));
});
test("a sample without a seed is still one frame", (t) => {
  const frame = applied({ id: range(1000) }, sample(50));
  t.deepEqual(DataFrame.toRowsSync(frame), DataFrame.toRowsSync(frame));
});
test("a sample of too many is every row", keeps, [sample(9, { seed: 1 }), sort("id")], five.id);

test("concat matches columns by name, in a common type", (t) => {
  const frames = [pair, { v: [0.5], id: [3] }, { id: [4], v: [null] }].map((cells) => DataFrame.fromColumns(cells));
  return yields(t, concat(frames), [], { id: [1, 2, 3, 4], v: [10, null, 0.5, null] });
});
test("concat needs frames whose types meet", (t) => {
  const frames = [{ v: [1] }, { v: ["1"] }].map((cells) => DataFrame.fromColumns(cells));
  throws(t, () => concat(frames), failure("TYPE_MISMATCH", "concat", '"v"'));
  throws(t, () => concat([]), failure("INVALID_ARGUMENT"));
  throws(t, () => concat([frames[0], { v: [1] }]), failure("INVALID_ARGUMENT"));
});

test("a verb leaves its input as it was, and may be used again", (t) => {
  const frame = DataFrame.fromColumns(pair);
  const doubled = withColumns([as("id", pipe(id, Expr.mul(2)))]);
  t.deepEqual(DataFrame.toColumnsSync(pipe(frame, doubled, doubled)).id, [4, 8]);
  t.deepEqual(DataFrame.toColumnsSync(frame), pair);
});

test("filterExpr needs a Boolean", refusesVerbs, five, failure("TYPE_MISMATCH", /^filterExpr/, "Boolean"), [
  () => filterExpr(id),
  () => filterExpr(k),
]);
test("withColumns cannot see its own columns", refusesVerbs, pair, failure("COLUMN_NOT_FOUND", '"k"'), [
  () => withColumns([as("k", id), as("copy", k)]),
]);
test("no two columns have one name", refusesVerbs, pair, failure("INVALID_ARGUMENT", '"v"'), [
  () => select(["v", as("v", id)]),
  () => withColumns([as("v", id), as("v", id)]),
  () => rename({ id: "v" }),
]);
test("verbs refuse arguments of the wrong shape", refusesVerbs, five, failure("INVALID_ARGUMENT"), [
  () => withColumns([{ kind: "Column", name: "id" }]),
  () => drop([1]),
  () => rename({ id: 1 }),
  () => sort("id", { desc: true }),
  () => sort("id", { descending: "yes" }),
  () => sort(["id", "k", "v"], { descending: [true, false] }),
  () => limit(-1),
  () => limit(1.5),
  () => limit(1, -1),
  () => tail("2"),
  () => sample(NaN),
  () => unique(["k"], { keep: "any" }),
]);
