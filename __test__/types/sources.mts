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
