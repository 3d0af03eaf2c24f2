// Turns TPC-H's query templates into the queries of its validation run.

/** The values of each query's `:1`, `:2` and so on, from "Query Validation" in the specification's clause 2.4. */
const PARAMETERS = {
  1: [90],
  2: [15, "BRASS", "EUROPE"],
  3: ["BUILDING", "1995-03-15"],
  4: ["1993-07-01"],
  5: ["ASIA", "1994-01-01"],
  6: ["1994-01-01", 0.06, 24],
  7: ["FRANCE", "GERMANY"],
  8: ["BRAZIL", "AMERICA", "ECONOMY ANODIZED STEEL"],
  9: ["green"],
  10: ["1993-10-01"],
  11: ["GERMANY", 0.0001],
  12: ["MAIL", "SHIP", "1994-01-01"],
  13: ["special", "requests"],
  14: ["1995-09-01"],
  15: ["1996-01-01"],
  16: ["Brand#45", "MEDIUM POLISHED", 49, 14, 23, 45, 19, 3, 36, 9],
  17: ["Brand#23", "MED BOX"],
  18: [300],
  19: ["Brand#12", "Brand#23", "Brand#34", 1, 10, 20],
  20: ["forest", "1994-01-01", "CANADA"],
  21: ["SAUDI ARABIA"],
  22: [13, 31, 23, 29, 30, 18, 17],
};

/** The specification asks for only the first rows of these, and the templates leave that to each dialect. */
const LIMITS = { 2: 100, 3: 10, 10: 20, 18: 100, 21: 100 };

export const QUERIES = Object.keys(PARAMETERS).map(Number);

/**
 * @param {number} query
 * @param {string} template
 * @returns {string} One SELECT statement.
 */
export function validationQuery(query, template) {
  const statement = template
    .replaceAll(/:(\d+)/g, (_, place) => PARAMETERS[query][place - 1])
    // Q15 makes a view, reads it and drops it. `:s` is the number of the query stream.
    .replace(/create view (.*?) as\b(.*?);(.*?;)\s*drop view .*/s, "with $1 as ($2\n)$3")
    .replaceAll(":s", "0")
    // DuckDB does not read the precision of Q1's interval, which changes nothing.
    .replace("day (3)", "day")
    .replace(/;\s*$/, "")
    .trim();
  return query in LIMITS ? `${statement}\nlimit ${LIMITS[query]}\n` : `${statement}\n`;
}
