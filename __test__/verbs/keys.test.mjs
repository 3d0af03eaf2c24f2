// Decimals, lists and structs as keys, in small frames and in large ones: the engine takes another path above 16,384 rows.

import test from "ava";
import { DataFrame, Expr, col, lit, pipe } from "pipeframe";
import { applied, valuesOf } from "../support/frames.mjs";
import { range } from "../support/values.mjs";

const key = col("key");
const nines = (digits) => "9".repeat(digits - 2);

/** By name: a type, and some of its values in ascending order. */
const KEYS = {
  "Decimals of 18 digits": [{ Decimal: [18, 2] }, ["-1.00", "0.00", `${nines(18)}.98`, `${nines(18)}.99`]],
  // The second and third differ by 2^64 hundredths, so their low words are equal.
  "Decimals of 38 digits": [{ Decimal: [38, 2] }, ["-1.00", "0.00", "184467440737095516.16", `${nines(38)}.99`]],
  "lists with nulls": [{ List: "Int64" }, [[], [1], [1, 2], [1, null], [null]]],
  "structs with nulls": [
    { Struct: { n: "Int64", s: "String" } },
    [
      { n: 1, s: "a" },
      { n: 1, s: null },
      { n: null, s: "a" },
      { n: null, s: null },
    ],
  ],
};

for (const [what, [type, ascending]] of Object.entries(KEYS)) {
  for (const size of [40, 17_000]) {
    // A row's place is that of its key in `values`.
    const values = [...ascending, null];
    const nullPlace = ascending.length;
    const ids = range(size);
    const places = ids.map((id) => (id * 7 + Math.floor(id / 11) + 2) % values.length);
    const counts = values.map((_, place) => places.filter((own) => own === place).length);
    const firstSeen = [...new Set(places)];

    const options = { schema: { key: type } };
    const frame = DataFrame.fromColumns({ id: ids, key: places.map((place) => values[place]) }, options);
    const lookup = DataFrame.fromColumns({ key: values, place: range(values.length) }, options);
    const after = (...steps) => DataFrame.toColumnsSync(applied(frame, steps));
    const total = (aggregate) => after(DataFrame.select([pipe(aggregate, Expr.named("out"))])).out[0];
    const unlessNull = (value) => places.map((place) => (place === nullPlace ? null : value(place)));

    test(`${size} ${what} are grouped`, (t) => {
      t.deepEqual(after(DataFrame.groupBy(["key"]), DataFrame.aggExprs([pipe(Expr.countRows, Expr.named("n"))])), {
        key: firstSeen.map((place) => values[place]),
        n: firstSeen.map((place) => counts[place]),
      });
      t.deepEqual(
        valuesOf(frame, pipe(Expr.countRows, Expr.over(["key"]))),
        places.map((place) => counts[place]),
      );
    });

    test(`${size} ${what} are told apart`, (t) => {
      t.deepEqual(
        after(DataFrame.unique(["key"])).id,
        firstSeen.map((place) => places.indexOf(place)),
      );
      t.is(total(Expr.countDistinct(key)), ascending.length);
    });

    test(`${size} ${what} are matched`, (t) => {
      const joined = (how) => after(DataFrame.join(lookup, { on: "key", how }));
      t.deepEqual(
        joined("left").place,
        unlessNull((place) => place),
      );
      t.deepEqual(
        joined("inner").place,
        places.filter((place) => place !== nullPlace),
      );
      t.deepEqual(
        joined("anti").id,
        ids.filter((id) => places[id] === nullPlace),
      );
      const firstTwo = pipe(lookup, DataFrame.limit(2), DataFrame.select(["key"]));
      t.deepEqual(
        valuesOf(frame, pipe(key, Expr.isIn(firstTwo))),
        unlessNull((place) => place < 2),
      );
    });

    test(`${size} ${what} are ordered, with null as the greatest`, (t) => {
      const sorted = (sign) => ids.toSorted((left, right) => sign * (places[left] - places[right]));
      t.deepEqual(after(DataFrame.sort("key")).id, sorted(1));
      t.deepEqual(after(DataFrame.sort("key", { descending: true })).id, sorted(-1));
      t.deepEqual(
        valuesOf(frame, pipe(Expr.denseRank, Expr.over([], { orderBy: "key" }))),
        places.map((place) => place + 1),
      );
      t.deepEqual(
        valuesOf(frame, pipe(key, Expr.gt(lit(values[2], type)))),
        unlessNull((place) => place > 2),
      );
      t.deepEqual([total(Expr.min(key)), total(Expr.max(key))], [ascending[0], ascending.at(-1)]);
    });
  }
}
