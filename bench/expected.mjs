// The right results of the jobs that no peer runs, in plain JS. They are checked against, and never timed.

import { asColumns } from "./data.mjs";

/** @typedef {(orders: import("./data.mjs").Orders) => import("./data.mjs").Columns} Expected */

/** @type {Expected} */
export function slidingWindow({ price }) {
  const reach = Math.floor(price.length / 10);
  // The rows that may yet be a frame's greatest are candidates[first..], in falling order of price.
  const candidates = [];
  let first = 0;
  const peak = price.map((value, row) => {
    while (candidates.length > first && price[candidates.at(-1)] <= value) candidates.pop();
    candidates.push(row);
    if (candidates[first] < row - reach) first++;
    return price[candidates[first]];
  });
  return { peak };
}

/** @type {Expected} */
export function correlatedSubquery({ id, customer, qty }) {
  const totals = new Map();
  for (const [row, key] of customer.entries()) {
    const { sum, count } = totals.get(key) ?? { sum: 0, count: 0 };
    totals.set(key, { sum: sum + qty[row], count: count + 1 });
  }
  return {
    id: id.filter((_, row) => {
      const { sum, count } = totals.get(customer[row]);
      return qty[row] * count > sum;
    }),
  };
}

/** @type {Expected} */
export function groupingSets(orders) {
  const groups = new Map();
  for (const [row, price] of orders.price.entries()) {
    for (const region of [orders.region[row], null]) {
      for (const customer of [orders.customer[row], null]) {
        const key = `${region} ${customer}`;
        if (!groups.has(key)) groups.set(key, { region, customer, revenue: 0, orders: 0 });
        const group = groups.get(key);
        group.revenue += price;
        group.orders += 1;
      }
    }
  }
  return asColumns([...groups.values()]);
}
