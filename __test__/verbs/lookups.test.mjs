// Joins on one key take a path of their own, which differs again for few and many rows, and for each kind of key.

import test from "ava";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { expectEqual } from "pipeframe/testing";
import { checks } from "../support/checks.mjs";
import { range } from "../support/values.mjs";

const KEYS = {
  "close integers": (n) => n,
  "scattered integers": (n) => n * 1e12,
  floats: (n) => n / 4,
  "short and long texts": (n) => "k".repeat(n),
};

for (const [count, kind, keyOf] of [50, 140_000].flatMap((count) => Object.entries(KEYS).map((it) => [count, ...it]))) {
  test(`${count} rows find their keys among ${kind}`, checks, () => {
    const keys = range(count, (n) => (n % 9 === 0 ? null : keyOf((n * 7) % 30)));
    const labels = new Map(range(20, (n) => [keyOf(n + 3), `label ${n}`]));
    const left = DataFrame.fromColumns({ key: keys, n: range(count) });
    const right = DataFrame.fromColumns({ key: [...labels.keys(), null], label: [...labels.values(), "of null"] });
    const joined = (how) => pipe(left, DataFrame.join(right, { on: "key", how }), DataFrame.toColumnsSync);
    const rowsWhere = (matches) => range(count).filter((n) => labels.has(keys[n]) === matches);

    expectEqual(
      joined("left").label,
      keys.map((key) => labels.get(key) ?? null),
    );
    expectEqual(
      joined("inner").label,
      rowsWhere(true).map((n) => labels.get(keys[n])),
    );
    expectEqual(joined("semi").n, rowsWhere(true));
    expectEqual(joined("anti").n, rowsWhere(false));

    const sizes = new Map();
    for (const key of keys) sizes.set(key, (sizes.get(key) ?? 0) + 1);
    const size = pipe(Expr.countRows, Expr.over(["key"]), Expr.named("size"));
    expectEqual(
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
