// Large made-up tables, and watching the engine's statistics.

import { setTimeout } from "node:timers/promises";
import { DataFrame, engineStats } from "pipeframe";

export const MB = 2 ** 20;

/** A lazy table: `n` counts from 0, `k` is a scattered key with no repeats, and `s` is a text of 25 bytes or so. */
export const numbered = (rows) =>
  DataFrame.sql(
    `SELECT value AS n, value * 7919 % 1000003 AS k, 'a text with the number ' || CAST(value % 5000 AS text) AS s FROM r`,
    { r: DataFrame.range(0, rows) },
  );

/** Resolves once the statistics pass `holds`. The test's time limit ends a wait that would never. */
export async function statsWhen(holds) {
  while (!holds(engineStats())) await setTimeout(2);
  return engineStats();
}

export const idle = () => statsWhen((stats) => Object.values(stats).every((figure) => figure === 0));
