// Joins on one integer key take a path of their own, which differs again for few and many rows, and for close and scattered keys.

import test from "ava";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { range } from "./support/values.mjs";

for (const [count, spread] of [
  [50, 1],
  [50, 1e12],
  [40_000, 1],
  [40_000, 1e12],
]) {
  test(`${count} rows find their keys ${spread} apart`, (t) => {
    const keys = range(count, (n) => (n % 9 === 0 ? null : ((n * 7) % 30) * spread));
    const labels = new Map(range(20, (n) => [(n + 3) * spread, `label ${n}`]));
    const left = DataFrame.fromColumns({ key: keys, n: range(count) });
    const right = DataFrame.fromColumns({ key: [...labels.keys(), null], label: [...labels.values(), "of null"] });
    const joined = (how) => pipe(left, DataFrame.join(right, { on: "key", how }), DataFrame.toColumnsSync);
    const rowsWhere = (matches) => range(count).filter((n) => labels.has(keys[n]) === matches);

    t.deepEqual(
      joined("left").label,
      keys.map((key) => labels.get(key) ?? null),
    );
    t.deepEqual(
      joined("inner").label,
      rowsWhere(true).map((n) => labels.get(keys[n])),
    );
    t.deepEqual(joined("semi").n, rowsWhere(true));
    t.deepEqual(joined("anti").n, rowsWhere(false));

    const sizes = new Map();
    for (const key of keys) sizes.set(key, (sizes.get(key) ?? 0) + 1);
    const size = pipe(Expr.countRows, Expr.over(["key"]), Expr.named("size"));
    t.deepEqual(
      pipe(left, DataFrame.select([size]), DataFrame.toColumnsSync).size,
      keys.map((key) => sizes.get(key)),
    );
  });
}

test("the rows of stacked large frames are counted by an aggregate", (t) => {
  const part = pipe(DataFrame.fromColumns({ n: range(20_000) }), DataFrame.filterExpr(pipe(col("n"), Expr.gte(5))));
  const counted = pipe(DataFrame.concat([part, part]), DataFrame.select([pipe(Expr.countRows, Expr.named("n"))]));
  t.deepEqual(DataFrame.toRowsSync(counted), [{ n: 39_990 }]);
});
