import test from "ava";
import assert from "node:assert/strict";
import fc from "fast-check";
import { DataFrame, Expr, col, pipe } from "pipeframe";
import { holdsForAll, numberedRows, orNull } from "../../support/laws.mjs";

const side = (counter) => numberedRows(counter, { a: orNull(1, 2, 3), b: orNull("x", "y") }, 7);
const frameOf = (counter, rows) =>
  DataFrame.fromRows(rows, { schema: { [counter]: "Int64", a: "Int64", b: "String" } });
const equalOn = (keys, left, right) => keys.every((key) => left[key] !== null && left[key] === right[key]);

const joins = fc.record({
  left: side("l"),
  right: side("r"),
  on: fc.constantFrom(["a"], ["a", "b"]),
  how: fc.constantFrom("inner", "left", "right", "full", "semi", "anti"),
  hasWhere: fc.boolean(),
});

function nestedLoops({ left, right, on, how, hasWhere }) {
  const match = (l, r) => equalOn(on, l, r) && (!hasWhere || l.l <= r.r);
  if (how === "semi" || how === "anti") return left.filter((l) => right.some((r) => match(l, r)) === (how === "semi"));
  const pairs = left.flatMap((l) => {
    const found = right.filter((r) => match(l, r)).map((r) => [l, r]);
    return found.length === 0 && (how === "left" || how === "full") ? [[l, undefined]] : found;
  });
  const alone = how === "right" || how === "full" ? right.filter((r) => !left.some((l) => match(l, r))) : [];
  return [...pairs, ...alone.map((r) => [undefined, r])].map(([l, r]) => ({
    l: l?.l ?? null,
    r: r?.r ?? null,
    a: (l ?? r).a,
    ...(on.includes("b") ? { b: (l ?? r).b } : { b: l?.b ?? null, b_right: r?.b ?? null }),
  }));
}

test("a join gives the rows of nested loops, in their order", holdsForAll, joins, (given) => {
  const { left, right, on, how, hasWhere } = given;
  const where = hasWhere ? pipe(col("l"), Expr.lte(col("r"))) : undefined;
  const joined = pipe(frameOf("l", left), DataFrame.join(frameOf("r", right), { on, how, where }));
  assert.deepEqual(DataFrame.toRowsSync(joined), nestedLoops(given));
});

// Right keys are distinct, and no left key lies midway between two of them, so there are no ties.
const asofs = fc.record({
  left: numberedRows("l", { a: orNull(-1, 0, 1, 3, 4, 9, 15, 16, 37), b: orNull("x", "y") }, 7),
  right: fc
    .tuple(fc.shuffledSubarray([0, 4, 16, 36, null]), side("r"))
    .map(([keys, rows]) => rows.slice(0, keys.length).map((row, index) => ({ ...row, a: keys[index] }))),
  by: fc.constantFrom([], ["b"]),
  direction: fc.constantFrom("backward", "forward", "nearest"),
  tolerance: fc.constantFrom(undefined, 0, 1, 7),
});
const LOOKS = { backward: (gap) => gap <= 0, forward: (gap) => gap >= 0, nearest: () => true };

test("joinAsof finds the closest row that is allowed", holdsForAll, asofs, ({ left, right, ...options }) => {
  const closest = (l) =>
    right
      .filter((r) => l.a !== null && r.a !== null && equalOn(options.by, l, r))
      .filter((r) => LOOKS[options.direction](r.a - l.a) && Math.abs(r.a - l.a) <= (options.tolerance ?? Infinity))
      .sort((first, second) => Math.abs(first.a - l.a) - Math.abs(second.a - l.a))[0];
  const joined = pipe(frameOf("l", left), DataFrame.joinAsof(frameOf("r", right), { on: "a", ...options }));
  assert.deepEqual(
    DataFrame.toColumnsSync(joined).r,
    left.map((l) => closest(l)?.r ?? null),
  );
});
