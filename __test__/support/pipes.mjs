// Random pipes of verbs over two frames with awkward names. A step picks its columns from the frame that it meets.

import fc from "fast-check";
import { DataFrame, Expr, col, lit, param, pipe } from "pipeframe";
import { distinctNames, names, texts } from "./awkward.mjs";
import { orNull } from "./laws.mjs";
import { date } from "./values.mjs";

const STRUCT = { Struct: { "it's": "Int64", Of: "String" } };
const COLUMNS = [
  ["Int64", orNull(0, 1, 2, 5)],
  ["Int64", orNull(-3, 1, 2, 40)],
  ["String", orNull("", "a", "it's", "\\")],
  ["Float64", orNull(0.5, -2, 8, NaN)],
  ["Boolean", orNull(true, false)],
  ["Date", orNull(date("2024-02-28"), date("2024-03-01"), date("2024-03-09"))],
  [{ Decimal: [6, 2] }, orNull("1.50", "-0.25")],
  [{ List: "Int64" }, orNull([], [1], [2, null, 2])],
  [STRUCT, orNull({ "it's": 1, Of: "x" }, { "it's": null, Of: null })],
];

const rows = fc.array(fc.tuple(...COLUMNS.map(([, values]) => values)), { maxLength: 7, size: "max" });

function source(header, cells) {
  const byName = (value) => Object.fromEntries(header.map((name, index) => [name, value(index)]));
  const columns = byName((index) => cells.map((row) => row[index]));
  return DataFrame.fromColumns(columns, { schema: byName((index) => COLUMNS[index][0]) });
}

const AGGREGATES = [Expr.sum, Expr.min, Expr.count, Expr.countDistinct, Expr.first, Expr.last, Expr.toList];
const RUNNING = [Expr.cumSum, Expr.cumMax, Expr.fillForward, Expr.fillBackward, Expr.lag(1), Expr.lead(2)];
const RANKS = [Expr.rank, Expr.denseRank, Expr.rowNumber, Expr.percentRank, Expr.cumeDist, Expr.ntile(2)];
const HOWS = ["inner", "left", "right", "full", "semi", "anti"];

const adding = (name, expr) => DataFrame.withColumns([pipe(expr, Expr.named(name))]);
const grouping = (keys, exprs) => (frame) => pipe(frame, DataFrame.groupBy(keys), DataFrame.aggExprs(exprs));
const matching = ({ other, theirs, key }) =>
  pipe(other, DataFrame.filterExpr(pipe(col(theirs()), Expr.eq(Expr.outer(key())))));

// Each step is a function from its choices to a verb.

const projections = {
  withColumns: ({ name, key, int }) => adding(name, pipe(int(), Expr.add(col(key())))),
  replace: ({ any, int }) => adding(any(), Expr.neg(int())),
  text: ({ name, text, of }) => adding(name, Expr.concat([col(of("String")), lit(text)])),
  bind:
    ({ name, text }) =>
    (frame) =>
      pipe(frame, adding(name, param(name, "String")), DataFrame.bind({ [name]: text })),
  select: ({ any, int }) => DataFrame.select([any(), Expr.mul(2)(int())]),
  selectAll: ({ name, text }) => DataFrame.select([Expr.named(name)(lit(text)), Expr.all]),
  drop: ({ any }) => DataFrame.drop([any()]),
  rename: ({ any, name }) => DataFrame.rename({ [any()]: name }),
};

const windows = {
  total: ({ name, pick, int }) => adding(name, pick(AGGREGATES)(int())),
  running: ({ name, pick, int }) => adding(name, pick(RUNNING)(int())),
  ranked: ({ name, pick }) => adding(name, pick(RANKS)),
  over: ({ name, pick, int, flat }) =>
    adding(name, pipe(int(), pick([...AGGREGATES, ...RUNNING]), Expr.over([flat()], pick([{}, { orderBy: flat() }])))),
};

const subqueries = {
  exists: (step) => DataFrame.filterExpr(step.pick([(e) => e, Expr.not])(Expr.exists(matching(step)))),
  scalar: (step) => adding(step.name, Expr.scalar(pipe(matching(step), DataFrame.select([Expr.countRows])))),
  isIn: ({ name, int, other, theirs }) => adding(name, Expr.isIn(DataFrame.select([theirs()])(other))(int())),
};

const selections = {
  filterExpr: ({ int, pick }) => DataFrame.filterExpr(pipe(int(), Expr.lt(pick([2, 9, Expr.max(int())])))),
  sort: ({ flat, pick }) =>
    DataFrame.sort(pick([[flat()], [flat(), flat()], [Expr.isNull(col(flat()))], [lit(1), flat()]]), {
      descending: pick([false, true]),
      nullsLast: pick([undefined, false, true]),
    }),
  limit: ({ pick }) => DataFrame.limit(pick([3, 0, 9]), pick([undefined, 1])),
  tail: ({ pick }) => DataFrame.tail(pick([2, 0, 9])),
  unique: ({ flat, pick }) => DataFrame.unique(pick([[flat()], undefined]), { keep: pick(["first", "last", "none"]) }),
  dropNulls: ({ any, pick }) => DataFrame.dropNulls(pick([[any()], undefined])),
  sample: ({ pick }) => DataFrame.sample(pick([2, 0, 9]), { seed: pick([1, 0, 2 ** 40]) }),
};

