// The hot loops, written with Arquero. ../libraries.mjs says what such a module exports.

import { createRequire } from "node:module";
import { desc, from, op, table } from "arquero";

export const { version } = createRequire(import.meta.url)("./node_modules/arquero/package.json");

const due = (d) => (d.qty > 10 ? d.price * d.qty * 0.9 : d.price * d.qty);

/** @type {Record<string, (input: any) => unknown>} */
export const loops = {
  filter: (rows) =>
    from(rows, ["id", "qty", "price"])
      .derive({ due })
      .filter((d) => d.due > 5000)
      .select("id", "due")
      .objects(),

  "typed arrays": (arrays) => ({ due: table(arrays).derive({ due }).array("due", Float64Array) }),

  group: (rows) =>
    from(rows, ["qty", "price"])
      .groupby("qty")
      .rollup({ total: op.sum("price"), most: op.max("price") })
      .objects(),

  "sort and limit": (rows) => from(rows, ["id", "price"]).orderby(desc("price")).slice(0, 10).objects(),

  "text functions": (rows) =>
    from(rows, ["note"])
      .derive({ note: (d) => op.lower(op.trim(d.note)) })
      .derive({ length: (d) => op.length(d.note), urgent: (d) => op.includes(d.note, "urgent") })
      .objects(),
};
