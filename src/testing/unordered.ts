// Comparing rows in any order.

import { isDate } from "node:util/types";
import { isPlainObject } from "../args";
import { isList } from "../rows/type-guards";
import { printed } from "./failure";

/** How many rows or cells a message shows. */
export const MOST_SHOWN = 10;

export type IsSame = (expected: unknown, actual: unknown) => boolean;

/**
 * Lists the rows that only one side has, or returns undefined if there are none. A row must occur equally often on both
 * sides.
 */
export function unmatched(
  expected: readonly unknown[],
  actual: readonly unknown[],
  isSame: IsSame,
  print: (row: unknown) => string = printed,
): string | undefined {
  const waiting = new Map<string, unknown[]>();
  for (const row of expected) {
    const key = bucketOf(row);
    (waiting.get(key) ?? waiting.set(key, []).get(key)!).push(row);
  }
  const unexpected = actual.filter((row) => {
    const bucket = waiting.get(bucketOf(row)) ?? [];
    const at = bucket.findLastIndex((other) => isSame(other, row));
    if (at !== -1) bucket.splice(at, 1);
    return at === -1;
  });
  const missing = [...waiting.values()].flat();
  if (missing.length + unexpected.length === 0) return undefined;
  const listed = (rows: readonly unknown[], what: string): string[] =>
    rows.length === 0 ? [] : [`${rows.length} ${what}:`, ...rows.slice(0, MOST_SHOWN).map((row) => `  ${print(row)}`)];
  return ["the rows differ, in any order.", ...listed(missing, "missing"), ...listed(unexpected, "unexpected")].join(
    "\n",
  );
}

/** A hash key for a value. Equal values get the same key, and different values usually get different ones. */
function bucketOf(value: unknown, depth = 4): string {
  if (typeof value !== "object" || value === null) return typeof value === "function" ? "" : String(value);
  if (isDate(value)) return String(value.getTime());
  if (depth === 0) return "";
  if (isList(value)) return Array.from(value, (item) => bucketOf(item, depth - 1)).join();
  const keys = isPlainObject(value) ? Object.keys(value).sort() : [];
  return keys.map((key) => bucketOf(Reflect.get(value, key), depth - 1)).join();
}
