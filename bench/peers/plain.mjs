// The hot loops, written by hand. ../libraries.mjs says what such a module exports.

export const version = `on V8 ${process.versions.v8}`;

/** @type {Record<string, (input: any) => unknown>} */
export const jobs = {
  "loop on rows"(rows) {
    const result = [];
    for (const { id, qty, price } of rows) {
      if (price > 500) result.push({ id, due: qty >= 10 ? price * 0.9 : price });
    }
    return result;
  },

  "loop on arrays"({ qty, price }) {
    const due = new Float64Array(price.length);
    for (let row = 0; row < due.length; row++) due[row] = qty[row] >= 10 ? price[row] * 0.9 : price[row];
    return { due };
  },
};
