// Berlin's clocks went from 02:00 to 03:00 on 2024-03-31, and from 03:00 to 02:00 on 2024-10-27, both at 01:00 UTC.

import { Expr, pipe } from "pipeframe";
import { columns } from "../../support/columns.mjs";
import { failure } from "../../support/failures.mjs";
import { evaluates, refuses, rule } from "../../support/rules.mjs";
import { date, utc } from "../../support/values.mjs";

const { a, s, day, day2, at, at2, berlin, berlin2, time, span } = columns;
const BERLIN = { Datetime: "Europe/Berlin" };
const HOUR = 3_600_000;
const CAST_FAILED = failure("CAST_FAILED");

/** A Sunday, the 231st day of a leap year. */
const SUNDAY = utc("2024-08-18T13:47:29");
const PARTS = {
  year: 2024,
  quarter: 3,
  month: 8,
  week: 33,
  day: 18,
  weekday: 7,
  dayOfYear: 231,
  hour: 13,
  minute: 47,
  second: 29,
};
const STARTS = {
  year: "2024-01-01T00:00",
  quarter: "2024-07-01T00:00",
  month: "2024-08-01T00:00",
  week: "2024-08-12T00:00",
  day: "2024-08-18T00:00",
  hour: "2024-08-18T13:00",
  minute: "2024-08-18T13:47",
  second: "2024-08-18T13:47:29",
  millisecond: "2024-08-18T13:47:29",
};
const TWO_LATER = {
  year: "2026-08-18T13:47:29",
  quarter: "2025-02-18T13:47:29",
  month: "2024-10-18T13:47:29",
  week: "2024-09-01T13:47:29",
  day: "2024-08-20T13:47:29",
  hour: "2024-08-18T15:47:29",
  minute: "2024-08-18T13:49:29",
  second: "2024-08-18T13:47:31",
  millisecond: "2024-08-18T13:47:29.002",
};

/** Formats, each with texts and the instants that they show in UTC. */
const READINGS = {
  "%F %T.%f": [
    ["2031-05-06 07:08:09.250", utc("2031-05-06T07:08:09.250")],
    ["2031-05-06 07:08:09.750000", utc("2031-05-06T07:08:09.750")],
    ["2031-05-06 07:08:09.125000000", utc("2031-05-06T07:08:09.125")],
    ["2031-05-06 07:08:09", CAST_FAILED],
  ],
  "%F %T,%f": [["2031-05-06 07:08:09,05", utc("2031-05-06T07:08:09.050")]],
  "%d/%m/%Y": [
    ["31/01/0024", date("0024-01-31")],
    ["31/01/24", failure("CAST_FAILED", "four digits", "%y")],
  ],
  "%d/%m/%y": [
    ["31/01/69", date("2069-01-31")],
    ["31/01/70", date("1970-01-31")],
  ],
  "%Y%m%d %H%M": [
    ["20240111 0130", utc("2024-01-11T01:30")],
    ["20240111 130", failure("CAST_FAILED", "leading zeros")],
  ],
  "%F %T": [["2016-12-31 23:59:60", date("2017-01-01")]],
  "%F %I:%M %p": [
    ["2024-08-18 12:05 AM", utc("2024-08-18T00:05")],
    ["2024-08-18 1:05 pm", utc("2024-08-18T13:05")],
  ],
  "%F (%b) %H %p": [
    ["2024-08-18 (Aug) 13 PM", utc("2024-08-18T13:00")],
    ["2024-08-18 (Aug) 01 PM", failure("CAST_FAILED", "do not agree")],
    ["2024-08-18 (Sep) 13 PM", failure("CAST_FAILED", "do not agree")],
  ],
  "%F %R%z": [
    ["2024-01-01 12:00Z", utc("2024-01-01T12:00")],
    ["2024-01-01 12:00+01", utc("2024-01-01T11:00")],
    ["2024-01-01 12:00-00:30", utc("2024-01-01T12:30")],
    ["2024-01-01 12:00 +0530", utc("2024-01-01T06:30")],
    ["2024-01-01 12:00+00:53:28", utc("2024-01-01T11:06:32")],
    ["2024-01-01 12:00+2500", CAST_FAILED],
  ],
  "%F %R %Z": [
    ["2031-01-06 10:00 UTC", utc("2031-01-06T10:00")],
    ["2031-01-06 10:00 EST", utc("2031-01-06T15:00")],
    ["2031-07-06 10:00 Europe/Berlin", utc("2031-07-06T08:00")],
    ["2031-01-06 10:00 CST", failure("CAST_FAILED", "several meanings")],
  ],
  "%s%.f": [
    ["1000000000", utc("2001-09-09T01:46:40")],
    ["-1.25", utc("1969-12-31T23:59:58.750")],
  ],
};
const FIRST_DAYS = [
  ["%Y-%W", "2022-31", "2022-08-01"],
  ["%Y-%U", "2022-31", "2022-07-31"],
  ["%G-W%V", "2025-W01", "2024-12-30"],
  ["%Y Q%q", "2022 Q3", "2022-07-01"],
  ["%Y-%m", "2022-03", "2022-03-01"],
];
/** 2024-08-18 is day 19,953 since 1970, and in month 655. */
const PERIOD_STARTS = {
  "10 seconds": "2024-08-18T13:47:20",
  "15 minutes": "2024-08-18T13:45",
  "1 hour": "2024-08-18T13:00",
  "6 hours": "2024-08-18T12:00",
  "7 days": "2024-08-15T00:00",
  "2 weeks": "2024-08-05T00:00",
  "6 months": "2024-07-01T00:00",
  "10 years": "2020-01-01T00:00",
};

