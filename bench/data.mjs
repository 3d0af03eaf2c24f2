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
  let state = 2463534242;
  /** Marsaglia's xorshift32. @type {(limit: number) => number} */
  const below = (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % limit;
  };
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
 * @param {Orders} columns
 * @returns {object[]}
 */
export const asRows = ({ id, customer, region, qty, price }) =>
  id.map((_, row) => ({ id: id[row], customer: customer[row], region: region[row], qty: qty[row], price: price[row] }));

/**
 * @param {Record<string, unknown>[]} rows
 * @returns {Columns}
 */
export const asColumns = (rows) =>
  Object.fromEntries(Object.keys(rows[0] ?? {}).map((name) => [name, rows.map((row) => row[name])]));
