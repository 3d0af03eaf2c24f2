import test from "ava";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import * as imported from "pipeframe";
import { failure, throws } from "../support/failures.mjs";
import { range } from "../support/values.mjs";

const { DataFrame, Expr, PipeframeError, col, cols, engineInfo, lit, param, pipe } = imported;
const required = createRequire(import.meta.url)("pipeframe");

test("import and require give the same exports", (t) => {
  const names = [
    "DataFrame",
    "Expr",
    "PipeframeError",
    "col",
    "cols",
    "configure",
    "engineInfo",
    "engineStats",
    "lit",
    "param",
    "pipe",
  ];
  t.deepEqual(Object.keys(required).sort(), names);
  for (const name of names) t.is(imported[name], required[name]);
  t.deepEqual([Expr.col, Expr.cols, Expr.lit, Expr.param], [col, cols, lit, param]);
});

test("pipe applies its steps in order", (t) => {
  t.is(pipe("subject"), "subject");
  t.is(pipe("", ...range(30, (i) => (text) => `${text}${i},`)), `${range(30)},`);
  throws(t, () => pipe(1, undefined), failure("INVALID_ARGUMENT"));
});

test("expressions and frames have pipe", (t) => {
  const doubled = col("a").pipe(Expr.mul(2), Expr.named("b"));
  t.deepEqual(DataFrame.fromRows([{ a: 2 }]).pipe(DataFrame.select([doubled]), DataFrame.toRowsSync), [{ b: 4 }]);
});

test("a PipeframeError is an Error with a code", (t) => {
  const cause = new Error("the first");
  const error = new PipeframeError("IO", "the second", { cause });
  t.true(error instanceof Error);
  t.like(error, { name: "PipeframeError", code: "IO", message: "the second", cause });
});

test("engineInfo describes the build", (t) => {
  const info = engineInfo();
  t.deepEqual(Object.keys(info).sort(), ["allocator", "polars", "profile", "simd", "threads", "timeZones"]);
  t.regex(info.polars, /^\d+\.\d+\.\d+$/);
  t.true(Number.isInteger(info.threads) && info.threads >= 1);
});

(process.env.RUSTFLAGS ? test.skip : test)("the build uses the processor's vector instructions", (t) => {
  t.is(engineInfo().simd, { x64: "avx2", arm64: "neon" }[process.arch]);
});

test("the manual names the zone rules that the build has", (t) => {
  const page = readFileSync(new URL("../../docs/meanings.md", import.meta.url), "utf8");
  t.is(/release\s+(\d{4}[a-z]+)\s+of\s+the\s+IANA/.exec(page)?.[1], engineInfo().timeZones);
});

// This is no rule of the tables, since Spark has the zone rules of its own Java.
test("Vancouver keeps its summer time from 2026 on", (t) => {
  const hour = pipe(col("at"), Expr.dtInZone("America/Vancouver"), Expr.dtPart("hour"), Expr.named("hour"));
  const frame = DataFrame.fromColumns({ at: [new Date("2025-11-10T12:00:00Z"), new Date("2026-11-10T12:00:00Z")] });
  t.deepEqual(pipe(frame, DataFrame.select([hour]), DataFrame.toColumnsSync), { hour: [4, 5] });
});
