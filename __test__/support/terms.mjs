// Random well-typed expressions. A term is `{ expr, type, value(row, fail) }`, where `value` is the reference.

import fc from "fast-check";
import { Expr, col, lit } from "pipeframe";
import { orNull } from "./laws.mjs";
import { OPERATIONS, TYPES } from "./reference/scalars.mjs";
import { MAX, MIN } from "./values.mjs";

const VALUES = {
  Int64: [0, 1, -1, 2, 7, -12, 49, 2 ** 32, Number.MAX_SAFE_INTEGER],
  BigInt: [0n, 1n, -1n, 3n, 10n, -(2n ** 31n), MAX, MIN],
  Float64: [0, 1, -0, 0.1, 2.5, -1.5, 49, 1e300, NaN, Infinity, -Infinity],
  String: ["", "7", "-12", "a", "ab", "é", "\uff5e", "🦀"],
  Boolean: [true, false],
};

// Each type has a column that may hold null and one that may not.
const COLUMNS = TYPES.flatMap((type) => [
  { name: `maybe${type}`, type, declared: type, values: orNull(...VALUES[type]) },
  { name: `sure${type}`, type, declared: { NotNull: type }, values: fc.constantFrom(...VALUES[type]) },
]);
const byName = (field) => Object.fromEntries(COLUMNS.map((column) => [column.name, column[field]]));

export const SCHEMA = byName("type");
export const SCHEMA_WITH_NOT_NULL = byName("declared");
export const rows = fc.array(fc.record(byName("values")), { minLength: 1, maxLength: 5 });

const exact = (value, type) => (type === "Int64" && value !== null ? BigInt(value) : value);

const term = (expr, type, value) => ({ expr, type, value, [fc.toStringMethod]: () => Expr.toString(expr) });

const columnTerm = ({ name, type }) => term(col(name), type, (row) => exact(row[name], type));

function literalTerm(value, type) {
  const needsType = value === null || (type === "Float64" && Number.isInteger(value));
  return term(needsType ? lit(value, type) : lit(value), type, () => exact(value, type));
}

const operationTerm = ({ returns, build, value }, args) =>
  term(build(...args.map(({ expr }) => expr)), returns, (row, fail) =>
    value(
      args.map((arg) => () => arg.value(row, fail)),
      fail,
    ),
  );

const leaves = (type) =>
  fc.oneof(
    { weight: 2, arbitrary: fc.constantFrom(...COLUMNS.filter((column) => column.type === type)).map(columnTerm) },
    orNull(...VALUES[type]).map((value) => literalTerm(value, type)),
  );

const operations = (type, operands) =>
  fc.oneof(
    ...OPERATIONS.filter(({ returns }) => returns === type).map((operation) =>
      fc.tuple(...operation.args.map((arg) => operands[arg])).map((args) => operationTerm(operation, args)),
    ),
  );

/** For each type, terms of at most `depth` levels of operations. */
function termsByType(depth) {
  if (depth === 0) return Object.fromEntries(TYPES.map((type) => [type, leaves(type)]));
  const operands = termsByType(depth - 1);
  const orLeaf = (type) =>
    fc.oneof({ withCrossShrink: true }, leaves(type), { weight: 3, arbitrary: operations(type, operands) });
  return Object.fromEntries(TYPES.map((type) => [type, orLeaf(type)]));
}

const operands = termsByType(2);
export const terms = fc.oneof(...TYPES.map((type) => operations(type, operands)));
export const predicates = operations("Boolean", operands);
