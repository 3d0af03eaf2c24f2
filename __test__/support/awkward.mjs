// Names and texts that a careless printer of SQL would turn into something else.

import fc from "fast-check";

const WORDS = `select from order group user null true end interval date array case not exists row rollup cube all
  distinct top current_date lateral unnest values table with struct trim position qualify left e x`.split(/\s+/);

const SIGNS = ['"', "'", "\\", "`", "--", "/*", "*/", "$$", "$1", "@p", "?", ";", "*", ".", ",", "%", "_", " "];
const LETTERS = ["a", "A", "é", "É", "ß", "İ", "🦀", "\n", "\r", "\t", "\0", "\u00a0", "\u2028", "1", "E'", "U&"];

export const texts = fc.string({ unit: fc.constantFrom(...SIGNS, ...LETTERS), maxLength: 4 });

export const names = fc.oneof(
  fc.constantFrom(...WORDS),
  fc.constantFrom("a", "A", "a.b", "2024", "__proto__", "step1", "Step2", "t", "l", "r", "key", "copy", "column1"),
  texts.filter((text) => text !== ""),
);

export const distinctNames = (count) => fc.uniqueArray(names, { minLength: count, maxLength: count });
