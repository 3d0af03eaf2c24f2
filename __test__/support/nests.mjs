// The ways in which SQL nests. In a level, `$` stands for the next one and `#` for the level's number.

/** Each gives back the whole number that it is given, if that is 1. */
export const VALUE_LEVELS = [
  "($)",
  "abs($)",
  "- - $",
  "CASE WHEN true THEN $ END",
  "CASE (1) WHEN 2 THEN 0 ELSE $ END",
  "CASE WHEN NOT 0 IN ($, 2) THEN 1 END",
  "CAST($ AS INT)",
  "if(true, $, 0)",
  "(ARRAY[$])[1]",
  "({'a': $}).a",
  "POSITION('1' IN TRIM(CAST($ AS TEXT)))",
  "length(SUBSTRING('ab' FROM 1 FOR $))",
  "EXTRACT(DAY FROM DATE '2024-01-31' + INTERVAL ($) DAY)",
  "(SELECT $)",
];

/** Each gives back the one row of the query that it is given, whose column `n` is 1. */
export const QUERY_LEVELS = [
  "($)",
  "SELECT n FROM ($) a",
  "SELECT n FROM ((($))) a",
  "WITH c AS ($) SELECT n FROM c",
  "SELECT ($) AS n",
  "SELECT 1 AS n WHERE EXISTS ($)",
  "SELECT 1 AS n WHERE 1 IN (($), 2)",
  "SELECT 1 AS n UNION ($)",
  "($) EXCEPT SELECT 2",
  "SELECT n FROM (SELECT 2 AS m) a, LATERAL ($) b",
  "SELECT n FROM (($) a JOIN (SELECT 1 AS m) b ON n = m)",
  "SELECT rank() OVER w AS n FROM (SELECT 2 AS m) a WINDOW w AS (ORDER BY ($))",
];

/** `bottom` inside `levels`, of which the first is the outermost. */
export function nested(levels, bottom) {
  const halves = levels.map((level, at) => level.replaceAll("#", at).split("$"));
  return [...halves.map(([open]) => open), bottom, ...halves.map(([, close]) => close).reverse()].join("");
}