const groups = {
  selectTotals: ({ pick, int }) => DataFrame.select([pick(AGGREGATES)(int()), Expr.countRows]),
  groupBy: ({ flat, pick, int, name }) =>
    grouping(pick([[flat()], [], [Expr.mod(2)(int())], [Expr.named(name)(lit(2))]]), [pick(AGGREGATES)(int())]),
  groupingSets: ({ flat, pick, int }) =>
    grouping([pick([Expr.rollup, Expr.cube])([flat(), flat()])], [Expr.sum(int())]),
  describe: () => DataFrame.describe,
};

const shapes = {
  explode: ({ of }) => DataFrame.explode(of("List")),
  unnest: ({ of }) => DataFrame.unnest(of("Struct")),
  unpivot: ({ of, key, name }) =>
    DataFrame.unpivot({ index: [of("String")], on: [key(), of("Float64")], names: [name, "value"] }),
  pivot: ({ of, pick, int, text }) =>
    DataFrame.pivot({
      index: pick([[of("Boolean")], []]),
      on: of("String"),
      onValues: ["a", "it's", `${text}.`],
      values: pick(AGGREGATES)(int()),
    }),
  concat:
    ({ pick }) =>
    (frame) =>
      DataFrame.concat([frame, pick([frame, DataFrame.tail(2)(frame)])]),
};

const joins = {
  join: ({ other, key, theirs, pick, name }) =>
    DataFrame.join(other, { leftOn: key(), rightOn: theirs(), how: pick(HOWS), suffix: pick([undefined, name]) }),
  selfJoin:
    ({ flat, pick, int }) =>
    (frame) =>
      DataFrame.join(DataFrame.limit(4)(frame), {
        on: flat(),
        how: pick(HOWS),
        where: pick([undefined, Expr.gt(0)(int())]),
      })(frame),
  crossJoin: ({ other }) => DataFrame.join(DataFrame.limit(2)(other), { how: "cross" }),
  joinAsof: ({ other, key, theirs, pick }) =>
    DataFrame.joinAsof(other, {
      leftOn: key(),
      rightOn: theirs(),
      direction: pick(["backward", "forward", "nearest"]),
      tolerance: pick([undefined, 1]),
    }),
  selfAsof:
    ({ of, flat, pick }) =>
    (frame) =>
      DataFrame.joinAsof(DataFrame.tail(3)(frame), {
        on: of(pick(["Date", "Float64", "Int64"])),
        by: pick([[], [flat()]]),
        direction: pick(["backward", "forward", "nearest"]),
      })(frame),
};

export const FAMILIES = { projections, windows, subqueries, selections, groups, shapes, joins };
const STEPS = Object.assign({}, ...Object.values(FAMILIES));

function choices({ name, text, picks }, frame, other) {
  let turn = 0;
  const pick = (options) => options[picks[turn++ % picks.length] % options.length];
  const kindOf = (type) => (typeof type === "string" ? type : Object.keys(type)[0]);
  const column = (from, accepts) => {
    const schema = DataFrame.schema(from);
    return pick(DataFrame.columns(from).filter((own) => accepts(kindOf(schema[own]))));
  };
  const of = (wanted, from = frame) => column(from, (kind) => kind === wanted);
  return {
    name,
    text,
    other,
    pick,
    of,
    any: () => column(frame, () => true),
    flat: () => column(frame, (kind) => kind !== "List" && kind !== "Struct"),
    key: () => of("Int64"),
    int: () => col(of("Int64")),
    theirs: () => of("Int64", other),
  };
}

/** A step is left out where its verb refuses it, as when no column has the type or the new name is taken. */
export function continued(first, other, steps) {
  const verbs = [];
  let frame = first;
  for (const step of steps) {
    try {
      frame = STEPS[step.verb](choices(step, frame, other))(frame);
      verbs.push(step.verb);
    } catch (error) {
      if (!["INVALID_ARGUMENT", "TYPE_MISMATCH"].includes(error.code)) throw error;
    }
  }
  return { frame, verbs };
}

export function built({ tableNames, headers, cells, steps }) {
  const [first, other] = headers.map((header, index) => source(header, cells[index]));
  const tables = Object.fromEntries([
    [tableNames[0], first],
    [tableNames[1], other],
  ]);
  return { tables, ...continued(first, other, steps) };
}

const PLAIN = ["a", "b", "s", "x", "p", "day", "price", "ints", "pair"];
const header = fc.oneof({ withCrossShrink: true }, fc.constant(PLAIN), distinctNames(COLUMNS.length));

const step = fc.record({
  verb: fc.constantFrom(...Object.keys(STEPS)),
  name: names,
  text: texts,
  picks: fc.array(fc.nat(83), { minLength: 9, maxLength: 9 }),
});

const recipes = fc.record({
  tableNames: distinctNames(2),
  headers: fc.tuple(header, header),
  cells: fc.tuple(rows, rows),
  steps: fc.array(step, { minLength: 1, maxLength: 4 }),
});

/** Recipes whose first step is one of `verbs`. */
export const startingWith = (verbs) =>
  fc.tuple(fc.constantFrom(...verbs), recipes).map(
    ([
      verb,
      {
        steps: [first, ...rest],
        ...recipe
      },
    ]) => ({ ...recipe, steps: [{ ...first, verb }, ...rest] }),
  );
