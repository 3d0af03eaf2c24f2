// The hot loops, written with Arquero. ../libraries.mjs says what such a module exports.

import { createRequire } from "node:module";
import { from, table } from "arquero";

export const { version } = createRequire(import.meta.url)("./node_modules/arquero/package.json");

const due = (d) => (d.qty >= 10 ? d.price * 0.9 : d.price);

/** @type {Record<string, (input: any) => unknown>} */
export const jobs = {
  "loop on rows": (rows) =>
    from(rows, ["id", "qty", "price"])
      .filter((d) => d.price > 500)
      .derive({ due })
      .select("id", "due")
      .objects(),

  "loop on arrays": (arrays) => ({ due: table(arrays).derive({ due }).array("due", Float64Array) }),
};
