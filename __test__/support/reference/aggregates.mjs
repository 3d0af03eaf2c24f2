// What each aggregate means over a list of small integers and nulls.

import { Expr, col, pipe } from "pipeframe";

const v = col("v");
const known = (values) => values.filter((value) => value !== null);
const ascending = (values) => values.toSorted((a, b) => a - b);
const sum = (values) => values.reduce((total, value) => total + value, 0);

/** Skips nulls, and is null of no values. */
const ofValues = (compute) => (values) => (known(values).length > 0 ? compute(known(values)) : null);

function median(values) {
  const middle = (values.length - 1) / 2;
  return (ascending(values)[Math.floor(middle)] + ascending(values)[Math.ceil(middle)]) / 2;
}

/** By name: an aggregate of the column "v", and its value for the cells of a group. */
export const AGGREGATES = {
  sum: [Expr.sum(v), ofValues(sum)],
  mean: [Expr.mean(v), ofValues((values) => sum(values) / values.length)],
  min: [Expr.min(v), ofValues((values) => Math.min(...values))],
  max: [Expr.max(v), ofValues((values) => Math.max(...values))],
  first: [Expr.first(v), ofValues((values) => values.at(0))],
  last: [Expr.last(v), ofValues((values) => values.at(-1))],
  median: [Expr.median(v), ofValues(median)],
  count: [Expr.count(v), (values) => known(values).length],
  countRows: [Expr.countRows, (values) => values.length],
  countDistinct: [Expr.countDistinct(v), (values) => new Set(known(values)).size],
  toList: [Expr.toList(v), (values) => (values.length > 0 ? values : null)],
  sumDistinct: [pipe(v, Expr.sum, Expr.distinct), ofValues((values) => sum([...new Set(values)]))],
  sumPositive: [
    pipe(v, Expr.sum, Expr.where(pipe(v, Expr.gt(0)))),
    (values) => ofValues(sum)(values.filter((value) => value > 0)),
  ],
};

/** Multiples of 27,720, which every count up to 12 divides, so that each mean is exact. */
export const CELLS = [0, 1, 2, -1, 5].map((n) => n * 27_720);
export const MAX_ROWS = 12;
