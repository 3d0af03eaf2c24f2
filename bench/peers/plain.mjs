// The hot loops, written by hand. ../libraries.mjs says what such a module exports.

import { inTurn, LISTS, rates } from "../loops.mjs";

export const version = process.versions.bun ? "on JavaScriptCore" : `on V8 ${process.versions.v8}`;

/** @type {(qty: number, price: number) => number} */
const dueOf = (qty, price) => (qty > 10 ? price * qty * 0.9 : price * qty);

/** @type {(key: "customer" | "email") => (rows: any[]) => unknown} */
function lookup(key) {
  let table;
  return (rows) => {
    table ??= new Map(rates().map((row) => [row[key], row]));
    return rows.map((row) => ({ id: row.id, off: row.price * table.get(row[key]).rate }));
  };
}

/** @type {(rows: any[], regions: Set<string>) => unknown} */
const among = (rows, regions) => rows.filter((row) => regions.has(row.region)).map(({ id }) => ({ id }));
const known = new Set(LISTS[0]);

/** @type {Record<string, (input: any) => unknown>} */
export const loops = {
  "one object"(rows) {
    const { qty, price } = inTurn(rows);
    return { due: dueOf(qty, price) };
  },

  filter(rows) {
    const result = [];
    for (const { id, qty, price } of rows) {
      const due = dueOf(qty, price);
      if (due > 5000) result.push({ id, due });
    }
    return result;
  },

  "typed arrays"({ qty, price }) {
    const due = new Float64Array(price.length);
    for (let row = 0; row < due.length; row++) due[row] = dueOf(qty[row], price[row]);
    return { due };
  },

  "lookup by number": lookup("customer"),
  "lookup by text": lookup("email"),

  "text functions": (rows) =>
    rows.map((row) => {
      const note = row.note.trim().toLowerCase();
      return { note, length: note.length, urgent: note.includes("urgent") };
    }),

  "list of literals": (rows) => among(rows, known),
  "list parameter": (rows) => among(rows, new Set(LISTS[0])),
  "changing list": (rows) => among(rows, new Set(inTurn(LISTS))),
};
