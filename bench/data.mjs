// The benchmark's input: made-up orders from a fixed seed, so that every process has the same ones.

/**
 * @typedef {Record<string, unknown[]>} Columns
 * @typedef {{ id: number[], customer: number[], region: string[], qty: number[], price: number[] }} Orders
 */

/**
 * @param {number} rows
 * @returns {Orders} 100 regions, a customer for every 50 rows, and no nulls.
 */
export function orders(rows) {
  const below = seeded(2463534242);
  /** @type {<T>(cell: (row: number) => T) => T[]} */
  const column = (cell) => Array.from({ length: rows }, (_, row) => cell(row));

  const regions = Array.from({ length: 100 }, (_, index) => `region-${index}`);
  return {
    id: column((row) => row),
    customer: column(() => below(Math.ceil(rows / 50))),
    region: column(() => regions[below(regions.length)]),
    qty: column(() => 1 + below(20)),
    price: column(() => (1 + below(100_000)) / 100),
  };
}

/**
 * @param {number} rows How many orders there are.
 * @returns {Columns} A row for each of their customers, in one of 10 segments.
 */
export function customers(rows) {
  const below = seeded(88675123);
  const customer = Array.from({ length: Math.ceil(rows / 50) }, (_, row) => row);
  return { customer, segment: customer.map(() => `segment-${below(10)}`) };
}

/**
 * @param {number} rows
 * @returns {{ note: string[] }} Texts of about 25 characters, nearly all different, in mixed case and with spaces around.
 */
export function notes(rows) {
  const below = seeded(521288629);
  const words = ["Urgent", "URGENT", "gift", "Fragile", "call first", "Back Door", "reorder", "SAMPLE"];
  const word = () => words[below(words.length)];
  return { note: Array.from({ length: rows }, () => `  ${word()} ${word()} #${below(1_000_000)} `) };
}

/**
 * @param {number} rows
 * @returns {Columns} Two integers, a float, two texts and a Boolean. Every tenth note is null.
 */
export function mixedOrders(rows) {
  const { id, customer, region, qty, price } = orders(rows);
  const note = notes(rows).note.map((text, row) => (row % 10 === 9 ? null : text));
  return { id, region, qty, price, note, paid: customer.map((key) => key % 4 !== 0) };
}

/**
 * Marsaglia's xorshift32.
 *
 * @param {number} state
 * @returns {(limit: number) => number} Gives a whole number below its limit.
 */
const seeded = (state) => (limit) => {
  state ^= state << 13;
  state ^= state >>> 17;
  state ^= state << 5;
  return (state >>> 0) % limit;
};

/**
 * @param {Columns} columns
 * @returns {object[]} Parsed from JSON, as a program's rows often are, so that V8 lays them out as it would those.
 */
export function asRows(columns) {
  const entries = Object.entries(columns);
  const rows = entries[0][1].map((_, row) => Object.fromEntries(entries.map(([name, cells]) => [name, cells[row]])));
  return JSON.parse(JSON.stringify(rows));
}

/**
 * @param {Record<string, unknown>[]} rows
 * @returns {Columns}
 */
export const asColumns = (rows) =>
  Object.fromEntries(Object.keys(rows[0] ?? {}).map((name) => [name, rows.map((row) => row[name])]));
