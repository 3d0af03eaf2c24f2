// Functions of dates and times. A Datetime's own zone decides its calendar fields, never the host's.

import { flag, optional, optionsOf, text } from "../args";
import { usedBare } from "../pipe";
import type { In } from "../typing/context";
import type { Arg, Needs, Span } from "../typing/kinds";
import type { HasField } from "../typing/operands";
import type { SurelyGives } from "../typing/present";
import type { Gives, Keeps, Result } from "../typing/steps";
import { call, given, scalarStep } from "./build";
import { isNode, make } from "./node";
import { operand } from "./operand";

/**
 * A unit of the calendar or the clock. Weeks start on Monday.
 *
 * @category Types
 */
export type TimeUnit =
  "year" | "quarter" | "month" | "week" | "day" | "hour" | "minute" | "second" | "millisecond" | "microsecond";

/**
 * What `dtTruncate` cuts time into: a unit, or a whole number of them, as in `"15 minutes"`.
 *
 * @category Types
 */
export type TimePeriod = TimeUnit | `${number} ${TimeUnit}` | `${number} ${TimeUnit}s`;

/**
 * What `dtPart` can read. For `"weekday"`, Monday is 1. `"isoYear"` is the year that `"week"` counts in.
 * `"millisecond"` and `"microsecond"` count within the second, and `"microsecondOfMinute"` within the minute.
 *
 * @category Types
 */
export type TimeField = TimeUnit | "weekday" | "dayOfYear" | "isoYear" | "microsecondOfMinute";

/**
 * Reads a text as a Date, by a strftime `format` or else as ISO 8601. A format without a day gives the first day of its
 * week, month, quarter or year. A text that does not fit is `CAST_FAILED`, or null with `strict: false`. Null gives
 * null.
 *
 * @example
 * pipe(lit("31.01.2024"), Expr.strToDate("%d.%m.%Y")); // new Date("2024-01-31T00:00:00Z")
 * pipe(lit("soon"), Expr.strToDate("%d.%m.%Y", { strict: false })); // null
 * @category Time
 */
export function strToDate(
  format?: string | null,
  // A number is the index that `map` passes.
  options?: { readonly strict?: boolean | undefined } | number,
): Gives<"text", Date> {
  const layout = formatOf(format, "strToDate");
  const { strict = true } = optionsOf(typeof options === "number" ? undefined : options, "strToDate", ["strict"]);
  return scalarStep(
    flag(strict, "strToDate: strict") ? "StrToDate" : "StrTryToDate",
    given({ format: layout }),
    "strToDate",
  );
}

/**
 * Reads a text as a Datetime, by a strftime `format` or else as ISO 8601. A text without an offset or a zone is a
 * time in `timeZone`, by default UTC. One that does not fit is `CAST_FAILED`, or null with `strict: false`. Null gives
 * null.
 *
 * @example
 * pipe(lit("2024-01-31 12:00"), Expr.strToDatetime("%F %R", { timeZone: "Europe/Berlin" })); // new Date("2024-01-31T11:00:00Z")
 * @category Time
 */
export function strToDatetime(
  format?: string | null,
  options?: { readonly timeZone?: string | undefined; readonly strict?: boolean | undefined },
): Gives<"text", Date> {
  const layout = formatOf(format, "strToDatetime");
  const { timeZone: zone, strict = true } = optionsOf(options, "strToDatetime", ["timeZone", "strict"]);
  const timeZone = optional(zone, "strToDatetime: timeZone", text);
  return scalarStep(
    flag(strict, "strToDatetime: strict") ? "StrToDatetime" : "StrTryToDatetime",
    timeZone === undefined ? given({ format: layout }) : { format: layout ?? null, timeZone },
    "strToDatetime",
  );
}

/**
 * Writes a date or time as text, by a strftime `format`. Null gives null.
 *
 * @example
 * pipe(lit("2024-01-31", "Date"), Expr.dtFormat("%d.%m.%Y")); // "31.01.2024"
 * @category Time
 */
export const dtFormat = (format: string): SurelyGives<"a time", string> =>
  scalarStep("DtFormat", { format: text(format, "dtFormat: the format") });

/**
 * One field of a date or time, as a number. Months and days count from 1. Null gives null.
 *
 * @example
 * pipe(lit("2024-01-31", "Date"), Expr.dtPart("weekday")); // 3
 * @category Time
 */
export const dtPart = <F extends TimeField>(field: F): SurelyGives<HasField<F>, number> =>
  scalarStep("DtPart", { field: text(field, "dtPart: the field") });

/**
 * The start of the period in which a date lies: a `unit`, or a count of them such as `"15 minutes"`. Periods follow each
 * other on the zone's clock from the start of 1970, and weeks from Monday, 5 January 1970. Null gives null.
 *
 * @example
 * pipe(lit("2024-05-17", "Date"), Expr.dtTruncate("quarter")); // new Date("2024-04-01T00:00:00Z")
 * pipe(lit(new Date("2024-05-17T15:40:00Z")), Expr.dtTruncate("15 minutes")); // new Date("2024-05-17T15:30:00Z")
 * @category Time
 */
