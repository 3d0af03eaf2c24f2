import test from "ava";
import { DataFrame } from "pipeframe";
import { failure } from "../support/failures.mjs";
import { refusesVerbs, yields } from "../support/frames.mjs";
import { utc } from "../support/values.mjs";

const { fromColumns, joinAsof } = DataFrame;

const trades = { at: [27, 5, 20, null, 12, 99] };
const quotes = fromColumns({ at: [30, null, 10, 20], quote: ["c", "never", "a", "b"] });

/** Every trade stays in its place, and finds these quotes. */
const finds = (t, options, quote) =>
  yields(t, trades, joinAsof(quotes, { on: "at", ...options }), { ...trades, quote });

test("backward is the default, inclusive, and needs no sorting", finds, {}, ["b", null, "b", null, "a", "c"]);
test("forward takes the next", finds, { direction: "forward" }, ["c", "a", "b", null, "b", null]);
test("nearest looks both ways", finds, { direction: "nearest" }, ["c", "a", "b", null, "a", "c"]);
test("tolerance is inclusive", finds, { tolerance: 2 }, [null, null, "b", null, "a", null]);

test("no right rows leave nulls", yields, { at: [1] }, joinAsof(DataFrame.limit(0)(quotes), { on: "at" }), {
  at: [1],
  quote: [null],
});
test("leftOn and rightOn keep both times", yields, { t: [11] }, joinAsof(quotes, { leftOn: "t", rightOn: "at" }), {
  t: [11],
  at: [10],
  quote: ["a"],
});
test("a taken name gets the suffix here too", yields, { at: [11], quote: [0] }, joinAsof(quotes, { on: "at" }), {
  at: [11],
  quote: [0],
  quote_right: ["a"],
});
test(
  "by matches exactly, and null matches nothing",
  yields,
  { at: [5, 5, 5, 5], stock: ["x", "y", "z", null] },
  joinAsof(fromColumns({ at: [1, 4, 2, 3], stock: ["x", "y", "x", null], bid: [1, 2, 3, 4] }), {
    on: "at",
    by: "stock",
  }),
  { at: [5, 5, 5, 5], stock: ["x", "y", "z", null], bid: [3, 2, null, null] },
);

const times = [utc("2024-01-01T10:05"), utc("2024-01-01T10:05:01")];
const opening = fromColumns({ at: [utc("2024-01-01T10:00")], bid: [1] });
for (const tolerance of ["5 minutes", 300_000]) {
  test(`a tolerance over time may be ${tolerance}`, yields, { at: times }, joinAsof(opening, { on: "at", tolerance }), {
    at: times,
    bid: [1, null],
  });
}

test("joinAsof refuses bad options", refusesVerbs, trades, failure("INVALID_ARGUMENT"), [
  () => joinAsof(quotes, {}),
  () => joinAsof(quotes, { on: "at", direction: "sideways" }),
  () => joinAsof(quotes, { on: "at", tolerance: -1 }),
  () => joinAsof(quotes, { on: "at", how: "left" }),
]);
test("joinAsof checks its keys' types", refusesVerbs, trades, failure("TYPE_MISMATCH"), [
  () => joinAsof(opening, { on: "at" }),
]);
