/** `make`, which runs once for each key of its arguments. Nothing is forgotten, so a process must not live for long. */
export function memo(keyOf, make) {
  const made = new Map();
  return (...args) => {
    const key = keyOf(...args);
    if (!made.has(key)) made.set(key, make(...args));
    return made.get(key);
  };
}
