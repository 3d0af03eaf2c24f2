// Random tables. A table is `{ name, seed, size, kept }`: its seed and size decide its cells, and `kept` lists the
// ranges of rows that shrinking has left.

import { randomOf } from "../fuzz/random.mjs";
import { range } from "../support/values.mjs";
import { memo } from "./memo.mjs";
import { TYPES } from "./types.mjs";

/** Above this many rows the engine streams. */
export const FEW_ROWS = 16_384;

/** The sizes after which the engine, a reader or the way to JS takes another path, or starts another slice. */
export const THRESHOLDS = [16, 64, 512, 2048, 4000, 8192, FEW_ROWS, 65_536];

/** The columns of every table. */
export const COLUMNS = {
  id: "int",
  k: "int",
  n: "int",
  big: "key",
  x: "float",
  s: "text",
  b: "bool",
  d: "date",
  t: "time",
  m: "decimal",
};

export const SCHEMA = {
  ...Object.fromEntries(Object.entries(COLUMNS).map(([name, type]) => [name, TYPES[type].ours])),
  // A narrow column meets wide ones in keys, unions and branches.
  n: "Int32",
};

/** Tables for a run of queries, in groups by size. */
export function tablesOf({ below, pick }) {
  const near = (...sizes) => pick(sizes) + pick([-1, 0, 1, 2]);
  const sizes = {
    bare: [0, 1, 1],
    small: [2 + below(3), 5 + below(8), near(16), 20 + below(10), 30 + below(30), near(64)],
    medium: [100 + below(200), near(512), near(2048, 4000)],
    borderline: [near(8192), FEW_ROWS - below(2)],
    large: [FEW_ROWS + 1, FEW_ROWS + 2 + below(4000)],
    huge: [near(65_536, 65_537, 100_000)],
  };
  let count = 0;
  const table = (size) => ({ name: `t${++count}`, seed: below(2 ** 31), size, kept: [[0, size]] });
  return Object.fromEntries(Object.entries(sizes).map(([group, list]) => [group, list.map(table)]));
}

export const lengthOf = ({ kept }) => kept.reduce((total, [from, to]) => total + to - from, 0);

/** How a column is filled: from how many values, in what layout, and with one null in how many cells. */
function recipeOf({ seed, size }, name) {
  const random = randomOf(seed, Object.keys(COLUMNS).indexOf(name));
  const { pick } = random;
  if (name === "id") return { random, spread: size, layout: pick(["rising", "rising", "falling", "scattered"]) };
  const spreads = { k: [3, 5, 12], b: [2] }[name] ?? [4, 16, 16, 300, size, size];
  return {
    random,
    spread: Math.min(pick(spreads), size + 8),
    layout: pick(["random", "random", "random", "rising", "falling", "skewed"]),
    nullEvery: random.oneIn(40) ? 1 : pick([undefined, undefined, 3, 8, size]),
  };
}

/** About how often the column's most frequent value occurs. */
export function repeatsIn(table, name) {
  const { spread, layout } = recipeOf(table, name);
  return Math.ceil(table.size / (layout === "skewed" ? 2 : Math.max(spread, 1)));
}

/** The cells of all the table's rows, kept or not, by column. */
export const cellsOf = memo(
  ({ seed, size }) => `${seed} ${size}`,
  (table) => Object.fromEntries(Object.keys(COLUMNS).map((name) => [name, columnOf(table, name)])),
);

export const keptCells = (table, names = Object.keys(COLUMNS)) =>
  Object.fromEntries(
    names.map((name) => [name, [].concat(...table.kept.map(([from, to]) => cellsOf(table)[name].slice(from, to)))]),
  );

function columnOf(table, name) {
  const { random, spread, layout, nullEvery } = recipeOf(table, name);
  const { awkward, plain } = TYPES[COLUMNS[name]];
  const first = random.oneIn(3) ? random.subset(awkward.length, awkward) : awkward;
  const values = range(spread, (n) => (name === "id" ? n : (first[n] ?? plain(n - first.length))));
  if (layout === "rising" || layout === "falling") values.sort(ascending(COLUMNS[name]));
  const rising = (row) => Math.floor((row * spread) / table.size);
  const place = {
    rising,
    falling: (row) => spread - 1 - rising(row),
    // A step that is a prime above every size visits each value once.
    scattered: (row) => (row * 1_000_003) % spread,
    random: () => random.below(spread),
    skewed: () => (random.oneIn(2) ? 0 : random.below(spread)),
  }[layout];
  return range(table.size, (row) => (nullEvery && random.oneIn(nullEvery) ? null : values[place(row)]));
}

function ascending(type) {
  const rank = type === "decimal" ? Number : (value) => value;
  return (a, b) => (Number.isNaN(a) || rank(a) > rank(b) ? 1 : Number.isNaN(b) || rank(a) < rank(b) ? -1 : 0);
}
