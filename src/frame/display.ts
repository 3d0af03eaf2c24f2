// A frame as text for people to read.

import { inspect, types } from "node:util";
import { PipeframeError } from "../error";
import type { Expr, FrameId, TypeSpec, Verb } from "../generated/wire";
import type { Handle } from "../handle";
import * as native from "../native";
import type { Field } from "../rows/column";
import { arraysOutput } from "../rows/output";
import { isNumericType } from "../rows/typed-arrays";
import { NO_FUNCTIONS } from "../task";
import { atOnce, into, runSync, type Task } from "./query";

/** How many rows and columns are shown from each end of a long table. */
const END_ROWS = 5;
const END_COLUMNS = 5;
const MAX_LISTED_COLUMNS = 50;
const MAX_CELL_WIDTH = 32;
const GAP = "…";

/** A table of a frame that is held in memory, and the schema of any other. */
export function described(handle: Handle, schema: readonly Field[]): string {
  if (!handle.held) return listing(`${counted(schema.length, "column")}, not collected`, schema);
  const rows = runSync(
    taskOf({ Count: handle.id }),
    atOnce((_query, count) => count),
  );
  const size = `${counted(rows, "row")}, ${counted(schema.length, "column")}`;
  if (schema.length === 0) return listing(size, schema);
  try {
    return `DataFrame (${size})\n${table(handle.id, schema, rows)}`;
  } catch (error) {
    // A value that JS cannot hold should not keep a program from logging.
    if (error instanceof PipeframeError && error.code === "OVERFLOW") return listing(size, schema);
    throw error;
  }
}

const taskOf = (job: Task["job"]): Task => ({ caller: "toString", job, functions: NO_FUNCTIONS, options: {} });

const counted = (count: number, noun: string): string =>
  `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;

function listing(size: string, schema: readonly Field[]): string {
  const lines = schema
    .slice(0, MAX_LISTED_COLUMNS)
    .map(([name, type]) => `${escaped(name)}: ${escaped(typeText(type))}`);
  if (schema.length > lines.length) lines.push(`${GAP} ${counted(schema.length - lines.length, "more column")}`);
  return [`DataFrame (${size})`, ...lines].join("\n  ");
}

export function typeText(type: TypeSpec): string {
  if (typeof type === "string") return type;
  if ("Decimal" in type) return `Decimal(${type.Decimal.join(", ")})`;
  if ("Datetime" in type) return `Datetime(${type.Datetime})`;
  if ("List" in type) return `List(${typeText(type.List)})`;
  return `Struct(${type.Struct.map(([name, field]) => `${name}: ${typeText(field)}`).join(", ")})`;
}

function table(frame: FrameId, schema: readonly Field[], rows: number): string {
  const isWide = schema.length > 2 * END_COLUMNS;
  const fields = isWide ? [...schema.slice(0, END_COLUMNS), ...schema.slice(-END_COLUMNS)] : schema;
  const isLong = rows > 2 * END_ROWS;
  const head = cellsAt(frame, fields, 0, isLong ? END_ROWS : rows);
  const tail = isLong ? cellsAt(frame, fields, rows - END_ROWS, END_ROWS) : undefined;

  const columns = fields.map(([name, type], at) => {
    const texts = (cells: unknown[]): string[] => cells.map((cell) => cellText(cell, type));
    const lines = [name, typeText(type), ...texts(head[at]!), ...(tail ? [GAP, ...texts(tail[at]!)] : [])];
    const isNumber = isNumericType(type) || (typeof type === "object" && "Decimal" in type);
    return aligned(lines, isNumber ? "right" : "left");
  });
  const [firstColumn = []] = columns;
  const gaps = firstColumn.map(() => GAP);
  if (isWide) columns.splice(END_COLUMNS, 0, gaps);

  const rule = (left: string, middle: string, right: string): string =>
    `${left}─${columns.map(([name = ""]) => "─".repeat(widthOf(name))).join(`─${middle}─`)}─${right}`;
  const lines = firstColumn.map((_, line) => `│ ${columns.map((column) => column[line]).join(" │ ")} │`);
  const [header, body] = [lines.slice(0, 2), lines.slice(2)];
  return [rule("┌", "┬", "┐"), ...header, rule("├", "┼", "┤"), ...body, rule("└", "┴", "┘")].join("\n");
}

/** The cells of `count` rows, column by column. An Int64 comes as a bigint, which holds every one. */
function cellsAt(frame: FrameId, fields: readonly Field[], offset: number, count: number): unknown[][] {
  const keys = fields.map(([name, type]): Expr => {
    const expr: Expr = { kind: "Column", name };
    return type === "Int64" ? { kind: "Alias", expr: { kind: "Cast", expr, dataType: "BigInt" }, name } : expr;
  });
  const output = arraysOutput(fields.map(([name, type]) => [name, type === "Int64" ? "BigInt" : type]));
  return withVerb(frame, { Limit: { count, offset } }, (part) =>
    withVerb(part, { Select: { keys } }, (shown) => runSync(taskOf({ Collect: shown }), into(output))),
  );
}

function withVerb<Result>(input: FrameId, verb: Verb, use: (frame: FrameId) => Result): Result {
  // The frame is disposed of below, so its owner can be any object that is never collected.
  const frame = native.build({ Verb: { input, verb } }, withVerb);
  try {
    return use(frame);
  } finally {
    native.dispose(frame);
  }
}

function cellText(cell: unknown, type: TypeSpec): string {
  if (types.isDate(cell)) return type === "Date" ? cell.toISOString().replace(/T.*/, "") : cell.toISOString();
  if (typeof cell === "bigint") return String(cell);
  // Quotes tell the text "null" from null.
  if (typeof cell === "string") return type === "String" ? JSON.stringify(cell.slice(0, 8 * MAX_CELL_WIDTH)) : cell;
  return inspect(cell, { breakLength: Infinity, compact: true, maxArrayLength: 16, maxStringLength: MAX_CELL_WIDTH });
}

export function aligned(lines: readonly string[], side: "left" | "right", mostWidth = MAX_CELL_WIDTH): string[] {
  const texts = lines.map((line) => shortened(escaped(line), mostWidth));
  const width = Math.max(...texts.map(widthOf));
  return texts.map((text) => {
    const padding = " ".repeat(width - widthOf(text));
    return side === "left" ? text + padding : padding + text;
  });
}

/** Escapes control characters, so that data cannot break a line or send commands to the terminal. */
const escaped = (text: string): string =>
  text.replace(/[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`);

function shortened(text: string, mostWidth: number): string {
  let kept = "";
  for (const character of text) {
    kept += character;
    if (widthOf(kept) > mostWidth) return kept.slice(0, -character.length).replace(/.$/u, GAP);
  }
  return text;
}

const NO_WIDTH = /[\p{Mn}\p{Me}\p{Cf}]/u;
const DOUBLE_WIDTH =
  /[\p{Emoji_Presentation}\p{Ideographic}\u1100-\u115f\u3000-\u30ff\uac00-\ud7a3\uff01-\uff60\uffe0-\uffe6]/u;

/** How many cells of a terminal `text` takes, near enough. */
function widthOf(text: string): number {
  let width = 0;
  for (const character of text) width += NO_WIDTH.test(character) ? 0 : DOUBLE_WIDTH.test(character) ? 2 : 1;
  return width;
}
