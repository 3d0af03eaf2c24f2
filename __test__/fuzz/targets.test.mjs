// A few cases of each target, so that the targets keep working. `npm run fuzz` searches further.

import test from "ava";
import { range } from "../support/values.mjs";
import { randomOf } from "./random.mjs";
import { TARGETS, accepts } from "./targets.mjs";

for (const [name, target] of Object.entries(TARGETS)) {
  test(`${name}: some inputs are taken, some are refused, and none breaks anything`, (t) => {
    const outcomes = range(400, (index) => accepts(target, target.make(randomOf(1, index))));
    t.deepEqual([...new Set(outcomes)].sort(), [false, true]);
  });
}
