// Short ways to write the values that tables of cases hold.

export const MAX = 2n ** 63n - 1n;
export const MIN = -(2n ** 63n);

/** Midnight UTC of "2024-01-31". */
export const date = (text) => new Date(`${text}T00:00:00Z`);

/** The instant "2024-01-31T13:45" in UTC. */
export const utc = (text) => new Date(`${text}Z`);

export const range = (length, item = (index) => index) => Array.from({ length }, (_, index) => item(index));

/** `step` applied to `start`, `times` times over. */
export const repeat = (times, start, step) => range(times).reduce((value) => step(value), start);
