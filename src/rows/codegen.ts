// Generates row loops that are specialised for one list of column names. In a generated loop each column has its own
// property access and call site, which the JS engine can optimise. In a generic loop all columns share one megamorphic
// site.
//
// Names are passed in as values. Only the keys of an object literal stand in the source, as JSON strings, so no text of
// the user's is ever parsed as code. Where there is no compiled loop the callers run a plain one, which defines the meaning.

import { inheritsBuiltIn } from "../realm";
import type { Fields } from "./column";
import type { Reader } from "./decode";

/**
 * Puts `rows[from]` to `rows[to - 1]` into `fields`. `Plain` is the `Object` of the rows' realm, and a row of any other
 * class goes to `putRow`.
 */
export type RowEncoder = (
  rows: readonly unknown[],
  from: number,
  to: number,
  fields: Fields,
  putRow: (index: number, row: unknown) => void,
  Plain: unknown,
) => void;

/** Makes `count` objects of the readers' cells, from `out[offset]` on. */
export type RowBuilder = (readers: readonly Reader[], count: number, out: unknown[], offset: number) => void;

/**
 * Returns a generated loop for the current columns of `fields`, or undefined if `rows` more rows do not justify one.
 */
export function compiledEncoder(fields: Fields, rows: number): RowEncoder | undefined {
  const { names } = fields;
  if (fields.extraKeys !== "ignore") return compiled("listed", names, rows, () => encoderSource(names, "listed"));
  return remembered(fields.declared, () => compiled("declared", names, rows, () => encoderSource(names, "declared")));
}

/** Returns a generated loop that makes objects with `names`, or undefined if `rows` more rows do not justify one. */
export const compiledBuilder = (names: readonly string[], rows: number): RowBuilder | undefined =>
  remembered(names, () => compiled("built", names, rows, () => builderSource(names)));

/**
 * Caches loops by the identity of the list of names. A prepared step passes the same list at each run, and so skips the
 * look-up by name.
 */
const loopsByList = new WeakMap<object, object>();

function remembered<Loop extends object>(list: object, find: () => Loop | undefined): Loop | undefined {
  // The cast is safe, since each list is only ever used for one kind of loop.
  const known = loopsByList.get(list) as Loop | undefined;
  const loop = known ?? find();
  if (loop && !known) loopsByList.set(list, loop);
  return loop;
}

export const each = (names: readonly string[], code: (at: number, name: string) => string, separator = "\n"): string =>
  names.map((name, at) => code(at, name)).join(separator);

const columnSource = (at: number): string => `
  const column${at} = fields.columns[${at}], valid${at} = column${at}.valid;
  const numbers${at} = column${at}.cells.numbers, takesFractions${at} = column${at}.cells.takesFractions === true;`;

/** `Column.put`, written out for the column at `at`. */
const putSource = (at: number, read: string): string => `
  value = ${read};
  if (typeof value === "number" && numbers${at} !== undefined && (takesFractions${at} || Number.isSafeInteger(value))) {
    valid${at}[index] = 1;
    numbers${at}[index] = value;
  } else if (value !== null && value !== undefined) {
    valid${at}[index] = 1;
    column${at}.cells.put(index, value);
  }`;

/** `declaredValue`, written out for the name at `at`. */
export const declaredSource = (row: string, at: number, name: string): string =>
  name in Object.prototype ? `Object.hasOwn(${row}, name${at}) ? ${row}[name${at}] : undefined` : `${row}[name${at}]`;

function encoderSource(names: readonly string[], kind: "declared" | "listed"): string {
  const putValues =
    kind === "declared"
      ? each(names, (at, name) => putSource(at, declaredSource("row", at, name)))
      : `for (const key in row) {
          if (!Object.prototype.hasOwnProperty.call(row, key)) continue;
          switch (key) {
            ${each(names, (at) => `case name${at}: ${putSource(at, "row[key]")} break;`)}
            default: fields.putKey(index, key, row[key]);
          }
        }`;
  return `
    return function putRows(rows, from, to, fields, putRow, Plain) {
      ${each(names, columnSource)}
      for (let index = from; index < to; index++) {
        const row = rows[index];
        if (typeof row !== "object" || row === null || row.constructor !== Plain) {
          putRow(index, row);
          continue;
        }
        let value;
        ${putValues}
      }
    };`;
}

/**
 * An object literal. V8 allocates one with fixed keys in one piece, and straight in its old space once many have lived
 * long. As a fixed key, `__proto__` would set the prototype.
 */
export const literalSource = (names: readonly string[], cell: (at: number) => string): string =>
  `{ ${each(names, (at, name) => `${name === "__proto__" ? `[name${at}]` : JSON.stringify(name)}: ${cell(at)}`, ", ")} }`;

const builderSource = (names: readonly string[]): string => `
  return function buildRows(readers, count, out, offset) {
    ${each(names, (at) => `const reader${at} = readers[${at}];`)}
    for (let index = 0; index < count; index++) {
      out[offset + index] = ${literalSource(names, (at) => `reader${at}.at(index)`)};
    }
  };`;

/** Gives `row` a property that assignment would not: `__proto__`, or any inherited name once prototypes are frozen. */
export function defineCell(row: object, name: string, value: unknown): void {
  Object.defineProperty(row, name, { value, writable: true, enumerable: true, configurable: true });
}

/** For fewer rows, finding the loop takes longer than it saves. */
const MIN_ROWS = 16;
/** Compiling and warming up cost about as much as this many rows in a plain loop. */
const WORTHWHILE_ROWS = 4000;
/** Wider loops are too long for the optimising compiler. */
const MAX_NAMES = 128;
const MAX_KEY_LENGTH = 16_000;
const MAX_LOOPS = 256;

/**
 * The cache of loops by kind and names, oldest first. Until a loop is generated, its entry counts the rows seen so far.
 */
const loops = new Map<string, object | number>();
let mayCompile = true;
let serial = 0;

function compiled<Loop extends object>(
  kind: "declared" | "listed" | "built",
  names: readonly string[],
  rows: number,
  source: () => string,
): Loop | undefined {
  if (!mayCompile || rows < MIN_ROWS || names.length > MAX_NAMES) return undefined;
  const key = kind + JSON.stringify(names);
  if (key.length > MAX_KEY_LENGTH) return undefined;
  const known = loops.get(key) ?? 0;
  // The kind in the key decides the type of the loop.
  if (typeof known !== "number") return known as Loop;

  const loop = known + rows >= WORTHWHILE_ROWS ? generated<Loop>(source(), names) : undefined;
  loops.set(key, loop ?? known + rows);
  if (loops.size > MAX_LOOPS) loops.delete(loops.keys().next().value!);
  return loop;
}

/** The function that `source` returns. It may use `name0` and so on, and the members of `scope`. */
export function generated<Loop>(source: string, names: readonly string[], scope: object = {}): Loop | undefined {
  if (!mayCompile) return undefined;
  const constants = `${each(names, (at) => `const name${at} = names[${at}];`)} const { ${Object.keys(scope).join()} } = scope;`;
  try {
    // JS engines share type feedback between functions with equal source. The serial number makes each source unique.
    const make = new Function("names", "scope", `"use strict"; // ${serial++}\n${constants}${source}`);
    return make(names.map(asPropertyKey), scope) as Loop;
  } catch (error) {
    if (!inheritsBuiltIn(error, "EvalError")) throw error;
    mayCompile = false;
    return undefined;
  }
}

/** Interns a name, so that the JS engine can compare it with a key by address. */
const asPropertyKey = (name: string): string => Object.keys({ [name]: true })[0]!;
