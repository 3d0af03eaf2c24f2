// `npm run bench:operators`: each operator of ours that is kept for its speed, beside Polars' own on the same query.
// docs/architecture.md has the gains. The run fails if one is below the 1.5 times that such an operator must give.

import { DataFrame } from "pipeframe";
import { tune } from "../dist/internals.js";

const ROWS = 5_000_000;
const RUNS = 5;
const LEAST_GAIN = 1.5;

/** The query, the strategy of ours, and that of Polars. */
const JOBS = {
  IndexJoin: ["SELECT id, segment FROM orders JOIN customers USING (customer)", "index-join", "hash-join"],
  // Polars groups and sorts no more rows than these, whatever is forced.
  IndexedAggregate: [
    "SELECT customer, sum(price), max(price) FROM million GROUP BY customer",
    "indexed-aggregate",
    "hash-aggregate",
  ],
  PartialAggregate: [
    "SELECT region, sum(price), sum(qty), count(*) FROM orders WHERE qty > 0 GROUP BY region",
    "partial-aggregate",
    "hash-aggregate",
  ],
  IndexedDistinct: ["SELECT DISTINCT customer, qty FROM million", "indexed-aggregate", "hash-aggregate"],
  EncodedSort: [
    "SELECT id FROM (SELECT * FROM million LIMIT 500000) o ORDER BY region, qty",
    "encoded-sort",
    "polars-sort",
  ],
};

/** Whole numbers below `limit`, scattered by a multiplicative hash. */
const scattered = (limit, seed) => Int32Array.from({ length: ROWS }, (_, row) => (Math.imul(row, seed) >>> 8) % limit);

function makeTables() {
  const ids = Int32Array.from({ length: ROWS }, (_, row) => row);
  const orders = DataFrame.fromColumns({
    id: ids,
    customer: scattered(ROWS / 50, 0x9e3779b1),
    qty: scattered(20, 0x85ebca6b),
    region: Array.from(scattered(100, 0xc2b2ae35), (region) => `region ${region}`),
    price: Float64Array.from(scattered(100_000, 0x27d4eb2f), (cents) => cents / 100),
  });
  const customer = ids.slice(0, ROWS / 50);
  const customers = DataFrame.fromColumns({ customer, segment: customer.map((id) => id % 10) });
  return { orders, customers, million: DataFrame.limit(1_000_000)(orders) };
}

function medianMs(query, strategy) {
  tune({ force: [strategy] });
  const times = Array.from({ length: RUNS }, () => {
    const start = performance.now();
    DataFrame.dispose(DataFrame.collectSync(query));
    return performance.now() - start;
  });
  return times.toSorted((a, b) => a - b)[Math.floor(RUNS / 2)];
}

const tables = makeTables();
for (const [name, [sql, ...strategies]] of Object.entries(JOBS)) {
  const [ours, polars] = strategies.map((strategy) => medianMs(DataFrame.sql(sql, tables), strategy));
  console.log(`${name}: ${ours.toFixed(0)} ms, Polars ${polars.toFixed(0)} ms, ${(polars / ours).toFixed(1)} times`);
  if (polars / ours < LEAST_GAIN) process.exitCode = 1;
}
