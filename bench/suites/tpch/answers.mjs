// Checks a query's result against TPC-H's published answer.

/** The answers are rounded to cents. The rest allows for a float's error on a half cent. */
const HALF_CENT = 0.0051;

/** @typedef {(published: string, cell: any) => boolean} Check */

/** @type {Record<string, Check>} The columns in which tpchgen's answers are not the exact ones, rounded. */
const INEXACT = {
  // The keys have lost their last two digits. The libraries are compared with each other on the whole keys.
  "q11 ps_partkey": (published, cell) => Number(published) === Math.floor(cell / 100),
  // 348406.02 is given for 348406.054, which the specification's own tolerance allows.
  "q17 avg_yearly": (published, cell) => Math.abs(published - cell) < 0.05,
};

/** @type {Check} */
function agrees(published, cell) {
  if (cell instanceof Date) return published === cell.toISOString().slice(0, 10);
  if (typeof cell === "number") return published !== "" && Math.abs(published - cell) <= HALF_CENT;
  return published === cell?.trim();
}

/**
 * Columns are matched by place, since the answers cut some names short.
 *
 * @param {string} query
 * @param {string} answer
 * @param {import("../../data.mjs").Columns} result With Decimals as numbers.
 * @returns {string | undefined} The first difference, in words.
 */
export function differenceFromAnswer(query, answer, result) {
  const [names, ...rows] = answer
    .trim()
    .split("\n")
    .map((line) => line.split("|").map((cell) => cell.trim()));
  const columns = Object.values(result);
  if (columns.length !== names.length) return `there are ${names.length} and ${columns.length} columns`;

  for (const [place, name] of names.entries()) {
    const cells = columns[place];
    if (cells.length !== rows.length) return `"${name}" has ${rows.length} and ${cells.length} rows`;
    const check = INEXACT[`${query} ${name}`] ?? agrees;
    const row = cells.findIndex((cell, index) => !check(rows[index][place], cell));
    if (row >= 0) return `"${name}", row ${row + 1}, is ${rows[row][place]} and ${cells[row]}`;
  }
  return undefined;
}
