// Makes a case smaller for as long as it keeps its fault. A change may leave a name undefined; DuckDB then refuses the
// query, and the change is not kept.

import { range } from "../support/values.mjs";
import { SCALARS } from "./functions.mjs";
import { THRESHOLDS, lengthOf } from "./tables.mjs";
import { isBranch, isDetermined, literal, nodesOf, stepsOf, tablesIn } from "./tree.mjs";
import { TYPES, isExact } from "./types.mjs";

/** The lists that may lose an item, each with how many it must keep. */
const LISTS = { outputs: 1, keys: 0, pairs: 0, order: 1, partition: 0, by: 1, items: 1, index: 0 };
const OPTIONS = ["where", "frame", "offset", "loose", "sets", "comma", "tolerance", "open", "descending", "nulls"];

export async function shrunk(trial, hasFault) {
  let [best, before] = [trial];
  while (best !== before) {
    before = best;
    for (const changesOf of [plainerWays, shorterTables, fewerSteps, simplerParts]) {
      // After a change is kept, the next one has moved into its place.
      for (let [changes, place] = [changesOf(best), 0]; place < changes.length;) {
        const candidate = changes[place]();
        if (isWellFormed(candidate.query) && (await hasFault(candidate)))
          [best, changes] = [candidate, changesOf(candidate)];
        else place++;
      }
    }
  }
  return best;
}

/** What DuckDB would not refuse, although the query has lost its meaning. */
function isWellFormed(query) {
  const isLinked = ({ kind, using, pairs }) => kind !== "join" || !using || pairs.length > 0;
  const hasKeys = ({ sets, keys }) => !sets || keys.length > 0;
  return stepsOf(query).every((step) => isLinked(step) && hasKeys(step)) && isDetermined(query);
}

function plainerWays(trial) {
  const { terminal, tuning, sources } = trial;
  const without = (list, name) => {
    const { [list]: names, ...others } = tuning;
    return names.length > 1 ? { ...others, [list]: names.filter((it) => it !== name) } : others;
  };
  return [
    ...["skip", "force"].flatMap((list) => (tuning[list] ?? []).map((name) => ({ tuning: without(list, name) }))),
    ...(terminal === "toColumns" ? [] : [{ terminal: "toColumns" }]),
    ...Object.keys(sources).flatMap((name) =>
      sources[name] === "memory" ? [] : { sources: { ...sources, [name]: "memory" } },
    ),
  ].map((change) => () => ({ ...trial, ...change }));
}

/** The changes that put each of `alternativesOf(node)` in the place of a node. */
const replacements = (trial, nodes, alternativesOf) =>
  [...nodes].flatMap((node) =>
    alternativesOf(node).map((other) => () => ({ ...trial, query: replaced(trial.query, node, other) })),
  );

/** A node that occurs twice is replaced in both places, and what was shared stays so. */
function replaced(tree, node, other, copies = new Map([[node, other]])) {
  if (!isBranch(tree)) return tree;
  if (!copies.has(tree)) {
    const copy = (child) => replaced(child, node, other, copies);
    copies.set(
      tree,
      Array.isArray(tree)
        ? tree.map(copy)
        : Object.fromEntries(Object.entries(tree).map(([key, child]) => [key, copy(child)])),
    );
  }
  return copies.get(tree);
}

const shorterTables = (trial) =>
  replacements(trial, tablesIn(trial.query), (table) => {
    const rows = lengthOf(table);
    const without = (from, to) => ({
      ...table,
      kept: [...within(table.kept, 0, from), ...within(table.kept, to, rows)],
    });
    const ends = [0, 1, 2, 4, ...THRESHOLDS.map((size) => size + 1)].filter((end) => end < rows);
    // At a threshold, the size is most likely what matters.
    const parts = THRESHOLDS.includes(rows - 1) && rows > 100 ? [2] : rows > 12 ? [2, 4, 8] : [rows];
    const cuts = parts.flatMap((count) =>
      range(count, (part) => [part, part + 1].map((edge) => Math.floor((edge * rows) / count))),
    );
    return [...ends.map((end) => without(end, rows)), ...cuts.map(([from, to]) => without(from, to))];
  });

/** The ranges that hold the kept rows from number `from` up to number `to`. */
function within(ranges, from, to) {
  let passed = 0;
  return ranges.flatMap(([first, end]) => {
    const part = [first + Math.max(from - passed, 0), Math.min(first + to - passed, end)];
    passed += end - first;
    return part[0] < part[1] ? [part] : [];
  });
}

const fewerSteps = (trial) =>
  replacements(trial, nodesOf(trial.query), (node) => {
    const below = node === trial.query ? [...nodesOf(node)].slice(1).reverse() : [node.input, node.left, node.right];
    return node.kind ? below.filter((it) => it?.kind) : [];
  });

const simplerParts = (trial) =>
  replacements(trial, nodesOf(trial.query), (node) => [
    ...withShorterLists(node),
    ...withoutOptions(node),
    ...simplerValues(node),
  ]);

function withShorterLists(node) {
  const lists = { ...LISTS, ...(["isIn", "notIn"].includes(node.op) && { args: 2 }) };
  return Object.entries(lists).flatMap(([name, least]) =>
    Array.isArray(node[name]) && node[name].length > least
      ? node[name].map((_, place) => ({ ...node, [name]: node[name].toSpliced(place, 1) }))
      : [],
  );
}

const withoutOptions = (node) =>
  [...OPTIONS, ...(node.kind === "join" ? ["condition"] : [])]
    .filter((name) => node[name])
    .map((name) => ({ ...node, [name]: undefined }));

/** An operand of the same type, a literal, or the same call on a literal. An aggregate stays one, and a key a column. */
function simplerValues(node) {
  const { op, type, args = [] } = node;
  const plain = (value) =>
    value.op !== "literal" && isExact(value) ? [literal(value.type, TYPES[value.type].plain(0))] : [];
  const isScalar = op in SCALARS || op === "window" || node.query;
  const onLiterals = args.flatMap((arg, place) =>
    plain(arg).map((value) => ({ ...node, args: args.with(place, value) })),
  );
  return isScalar
    ? [...args.filter((arg) => arg.type === type), ...plain(node), ...onLiterals]
    : op === "grouping"
      ? []
      : onLiterals;
}
