// The hot loops, written with json-logic-js. ../libraries.mjs says what such a module exports.

import { createRequire } from "node:module";
import logic from "json-logic-js";
import { inTurn, rates, RULES } from "../loops.mjs";

export const { version } = createRequire(import.meta.url)("./node_modules/json-logic-js/package.json");

const [qty, price] = [{ var: "qty" }, { var: "price" }];
const due = { if: [{ ">": [qty, 10] }, { "*": [price, qty, 0.9] }, { "*": [price, qty] }] };
const isLarge = { ">": [due, 5000] };

/** @type {(key: "customer" | "email") => (rows: any[]) => unknown} */
function lookup(key) {
  const off = { "*": [price, { [key]: { var: key } }] };
  let table;
  logic.add_operation(key, (value) => table.get(value).rate);
  return (rows) => {
    table ??= new Map(rates().map((row) => [row[key], row]));
    return rows.map((row) => ({ id: row.id, off: logic.apply(off, row) }));
  };
}

const rules = RULES.map((rule) => [
  rule.name,
  {
    or: [
      { and: [{ ">": [qty, rule.qty] }, { "<": [price, rule.price] }] },
      { "===": [{ var: "region" }, rule.region] },
    ],
  },
]);

/** @type {Record<string, (input: any) => unknown>} */
export const loops = {
  "one object": (rows) => ({ due: logic.apply(due, inTurn(rows)) }),

  filter: (rows) =>
    rows.filter((row) => logic.apply(isLarge, row)).map((row) => ({ id: row.id, due: logic.apply(due, row) })),

  "lookup by number": lookup("customer"),
  "lookup by text": lookup("email"),

  "50 rules": (rows) =>
    rows.map((row) => {
      const result = {};
      for (const [name, rule] of rules) result[name] = logic.apply(rule, row);
      return result;
    }),
};
