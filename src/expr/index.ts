// The members of `Expr`.

export * from "./aggregates";
export { castTo, getType, nullable, simplify, toField } from "./analysis";
export * from "./arithmetic";
export * from "./cast";
export * from "./conditional";
export * from "./comparison";
export * from "./grouping";
export * from "./leaves";
export * from "./logic";
export * from "./math";
export * from "./nested";
export * from "./nulls";
export * from "./sort-keys";
export * from "./patterns";
export { sql, toSql } from "./sql";
export * from "./subqueries";
export * from "./text";
export {
  dtAdd,
  dtDiff,
  dtEpoch,
  dtFormat,
  dtInZone,
  dtPart,
  dtTruncate,
  fromEpoch,
  strToDate,
  strToDatetime,
} from "./time";
export { columns, compare, equals, fromJSON, hash, name, toJSON, toString, variantName } from "./tree";
export { udaf, udf } from "./udf";
export { accept, rewrite } from "./visit";
export {
  cumeDist,
  cumMax,
  cumMin,
  cumSum,
  denseRank,
  fillBackward,
  fillForward,
  lag,
  lead,
  ntile,
  over,
  percentRank,
  rank,
  rowNumber,
} from "./windows";