export default [
  rule("a Date minus a Date is days", evaluates, pipe(day, Expr.sub(day2)), "Int64", [
    [{ day: date("2024-03-01"), day2: date("2024-02-01") }, 29],
    [{ day: date("1969-12-31"), day2: date("1970-01-02") }, -2],
    [{ day: null, day2: date("2024-02-01") }, null],
  ]),
  rule("a Datetime minus a Datetime is a Duration", evaluates, pipe(berlin, Expr.sub(at)), "Duration", [
    [{ berlin: utc("2024-03-31T02:00"), at: utc("2024-03-31T00:00") }, 2 * HOUR],
    [{ berlin: utc("2024-01-01T00:00"), at: utc("2024-01-01T00:00:00.001") }, -1],
    [{ berlin: SUNDAY, at: null }, null],
  ]),
  rule("a Datetime plus a Duration is a Datetime", evaluates, pipe(at, Expr.add(span)), "Datetime", [
    [{ at: utc("2024-12-31T23:00"), span: 1.5 * HOUR }, utc("2025-01-01T00:30")],
    [{ at: SUNDAY, span: null }, null],
  ]),

  rule("strToDate reads ISO 8601", evaluates, pipe(s, Expr.strToDate()), "Date", [
    [{ s: "2024-02-29" }, date("2024-02-29")],
    [{ s: null }, null],
    [{ s: "2024-02-30" }, failure("CAST_FAILED", "2024-02-30")],
  ]),
  rule("strToDate reads a format", evaluates, pipe(s, Expr.strToDate("%d/%m/%Y")), "Date", [
    [{ s: "01/02/1960" }, date("1960-02-01")],
    [{ s: "1960-02-01" }, CAST_FAILED],
  ]),
  rule("strToDatetime reads ISO 8601, in UTC by default", evaluates, pipe(s, Expr.strToDatetime()), "Datetime", [
    [{ s: "2024-08-18T13:47:29Z" }, SUNDAY],
    [{ s: "2024-08-18 13:47:29" }, SUNDAY],
    [{ s: "2024-08-18T08:47:29-05:00" }, SUNDAY],
    [{ s: null }, null],
    [{ s: "Sunday" }, CAST_FAILED],
  ]),
  rule(
    "strToDatetime reads the clock of its zone",
    evaluates,
    pipe(s, Expr.strToDatetime("%d.%m.%Y %H:%M", { timeZone: "Europe/Berlin" })),
    BERLIN,
    [
      [{ s: "31.03.2024 01:30" }, utc("2024-03-31T00:30")],
      [{ s: "31.03.2024 03:30" }, utc("2024-03-31T01:30")],
    ],
  ),
  ...Object.entries(READINGS).map(([format, cases]) =>
    rule(
      `strToDatetime reads every field of ${format}`,
      evaluates,
      pipe(s, Expr.strToDatetime(format)),
      "Datetime",
      cases.map(([text, value]) => [{ s: text }, value]),
    ),
  ),
  ...FIRST_DAYS.map(([format, text, first]) =>
    rule(`strToDate gives the first day of ${format}`, evaluates, pipe(s, Expr.strToDate(format)), "Date", [
      [{ s: text }, date(first)],
    ]),
  ),
  rule("strToDate gives the day that is written", evaluates, pipe(s, Expr.strToDate("%F %T %z")), "Date", [
    [{ s: "2016-12-31 23:59:60 +0000" }, date("2016-12-31")],
    [{ s: "2016-12-31 23:00:00 -0800" }, date("2016-12-31")],
  ]),
  rule(
    "a zone explains its own abbreviations",
    evaluates,
    pipe(s, Expr.strToDatetime("%F %R %Z", { timeZone: "America/Chicago" })),
    { Datetime: "America/Chicago" },
    [
      [{ s: "2024-11-03 01:30 CDT" }, utc("2024-11-03T06:30")],
      [{ s: "2024-11-03 01:30 CST" }, utc("2024-11-03T07:30")],
      [{ s: "2024-11-03 01:30 UTC" }, utc("2024-11-03T01:30")],
    ],
  ),
  rule("dtFormat writes fractions", evaluates, pipe(at, Expr.dtFormat("%S.%f %S%.f %S,%3f %s%.3f")), "String", [
    [{ at: utc("1970-01-01T00:00:09.050") }, "09.050000000 09.050 09,050 9.050"],
    [{ at: utc("1970-01-01T00:00:09") }, "09.000000000 09 09,000 9.000"],
    [{ at: utc("1969-12-31T23:59:58.750") }, "58.750000000 58.750 58,750 -1.250"],
  ]),
  rule("dtFormat writes the zone's abbreviation", evaluates, pipe(berlin, Expr.dtFormat("%R %Z")), "String", [
    [{ berlin: utc("2024-10-27T00:30") }, "02:30 CEST"],
    [{ berlin: utc("2024-10-27T01:30") }, "02:30 CET"],
  ]),
  rule("dtFormat writes the clock of the zone", evaluates, pipe(berlin, Expr.dtFormat("%F %H:%M %z")), "String", [
    [{ berlin: utc("2024-10-27T00:30") }, "2024-10-27 02:30 +0200"],
    [{ berlin: utc("2024-10-27T01:30") }, "2024-10-27 02:30 +0100"],
    [{ berlin: null }, null],
  ]),
  rule("dtFormat of a Date keeps other text", evaluates, pipe(day, Expr.dtFormat("%Y年 %a %d %b, 5%%")), "String", [
    [{ day: date("2024-08-18") }, "2024年 Sun 18 Aug, 5%"],
  ]),

  ...Object.entries(PARTS).map(([field, value]) =>
    rule(`dtPart gives the ${field}`, evaluates, pipe(at, Expr.dtPart(field)), "Int64", [
      [{ at: SUNDAY }, value],
      [{ at: null }, null],
    ]),
  ),
  rule("weeks are those of ISO 8601", evaluates, pipe(day, Expr.dtPart("week")), "Int64", [
    [{ day: date("2021-01-03") }, 53],
    [{ day: date("2024-12-30") }, 1],
  ]),
  rule("Monday is weekday 1", evaluates, pipe(day, Expr.dtPart("weekday")), "Int64", [
    [{ day: date("1969-12-29") }, 1],
  ]),
  rule("the zone decides the hour", evaluates, pipe(berlin, Expr.dtPart("hour")), "Int64", [
    [{ berlin: utc("2024-03-31T00:59") }, 1],
    [{ berlin: utc("2024-03-31T01:00") }, 3],
    [{ berlin: utc("2024-10-27T00:30") }, 2],
    [{ berlin: utc("2024-10-27T01:30") }, 2],
  ]),
  rule("summer time has no last year", evaluates, pipe(berlin, Expr.dtPart("hour")), "Int64", [
    [{ berlin: utc("2101-07-01T12:00") }, 14],
    [{ berlin: utc("2101-01-01T12:00") }, 13],
    [{ berlin: utc("+012024-07-01T12:00") }, 14],
  ]),
  rule("dtPart takes a Time", evaluates, pipe(time, Expr.dtPart("minute")), "Int64", [[{ time: "13:45:10" }, 45]]),

  ...Object.entries(STARTS).map(([unit, start]) =>
    rule(`dtTruncate gives the start of the ${unit}`, evaluates, pipe(at, Expr.dtTruncate(unit)), "Datetime", [
      [{ at: SUNDAY }, utc(start)],
      [{ at: utc(start) }, utc(start)],
      [{ at: null }, null],
    ]),
  ),
  ...Object.entries(PERIOD_STARTS).map(([period, start]) =>
    rule(`dtTruncate counts ${period} from 1970`, evaluates, pipe(at, Expr.dtTruncate(period)), "Datetime", [
      [{ at: SUNDAY }, utc(start)],
      [{ at: utc(start) }, utc(start)],
      [{ at: null }, null],
    ]),
  ),
  rule("hours are counted on the zone's clock", evaluates, pipe(berlin, Expr.dtTruncate("6 hours")), BERLIN, [
    [{ berlin: utc("2024-03-31T03:00") }, utc("2024-03-30T23:00")],
    [{ berlin: utc("2024-03-31T04:00") }, utc("2024-03-31T04:00")],
    [{ berlin: utc("2024-10-27T04:00") }, utc("2024-10-26T22:00")],
  ]),
  rule("dtTruncate goes back, before 1970 too", evaluates, pipe(at, Expr.dtTruncate("second")), "Datetime", [
    [{ at: utc("1969-12-31T23:59:59.999") }, utc("1969-12-31T23:59:59")],
  ]),
  rule("dtTruncate keeps a Date a Date", evaluates, pipe(day, Expr.dtTruncate("week")), "Date", [
    [{ day: date("1970-01-01") }, date("1969-12-29")],
  ]),
  rule("a day starts at the zone's midnight", evaluates, pipe(berlin, Expr.dtTruncate("day")), BERLIN, [
    [{ berlin: utc("2024-03-31T12:00") }, utc("2024-03-30T23:00")],
    [{ berlin: utc("2024-03-31T22:30") }, utc("2024-03-31T22:00")],
  ]),
  rule("an hour that comes twice has two starts", evaluates, pipe(berlin, Expr.dtTruncate("hour")), BERLIN, [
    [{ berlin: utc("2024-10-27T00:30") }, utc("2024-10-27T00:00")],
    [{ berlin: utc("2024-10-27T01:30") }, utc("2024-10-27T01:00")],
  ]),

  ...Object.entries(TWO_LATER).flatMap(([unit, later]) => [
    rule(`dtAdd adds the unit ${unit}`, evaluates, pipe(at, Expr.dtAdd(a, unit)), "Datetime", [
      [{ at: SUNDAY, a: 2 }, utc(later)],
      [{ at: utc(later), a: -2 }, SUNDAY],
      [{ at: SUNDAY, a: null }, null],
      [{ at: null, a: 2 }, null],
    ]),
    rule(`dtDiff counts the whole unit ${unit}`, evaluates, pipe(at, Expr.dtDiff(at2, unit)), "Int64", [
      [{ at: utc(later), at2: SUNDAY }, 2],
      [{ at: new Date(utc(later) - 1), at2: SUNDAY }, 1],
      [{ at: SUNDAY, at2: new Date(utc(later) - 1) }, -1],
      [{ at: SUNDAY, at2: null }, null],
    ]),
  ]),
  rule("adding months stops at a month's end", evaluates, pipe(day, Expr.dtAdd(a, "month")), "Date", [
    [{ day: date("2024-01-31"), a: 1 }, date("2024-02-29")],
    [{ day: date("2024-02-29"), a: -12 }, date("2023-02-28")],
    [{ day: date("2024-01-31"), a: 2 ** 50 }, failure("OVERFLOW")],
  ]),
  rule("adding hours to a Date gives a Datetime", evaluates, pipe(day, Expr.dtAdd(36, "hour")), "Datetime", [
    [{ day: date("2024-01-01") }, utc("2024-01-02T12:00")],
  ]),
  rule("adding a day keeps the clock", evaluates, pipe(berlin, Expr.dtAdd(1, "day")), BERLIN, [
    [{ berlin: utc("2024-03-30T11:00") }, utc("2024-03-31T10:00")],
    [{ berlin: utc("2024-10-26T10:00") }, utc("2024-10-27T11:00")],
  ]),
  rule("a clock time that is skipped moves on", evaluates, pipe(berlin, Expr.dtAdd(1, "day")), BERLIN, [
    [{ berlin: utc("2024-03-30T01:30") }, utc("2024-03-31T01:30")],
  ]),
  rule("adding hours adds elapsed time", evaluates, pipe(berlin, Expr.dtAdd(24, "hour")), BERLIN, [
    [{ berlin: utc("2024-03-30T11:00") }, utc("2024-03-31T11:00")],
  ]),
  rule("a day of 23 hours is a whole day", evaluates, pipe(berlin, Expr.dtDiff(berlin2, "day")), "Int64", [
    [{ berlin: utc("2024-03-31T10:00"), berlin2: utc("2024-03-30T11:00") }, 1],
  ]),
  rule("dtDiff in years gives an age", evaluates, pipe(day, Expr.dtDiff("2000-06-15", "year")), "Int64", [
    [{ day: date("2024-06-14") }, 23],
    [{ day: date("2024-06-15") }, 24],
  ]),

  rule("dtEpoch counts from 1970, in any zone", evaluates, pipe(berlin, Expr.dtEpoch("second")), "Int64", [
    [{ berlin: utc("2001-09-09T01:46:40") }, 1_000_000_000],
    [{ berlin: utc("1969-12-31T23:59") }, -60],
    [{ berlin: null }, null],
  ]),
  rule("dtEpoch takes a Date", evaluates, pipe(day, Expr.dtEpoch("millisecond")), "Int64", [
    [{ day: date("1970-01-02") }, 24 * HOUR],
  ]),
  rule("fromEpoch counts from 1970", evaluates, pipe(a, Expr.fromEpoch("second")), "Datetime", [
    [{ a: 1_000_000_000 }, utc("2001-09-09T01:46:40")],
    [{ a: -1 }, utc("1969-12-31T23:59:59")],
    [{ a: null }, null],
    [{ a: Number.MAX_SAFE_INTEGER }, failure("OVERFLOW")],
  ]),
  rule("dtInZone keeps the instant", evaluates, pipe(at, Expr.dtInZone("Europe/Berlin")), BERLIN, [
    [{ at: SUNDAY }, SUNDAY],
    [{ at: null }, null],
  ]),
  rule(
    "dtInZone changes the calendar",
    evaluates,
    pipe(at, Expr.dtInZone("Asia/Kathmandu"), Expr.dtFormat("%F %R")),
    "String",
    [[{ at: utc("2024-12-31T18:15") }, "2025-01-01 00:00"]],
  ),

  rule("an unknown unit, zone or format is refused", refuses, failure("INVALID_ARGUMENT"), [
    () => pipe(at, Expr.dtPart("fortnight")),
    () => pipe(at, Expr.dtTruncate("weekday")),
    () => pipe(at, Expr.dtAdd(1, "eon")),
    () => pipe(at, Expr.dtInZone("Europe/Atlantis")),
    () => pipe(s, Expr.strToDatetime("%F %R", { timeZone: "Europe/Atlantis" })),
    () => pipe(s, Expr.strToDatetime("%F %R", { zone: "Europe/Berlin" })),
    () => pipe(at, Expr.dtFormat("%Q")),
  ]),
  rule("a period without a whole count is refused", refuses, failure("INVALID_ARGUMENT"), [
    () => pipe(at, Expr.dtTruncate("0 minutes")),
    () => pipe(at, Expr.dtTruncate("1.5 hours")),
    () => pipe(at, Expr.dtTruncate("15m")),
  ]),
  rule("a format that cannot work is refused", refuses, failure("INVALID_ARGUMENT", "the format"), [
    () => pipe(s, Expr.strToDate("%d.%m.")),
    () => pipe(s, Expr.strToDate("%Y-%M-%d")),
    () => pipe(s, Expr.strToDate("%Y-%V")),
    () => pipe(s, Expr.strToDatetime("%F %I:%M")),
    () => pipe(time, Expr.dtFormat("%F %R")),
  ]),
  rule("time functions take no text or numbers", refuses, failure("TYPE_MISMATCH"), [
    () => pipe(s, Expr.dtPart("year")),
    () => pipe(a, Expr.dtTruncate("day")),
    () => pipe(day, Expr.add(day2)),
    () => pipe(a, Expr.strToDate()),
  ]),
];
