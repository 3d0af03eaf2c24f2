import { createReadStream } from "node:fs";
import { DataFrame, pipe, type Decimal, type Schema } from "pipeframe";
import { columnsOf, orders, typeOf } from "./support.mjs";

// From JS values
interface Sale {
  shop: "north" | "south";
  units?: number;
  note: string | null;
  tags: readonly string[];
}
declare const sales: readonly Sale[];
declare const records: Record<string, unknown>[];
declare const schema: Schema;
columnsOf(DataFrame.fromRows(sales)).are<{ shop: string; units: number; note: string; tags: string[] }>();
columnsOf(DataFrame.fromRows(records, { schema })).are<{ "...": any }>();
columnsOf(
  DataFrame.fromColumns({ id: new BigInt64Array(1), cost: ["1.50"] }, { schema: { cost: { Decimal: [5, 2] } } }),
).are<{ id: bigint; cost: Decimal }>();
columnsOf(DataFrame.range(0, 10)).are<{ value: number }>();
columnsOf(DataFrame.range(new Date(0), new Date(), { step: "1 hour", name: "at" })).are<{ at: Date }>();
columnsOf(DataFrame.receive(DataFrame.share(DataFrame.fromRows([{ id: 1 }])))).are<{ id: number }>();
columnsOf(DataFrame.fromArrow(DataFrame.toArrowSync(orders))).are<{ "...": any }>();
// @ts-expect-error: a column is an array
DataFrame.fromColumns({ id: 1 });

// From files
const exact = { columns: ["id", "day"], schema: { id: "Int64", day: "Date" } } as const;
type Exact = { id: number; day: Date };
columnsOf(DataFrame.scanCsv(new URL("file:///a.csv"), exact)).are<Exact>();
columnsOf(DataFrame.scanParquet(["a.parquet", "b.parquet"], exact)).are<Exact>();
columnsOf(await DataFrame.readNdjson(createReadStream("a.ndjson"), exact)).are<Exact>();
columnsOf(DataFrame.readJsonSync(new Uint8Array(), { ...exact, at: "items" })).are<Exact>();
columnsOf(await DataFrame.readArrow("a.arrow", { columns: ["id"], signal: AbortSignal.abort() })).are<{ id: any }>();
columnsOf(DataFrame.scanNdjson("a.ndjson", { schema: { id: "BigInt" } })).are<{ id: bigint; "...": any }>();
// @ts-expect-error: not among the columns
pipe(DataFrame.scanCsv("a.csv", exact), DataFrame.sort("price"));
// @ts-expect-error: no such option
DataFrame.scanCsv("a.csv", { delimiter: ";" });
// @ts-expect-error: not a path
DataFrame.scanCsv({ href: "a.csv" });
// @ts-expect-error: a stream cannot be read without waiting
DataFrame.readCsvSync(createReadStream("a.csv"));

// And out again
for await (const batch of pipe(orders, DataFrame.select(["id"]), DataFrame.batches(10))) {
  typeOf(batch).is<{ id: number | null }[]>();
}
typeOf(pipe(orders, DataFrame.writeParquet("a.parquet"))).is<Promise<void>>();
// @ts-expect-error: not a signal
DataFrame.toRows(orders, { signal: new AbortController() });

// Folders, workbooks, cursors and streams
const traced = { ...exact, fileColumn: "file", lineColumn: "line" } as const;
columnsOf(await DataFrame.scan("lake", traced)).are<{ id: number; day: Date; file: string; line: number }>();
columnsOf(await DataFrame.readExcel("a.xlsx", { ...exact, sheet: 2 })).are<Exact>();
declare const cursor: AsyncIterable<{ id: string; note: string }[]>;
const parsed = await DataFrame.fromBatches(cursor, { schema: { id: "Int64" }, parse: true });
columnsOf(parsed).are<{ id: number; note: string }>();
columnsOf(DataFrame.concat([parsed, DataFrame.fromRows([{ kg: 1 }])], { missing: "null" })).are<{
  id: number;
  note: string;
  kg: number;
}>();
columnsOf([[parsed]].map(DataFrame.concat)[0]!).are<{ id: number; note: string }>();
DataFrame.prepare({ id: "Int64" }, (frame) => frame, { parse: true }).runOne({ id: "7" });
export const responses = [
  new Response(pipe(orders, DataFrame.toStream("csv", { bom: true }))),
  new Response(await DataFrame.toParquet(orders)),
];
// @ts-expect-error: not an option of this format
DataFrame.toStream("json", { separator: ";" });
// @ts-expect-error: Parquet has no lines
DataFrame.scanParquet("a.parquet", { lineColumn: "line" });
