// The jobs of hot loops, and the tables and rules that every library's version of them uses.

import { notes, orders } from "./data.mjs";

const TABLE_ROWS = 100_000;

/** @type {(customer: number) => string} */
const emailOf = (customer) => `customer-${customer}@example.com`;

/** @type {() => { customer: number, email: string, rate: number }[]} */
export const rates = () =>
  Array.from({ length: TABLE_ROWS }, (_, row) => ({ customer: 97 * row, email: emailOf(row), rate: (row % 50) / 100 }));

/** @type {(rows: number) => import("./data.mjs").Columns} Orders whose customers are spread over all of `rates`. */
function ordersWithRates(rows) {
  const { id, price } = orders(rows);
  const places = id.map((row) => (row * 7919) % TABLE_ROWS);
  return { id, price, customer: places.map((place) => 97 * place), email: places.map(emailOf) };
}

/** Each holds for an order of more than `qty` units below `price`, or for one from `region`. */
export const RULES = Array.from({ length: 50 }, (_, rule) => ({
  name: `rule${rule}`,
  qty: rule % 20,
  price: 20 * rule,
  region: `region-${rule}`,
}));

/** Two lists of 1,000 texts, which both have every other region. */
export const LISTS = [0, 1].map((list) =>
  Array.from({ length: 1000 }, (_, at) => `region-${at < 50 ? 2 * at : 1000 * list + at + 100}`),
);

/** @type {<T>(items: T[]) => T} The next of `items` at each call, so that no call has the work of the one before. */
export const inTurn = (() => {
  let calls = 0;
  return (items) => items[calls++ % items.length];
})();

const onRows = /** @type {const} */ ({ sizes: [100], takes: "rows", gives: "rows" });
const LOOKUP = "each object's price times its rate in a table of 100,000 rows, which the peers have in a Map";

/** @type {import("./jobs.mjs").Job[]} */
export const LOOPS = [
  {
    name: "one object",
    work: "the amount due, `qty > 10 ? price * qty * 0.9 : price * qty`, with `runOne`",
    peers: ["json-logic-js", "plain JS"],
    sizes: [1],
    data: () => orders(100),
    takes: "rows",
    gives: "row",
  },
  {
    name: "filter",
    work: "the id and that amount, of the objects for which it is above 5,000",
    peers: ["nodejs-polars", "Arquero", "json-logic-js", "plain JS"],
    ...onRows,
    sizes: [100, 10_000],
  },
  {
    name: "typed arrays",
    work: "that amount, from two Float64Arrays to a new one",
    peers: ["nodejs-polars", "Arquero", "plain JS"],
    sizes: [100, 10_000, 1_000_000],
    takes: "arrays",
    gives: "arrays",
  },
  { name: "lookup by number", work: LOOKUP, peers: ["json-logic-js", "plain JS"], ...onRows, data: ordersWithRates },
  {
    name: "lookup by text",
    work: "the same by an email address",
    peers: ["json-logic-js", "plain JS"],
    ...onRows,
    data: ordersWithRates,
  },
  {
    name: "group",
    work: "the sum and the greatest of the prices, for each of 20 quantities",
    peers: ["Arquero"],
    ...onRows,
  },
  { name: "sort and limit", work: "the id and price of the ten dearest", peers: ["Arquero"], ...onRows },
  {
    name: "50 rules",
    work: "50 Booleans for each object, each from two comparisons of numbers and one of texts",
    peers: ["json-logic-js"],
    ...onRows,
    sizes: [1, 100],
  },
  {
    name: "text functions",
    work: "a note trimmed and in lower case, its length, and whether it contains a word",
    peers: ["nodejs-polars", "Arquero", "plain JS"],
    ...onRows,
    data: notes,
  },
  {
    name: "list of literals",
    work: "the ids of the objects whose region is among 1,000 texts that are part of the step",
    peers: ["plain JS"],
    ...onRows,
  },
  { name: "list parameter", work: "the same with the texts as a parameter", peers: ["plain JS"], ...onRows },
  { name: "changing list", work: "the same with another list in each call", peers: ["plain JS"], ...onRows },
];
