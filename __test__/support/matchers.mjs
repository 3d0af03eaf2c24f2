// Expected values that stand for more than one actual value.

class Matcher {
  constructor(description, accepts) {
    this.description = description;
    Object.defineProperty(this, "accepts", { value: accepts });
  }
}

/** A float whose last bits depend on the algorithm. */
export const near = (expected) =>
  new Matcher(
    `near ${expected}`,
    (actual) => typeof actual === "number" && Math.abs(actual - expected) <= 1e-12 * Math.max(1, Math.abs(expected)),
  );

/** A Decimal type of any precision. */
export const scale = (digits) => new Matcher(`Decimal of scale ${digits}`, (type) => type?.Decimal?.[1] === digits);

export const oneOf = (...choices) => new Matcher(choices.join(" or "), (actual) => choices.includes(actual));

/** Like `t.deepEqual`, but `expected` may hold matchers. */
export const matches = (t, actual, expected, message) => t.deepEqual(actual, settled(expected, actual), message);

function settled(expected, actual) {
  if (expected instanceof Matcher) return expected.accepts(actual) ? actual : expected;
  if (Array.isArray(expected)) return expected.map((item, index) => settled(item, actual?.[index]));
  if (expected?.constructor !== Object) return expected;
  return Object.fromEntries(Object.entries(expected).map(([key, item]) => [key, settled(item, actual?.[key])]));
}
