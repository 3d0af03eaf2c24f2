// A case is a query and a way to run it. A seed and a number decide all of it, so any case can be run again alone.

import { randomOf } from "../fuzz/random.mjs";
import { tunables } from "../support/tuning.mjs";
import { TERMINALS } from "./program.mjs";
import { queryOf } from "./queries.mjs";
import { productOf } from "./sizes.mjs";
import { SOURCES } from "./sources.mjs";
import { tablesOf } from "./tables.mjs";
import { tablesIn } from "./tree.mjs";

/** This many cases in a row read the same tables, since making a large one costs as much as dozens of queries. */
export const CASES_PER_TABLES = 500;

/** With more pairs of rows than this, a query needs its optimizer to end in time. */
const MOST_UNOPTIMIZED_PAIRS = 2_000_000;

/** A quarter of the large queries get this many bytes, in which no operator can hold their tables. */
const SMALL_LIMIT = 1_500_000;

/** A later `draw` gives another query of the same size. */
export function caseOf(seed, index, draw = 0) {
  const random = randomOf(seed + draw * 2 ** 30, index);
  const tables = tablesOf(randomOf(seed, -1 - Math.floor(index / CASES_PER_TABLES)));
  const language = random.pick(["sql", "pipe"]);
  const query = queryOf(random, language, chooser(random, tables, index % 3 === 0));
  const source = () => (random.oneIn(3) ? "memory" : random.pick(Object.keys(SOURCES)));
  return {
    language,
    query,
    sources: Object.fromEntries(tablesIn(query).map(({ name }) => [name, source()])),
    terminal: random.pick(Object.keys(TERMINALS)),
    // The tuning has its own dice, so that a new pass or strategy changes no query.
    tuning: tuningOf(randomOf(~seed, index), productOf(query) <= MOST_UNOPTIMIZED_PAIRS),
    memoryLimit: index % 12 === 0 ? SMALL_LIMIT : undefined,
  };
}

/** Chooses the tables of one query. A large query starts from a large table; the others stay below the streaming size. */
function chooser({ pick, weighted }, { bare, small, medium, borderline, large, huge }, isLarge) {
  let count = 0;
  return () =>
    pick(
      isLarge && count++ === 0
        ? weighted([15, large], [1, huge])
        : weighted([2, bare], [22, small], [7, medium], [1, borderline], [isLarge && 6, large]),
    );
}

function tuningOf({ oneIn, subset, either }, maySkip) {
  const { passes, strategies } = tunables();
  const skipped = (most) => (maySkip ? subset(most, passes) : []);
  if (oneIn(2)) return {};
  const tuning = either(
    () => ({ skip: skipped(1) }),
    () => ({ force: subset(1, strategies) }),
    () => ({ force: ["spilling"] }),
    () => ({ skip: skipped(passes.length), force: subset(3, strategies) }),
  );
  return Object.fromEntries(Object.entries(tuning).filter(([, names]) => names.length > 0));
}
