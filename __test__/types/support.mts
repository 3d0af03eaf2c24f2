// Frames and assertions for the type tests, which are compiled and never run.

import { DataFrame, type Decimal, type Expr, type Time } from "pipeframe";

type Equal<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
type Proof<A, B> = Equal<A, B> extends true ? [] : [actual: A];

/** `columnsOf(frame).are<S>()` compiles only if the frame's static schema is exactly `S`. */
export declare function columnsOf<S>(frame: DataFrame<S>): { are<Expected>(...proof: Proof<S, Expected>): void };

/** `typeOf(value).is<T>()` compiles only if the value's type is exactly `T`. */
export declare function typeOf<T>(value: T): { is<Expected>(...proof: Proof<T, Expected>): void };

export type Orders = { id: number; customer: number; region: string; price: number; paid: boolean; placed: Date };

export const orders = DataFrame.fromRows([
  { id: 1, customer: 7, region: "north", price: 2.5, paid: true, placed: new Date() },
]);
export const customers = DataFrame.fromColumns({ customer: new Int32Array([7]), name: ["Ada"], region: ["north"] });
export const file = DataFrame.scanCsv("orders.csv", { schema: { id: "BigInt" } });

export declare const mixed: DataFrame<{
  n: number;
  big: bigint;
  cost: Decimal;
  text: string;
  flag: boolean;
  day: Date;
  clock: Time;
  tags: string[];
  point: { x: number; label: string };
}>;

export declare const anyFrame: DataFrame;
export declare const anyExpr: Expr;
export declare const chosen: string;
