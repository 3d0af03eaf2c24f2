// Random steps that fail on some values, with a filter, a join or a branch that may keep those values away.

import { anyColumn, constant } from "./expressions.mjs";
import { FALLIBLE } from "./functions.mjs";
import { named, scopeOf } from "./steps.mjs";
import { call, column, filter, literal, test } from "./tree.mjs";

/** By type: the function that may fail, and a test that passes only values on which it does not. */
const RISKS = {
  text: ["parse", (value) => test("isNotNull", call("tryParse", "int", value))],
  float: ["round", (value) => test("between", value, literal("float", -99), literal("float", 99))],
  int: ["narrow", (value) => test("between", value, literal("int", -99), literal("int", 99))],
  key: ["next", (value) => test("lt", value, literal("key", 2n ** 62n))],
};

export function failing(context, input) {
  const { random } = context;
  const scope = scopeOf(context, input);
  const columns = scope.columns.filter(({ type }) => type in RISKS);
  if (columns.length === 0) return input;
  const subject = anyColumn({ ...scope, columns });
  const [op, isSafe] = RISKS[subject.type];
  const risky = call(op, FALLIBLE[op].signatures[0].type, subject);

  const computed = (rows, value = risky) => ({ kind: "extend", input: rows, outputs: [named(context, value)] });
  const used = (rows, value = risky) =>
    random.oneIn(2) ? computed(rows, value) : filter(rows, test("gt", value, constant(scope, value.type)));
  const joinedToSafe = (left) => {
    const safe = named(context, subject);
    const shared = { kind: "shared", input, outputs: [named(context, subject)] };
    const source = column({ name: shared.outputs[0].name, type: subject.type });
    const right = {
      kind: "group",
      input: filter(shared, isSafe(source)),
      keys: [{ ...safe, value: source }],
      outputs: [],
    };
    const pairs = [{ left: subject, right: column({ name: safe.name, type: subject.type }) }];
    return { kind: "join", how: random.pick(["inner", "semi"]), left, right, pairs };
  };
  return random.weighted(
    [3, () => used(filter(input, isSafe(subject)))],
    [3, () => used(joinedToSafe(input))],
    [2, () => used(input, call("when", risky.type, isSafe(subject), risky))],
    [3, () => filter(computed(input), isSafe(subject))],
    [1, () => joinedToSafe(computed(input))],
    [1, () => used(input)],
  )();
}
