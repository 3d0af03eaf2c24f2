// Recognises values that were made in another realm, or by another copy of this library.
//
// Each `node:vm` context has its own Object, Error, Date and so on. Jest loads the library into such a context, while
// Node's modules and the addon make their values outside it. So `instanceof` is right only for our own classes. For a
// built-in class use `node:util/types`, or the functions here where that has no answer.

/** The name of `Class` if it is built into the engine, in whichever realm. */
export function builtInName(Class: unknown): string | undefined {
  if (typeof Class !== "function") return undefined;
  if (!builtInNames.has(Class)) {
    const isBuiltIn = /\{\s*\[native code\]\s*\}$/.test(Function.prototype.toString.call(Class));
    builtInNames.set(Class, isBuiltIn ? Class.name : undefined);
  }
  return builtInNames.get(Class);
}

const builtInNames = new WeakMap<object, string | undefined>();

/** Like `instanceof`, for the built-in class `name` of any realm. */
export function inheritsBuiltIn(value: unknown, name: string): boolean {
  let prototype = prototypeOf(value);
  // A Proxy can make the chain endless.
  for (let depth = 0; prototype !== null && depth < MAX_PROTOTYPES; depth++) {
    if (builtInName(ownValue(prototype, "constructor")) === name) return true;
    prototype = prototypeOf(prototype);
  }
  return false;
}

const MAX_PROTOTYPES = 100;

/** The name that `Object.prototype.toString` gives a value, such as "Map" or "URL". */
export const tagOf = (value: unknown): string => Object.prototype.toString.call(value).slice("[object ".length, -1);

/** `array` as an instance of `Class`, which is what callers compare it with. Only one of another realm is copied. */
export const inThisRealm = <A extends ArrayBufferView>(Class: new (source: any) => A, array: A): A =>
  array instanceof Class ? array : new Class(array);

/** All copies of the library share this symbol, since it comes from the global registry. */
const BRAND = Symbol.for("pipeframe.brand");

const ownPrototypes = new WeakSet<object>();

/** Lets other copies of the library recognise the instances of `Class`, which their messages call by these `words`. */
export function brand(Class: { readonly prototype: object }, words: string): void {
  Object.defineProperty(Class.prototype, BRAND, { value: words });
  ownPrototypes.add(Class.prototype);
}

/** The words given to `brand`, if another copy of the library made `value`, as one does after `jest.resetModules`. */
export function foreignBrand(value: unknown): string | undefined {
  const prototype = prototypeOf(value);
  const words = prototype === null || ownPrototypes.has(prototype) ? undefined : ownValue(prototype, BRAND);
  return typeof words === "string" ? words : undefined;
}

const prototypeOf = (value: unknown): object | null =>
  typeof value === "object" && value !== null ? Object.getPrototypeOf(value) : null;

/** Reads a property without running a getter. */
const ownValue = (holder: object, key: PropertyKey): unknown => Object.getOwnPropertyDescriptor(holder, key)?.value;
