import test from "ava";
import { families } from "../support/families.mjs";

for (const { name, rules } of families) {
  for (const { title, check, args } of rules) test(`${name}: ${title}`, check, ...args);
}