export const dtTruncate = (unit: TimePeriod): SurelyGives<"a date", Date> =>
  scalarStep("DtTruncate", { unit: text(unit, "dtTruncate: the unit") });

/**
 * Moves a date by a whole `amount` of `unit`, back if it is negative. A day that the new month lacks becomes its last.
 * Null gives null.
 *
 * @example
 * pipe(lit("2024-01-31", "Date"), Expr.dtAdd(1, "month")); // new Date("2024-02-29T00:00:00Z")
 * @category Time
 */
export const dtAdd = <B extends Arg<"a number">, S = unknown>(
  amount: B | In<S>,
  unit: TimeUnit,
): SurelyGives<"a date", Date, Needs<B, "a number">, S, B> =>
  scalarStep("DtAdd", { amount, unit: text(unit, "dtAdd: the unit") });

/**
 * Moves a date or time by a `span` such as `"1 month 2 days"`, as SQL adds an interval. A Date becomes a Datetime. Null
 * gives null.
 *
 * @example
 * pipe(lit("2024-01-31", "Date"), Expr.dtShift("1 month 6 hours")); // new Date("2024-02-29T06:00:00Z")
 * @category Time
 */
export const dtShift = (span: Span): Keeps<"a number or a time"> =>
  scalarStep("DtShift", { span: text(span, "dtShift: the span") });

/**
 * The number of whole units from `start` to the subject, negative if the subject is earlier. Null gives null.
 *
 * @example
 * pipe(lit("2024-03-14", "Date"), Expr.dtDiff(lit("2024-01-15", "Date"), "month")); // 1
 * @category Time
 */
export const dtDiff = <B extends Arg<"a date">, S = unknown>(
  start: B | In<S>,
  unit: TimeUnit,
): SurelyGives<"a date", number, Needs<B, "a date">, S, B> =>
  scalarStep("DtDiff", { start, unit: text(unit, "dtDiff: the unit") });

/**
 * The number of whole units since the start of 1970 in UTC. Null gives null.
 *
 * @example
 * pipe(lit(new Date("1970-01-01T00:01:00Z")), Expr.dtEpoch("second")); // 60
 * @category Time
 */
export const dtEpoch = (unit: TimeUnit): SurelyGives<"a number or a time", number> =>
  scalarStep("DtEpoch", { unit: text(unit, "dtEpoch: the unit") });

/**
 * The instant that lies this many units after the start of 1970 in UTC. Null gives null.
 *
 * @example
 * pipe(lit(60), Expr.fromEpoch("second")); // new Date("1970-01-01T00:01:00Z")
 * @category Time
 */
export const fromEpoch = (unit: TimeUnit): Gives<"a number", Date> =>
  scalarStep("FromEpoch", { unit: text(unit, "fromEpoch: the unit") });

/**
 * The same instant, with its calendar fields in the IANA time zone `zone`. Null gives null.
 *
 * @example
 * pipe(lit(new Date("2024-01-31T23:30:00Z")), Expr.dtInZone("Asia/Tokyo"), Expr.dtPart("hour")); // 8
 * @category Time
 */
export const dtInZone = (zone: string): SurelyGives<"a date", Date> =>
  scalarStep("DtInZone", { zone: text(zone, "dtInZone: the zone") });

/**
 * Keeps the time on the clock and changes the zone, so 09:00 in UTC becomes 09:00 in Tokyo. `zone` is an IANA time zone.
 * Null gives null.
 *
 * @example
 * pipe(lit(new Date("2024-01-31T12:00:00Z")), Expr.dtReplaceZone("Asia/Tokyo")); // new Date("2024-01-31T03:00:00Z")
 * @category Time
 */
export const dtReplaceZone = (zone: string): Gives<"a date", Date> =>
  scalarStep("DtReplaceZone", { zone: text(zone, "dtReplaceZone: the zone") });

/**
 * The Date with this year, month and day. Months and days count from 1. A day that the calendar lacks is `CAST_FAILED`.
 * Null gives null.
 *
 * @example
 * Expr.makeDate(2024, 2, 29); // new Date("2024-02-29T00:00:00Z")
 * @category Time
 */
export const makeDate = <Y extends Arg<"a number">, M extends Arg<"a number">, D extends Arg<"a number">, S = unknown>(
  year: Y | In<S>,
  month: M | In<S>,
  day: D | In<S>,
): Result<Date, Needs<Y, "a number"> | Needs<M, "a number"> | Needs<D, "a number">, S> =>
  make(
    call("MakeDate", [
      operand(year, "makeDate: the year"),
      operand(month, "makeDate: the month"),
      operand(day, "makeDate: the day"),
    ]),
  );

function formatOf(format: unknown, caller: string): string | undefined {
  if (isNode(format)) throw usedBare(caller);
  return optional(format ?? undefined, `${caller}: the format`, text);
}
