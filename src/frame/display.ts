// How a frame shows itself when no terminal is called: in a log, a notebook or a test's snapshot. Only a frame that is
// held in memory is read.

import type * as crypto from "node:crypto";
import { cellText, isNumber, loggedText, loggedType, typeText } from "../display/cells";
import type { Excerpt } from "../display/excerpt";
import { notebookHtml } from "../display/markup";
import { boxed } from "../display/terminal";
import { aligned, counted, escaped, GAP } from "../display/text";
import { PipeframeError } from "../error";
import type { Handle, MimeBundle } from "../handle";
import type { Field } from "../rows/column";
import { heldRows, type Part, readExcerptSync } from "./excerpts";

/** How many rows and columns are shown from each end of a long table. */
const END_ROWS = 5;
const END_COLUMNS = 5;
const MAX_LISTED_COLUMNS = 50;
const MAX_CELL_WIDTH = 32;

/** A table of a frame that is held in memory, and the schema of any other. */
export function described(handle: Handle, schema: readonly Field[]): string {
  if (!handle.held) return listing(`${counted(schema.length, "column")}, not collected`, schema);
  const whole = wholeOf(handle, schema);
  if (schema.length === 0) return listing(sizeOf(whole), schema);
  try {
    return `DataFrame (${sizeOf(whole)})\n${table(whole)}`;
  } catch (error) {
    // A value that JS cannot hold should not keep a program from logging.
    if (error instanceof PipeframeError && error.code === "OVERFLOW") return listing(sizeOf(whole), schema);
    throw error;
  }
}

function wholeOf(handle: Handle, schema: readonly Field[]): Part {
  const rows = heldRows(handle, "toString");
  return { caller: "toString", handle, schema, fields: schema, rows, allRows: rows, options: {} };
}

const sizeOf = ({ rows, schema }: Part): string => `${counted(rows, "row")}, ${counted(schema.length, "column")}`;

function listing(size: string, schema: readonly Field[]): string {
  const lines = schema.slice(0, MAX_LISTED_COLUMNS).map(fieldText);
  if (schema.length > lines.length) lines.push(`${GAP} ${counted(schema.length - lines.length, "more column")}`);
  return [`DataFrame (${size})`, ...lines].join("\n  ");
}

const fieldText = ([name, type]: Field): string => escaped(`${name}: ${typeText(type)}`);

function table(whole: Part): string {
  const { schema, rows } = whole;
  const isWide = schema.length > 2 * END_COLUMNS;
  const fields = isWide ? [...schema.slice(0, END_COLUMNS), ...schema.slice(-END_COLUMNS)] : schema;
  const read = (offset: number, count: number): Excerpt =>
    readExcerptSync({ ...whole, fields, offset, rows: count }, loggedType);
  const isLong = rows > 2 * END_ROWS;
  const [head, tail] = isLong ? [read(0, END_ROWS), read(rows - END_ROWS, END_ROWS)] : [read(0, rows)];

  const columns = fields.map(([name, type], at) => {
    const texts = (end: Excerpt): string[] =>
      end.columns[at]!.cells.map((cell) => loggedText(cell, type, MAX_CELL_WIDTH));
    const lines = [name, typeText(type), ...texts(head), ...(tail ? [GAP, ...texts(tail)] : [])];
    return aligned(lines, isNumber(type) ? "right" : "left", MAX_CELL_WIDTH);
  });
  const gaps = columns[0]!.map(() => GAP);
  if (isWide) columns.splice(END_COLUMNS, 0, gaps);
  return boxed(columns);
}

const NOTEBOOK_ROWS = 20;
const NOTEBOOK_COLUMNS = 50;

/** What a Jupyter kernel shows. */
export function inNotebook(handle: Handle, schema: readonly Field[]): MimeBundle {
  const plain = { "text/plain": described(handle, schema) };
  if (!handle.held) return plain;
  const part = { ...wholeOf(handle, schema), fields: schema.slice(0, NOTEBOOK_COLUMNS), rows: NOTEBOOK_ROWS };
  return { ...plain, "text/html": notebookHtml(readExcerptSync(part)) };
}

const SNAPSHOT_ROWS = 100;
const HASHED_AT_ONCE = 16_384;

/**
 * What a test runner prints for a frame. It follows the names and types, and the cells of a collected frame. Cells
 * are not padded, so that a change to one is a change to one line.
 */
export function inSnapshot(handle: Handle, schema: readonly Field[]): string {
  const header = schema.map(fieldText).join(" | ");
  if (!handle.held) return `\n${header}\nnot collected: collect the frame to see its rows\n`;
  const whole = wholeOf(handle, schema);
  const linesAt = (offset: number, count: number): string[] => {
    const { columns, rows } = readExcerptSync({ ...whole, offset, rows: count });
    const style = { quotes: true, shortFloats: false, mostLength: Infinity };
    return Array.from({ length: rows }, (_, row) =>
      escaped(columns.map(({ type, cells }) => cellText(cells[row], type, style)).join(" | ")),
    );
  };
  const lines = [header, ...linesAt(0, SNAPSHOT_ROWS)];
  if (whole.rows > SNAPSHOT_ROWS) {
    // Loading it with pipeframe would add a tenth to the time of the import.
    const hash = (require("node:crypto") as typeof crypto).createHash("sha256");
    for (let offset = SNAPSHOT_ROWS; offset < whole.rows; offset += HASHED_AT_ONCE) {
      for (const line of linesAt(offset, HASHED_AT_ONCE)) hash.update(`${line}\n`);
    }
    lines.push(`${GAP} ${counted(whole.rows - SNAPSHOT_ROWS, "more row")}, hash ${hash.digest("hex").slice(0, 16)}`);
  }
  return `\n${lines.join("\n")}\n`;
}
