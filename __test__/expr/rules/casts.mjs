import { Expr, pipe } from "pipeframe";
import { columns } from "../../support/columns.mjs";
import { failure } from "../../support/failures.mjs";
import { oneOf } from "../../support/matchers.mjs";
import { evaluates, refuses, rule } from "../../support/rules.mjs";
import { MAX, MIN, date, utc } from "../../support/values.mjs";

const { a, big, u64, x, price, rate, p, s, bytes, day, at, berlin, words, ints } = columns;
const CAST_FAILED = failure("CAST_FAILED");
const OUT_OF_RANGE = failure(oneOf("CAST_FAILED", "OVERFLOW"));

/** Two rules from one table: `cast` gives each value or failure, and `tryCast` gives null for the failures. */
function casts(title, column, type, table) {
  const rows = [...table, [null, null]].map(([input, output]) => [{ [column.name]: input }, output]);
  const lenient = rows.map(([row, output]) => [row, [CAST_FAILED, OUT_OF_RANGE].includes(output) ? null : output]);
  return [
    rule(`cast ${title}`, evaluates, pipe(column, Expr.cast(type)), type, rows),
    rule(`tryCast ${title}`, evaluates, pipe(column, Expr.tryCast(type)), type, lenient),
  ];
}

export default [
  ...casts("from a float to an integer rounds half to even", x, "Int64", [
    [0.5, 0],
    [1.5, 2],
    [-2.5, -2],
    [2.7, 3],
    [NaN, OUT_OF_RANGE],
    [Infinity, OUT_OF_RANGE],
    [2 ** 63, OUT_OF_RANGE],
  ]),
  ...casts("to a narrower integer never wraps", a, "Int8", [
    [127, 127],
    [-128, -128],
    [128, OUT_OF_RANGE],
  ]),
  ...casts("to an unsigned integer takes no negative", a, "UInt32", [
    [2 ** 32 - 1, 2 ** 32 - 1],
    [-1, OUT_OF_RANGE],
  ]),
  ...casts("from UInt64 to BigInt never wraps", u64, "BigInt", [
    [MAX, MAX],
    [MAX + 1n, OUT_OF_RANGE],
  ]),
  ...casts("from an integer to a float takes the nearest", big, "Float64", [
    [MAX, 2 ** 63],
    [-3n, -3],
  ]),
  ...casts("to Float32 takes the nearest", x, "Float32", [
    [0.1, Math.fround(0.1)],
    [NaN, NaN],
  ]),
  ...casts("from a Boolean gives 0 or 1", p, "Int64", [
    [true, 1],
    [false, 0],
  ]),
  ...casts("to a Boolean is false only for zero", a, "Boolean", [
    [0, false],
    [-2, true],
  ]),

  ...casts("from text to an integer takes only digits", s, "BigInt", [
    ["42", 42n],
    [" -7 ", -7n],
    [String(MIN), MIN],
    [String(MAX + 1n), OUT_OF_RANGE],
    ["12 kg", CAST_FAILED],
    ["１２", CAST_FAILED],
    ["", CAST_FAILED],
  ]),
  ...casts("from text to a float takes exponents and NaN", s, "Float64", [
    ["1.5e3", 1500],
    ["NaN", NaN],
    ["-Infinity", -Infinity],
    ["1,5", CAST_FAILED],
  ]),
  ...casts("from text to a Boolean", s, "Boolean", [
    ["true", true],
    ["FALSE", false],
    ["maybe", CAST_FAILED],
  ]),
  ...casts("from text to a Date takes real days", s, "Date", [
    ["2024-02-29", date("2024-02-29")],
    ["2023-02-29", CAST_FAILED],
  ]),
  ...casts("from text to a Datetime reads the offset, or UTC", s, "Datetime", [
    ["2024-01-01T05:30:00+05:30", utc("2024-01-01T00:00")],
    ["2024-01-01 12:00:00.250", utc("2024-01-01T12:00:00.250")],
    ["noon", CAST_FAILED],
  ]),
  ...casts("from text to a Time", s, "Time", [
    ["13:45:00", "13:45:00"],
    ["25:00:00", CAST_FAILED],
  ]),
  ...casts("from text to a Decimal rounds half to even", s, { Decimal: [4, 2] }, [
    ["1.5", "1.50"],
    ["1.005", "1.00"],
    ["1.015", "1.02"],
    ["100", OUT_OF_RANGE],
    ["much", CAST_FAILED],
  ]),
  ...casts("from text to Binary gives UTF-8", s, "Binary", [["é", Uint8Array.of(0xc3, 0xa9)]]),

  ...casts("from an integer to text keeps every digit", big, "String", [[MIN, "-9223372036854775808"]]),
  ...casts("from a float to text is short", x, "String", [
    [0.1, "0.1"],
    [NaN, "NaN"],
    [-Infinity, "-Infinity"],
  ]),
  ...casts("from a Boolean to text", p, "String", [
    [true, "true"],
    [false, "false"],
  ]),
  ...casts("from a Decimal to text keeps the scale", price, "String", [["-0.50", "-0.50"]]),
  ...casts("from a Date to text is ISO 8601", day, "String", [[date("0987-06-05"), "0987-06-05"]]),

  ...casts("to a smaller scale rounds half to even", rate, { Decimal: [4, 2] }, [
    ["0.125", "0.12"],
    ["-0.135", "-0.14"],
    ["99.995", OUT_OF_RANGE],
  ]),
  ...casts("from a Decimal to an integer rounds half to even", price, "Int64", [
    ["2.50", 2],
    ["-3.50", -4],
  ]),
  ...casts("from a Decimal to a float takes the nearest", price, "Float64", [
    ["19.99", 19.99],
    ["0.57", 0.57],
  ]),
  ...casts("from a float to a Decimal rounds half to even", x, { Decimal: [5, 2] }, [
    [0.125, "0.12"],
    [19.99, "19.99"],
    [NaN, OUT_OF_RANGE],
  ]),

  ...casts("from a Datetime to a Date drops the time, before 1970 too", at, "Date", [
    [utc("2024-05-06T23:59"), date("2024-05-06")],
    [utc("1969-12-31T23:59"), date("1969-12-31")],
  ]),
  ...casts("to a Date takes the day in the zone", berlin, "Date", [[utc("2024-05-06T22:30"), date("2024-05-07")]]),
  ...casts("to a Time takes the clock in the zone", berlin, "Time", [[utc("2024-05-06T22:30"), "00:30:00"]]),
  ...casts("from a Date gives midnight in the zone", day, { Datetime: "Europe/Berlin" }, [
    [date("2024-07-01"), utc("2024-06-30T22:00")],
  ]),
  rule("cast of a list casts its items", evaluates, pipe(words, Expr.cast({ List: "Int64" })), { List: "Int64" }, [
    [{ words: ["1", null] }, [1, null]],
    [{ words: [] }, []],
    [{ words: ["one"] }, CAST_FAILED],
  ]),
  rule("a failed cast names the value and tryCast", evaluates, pipe(s, Expr.cast("Int64")), "Int64", [
    [{ s: "3 boxes" }, failure("CAST_FAILED", '"3 boxes"', "Int64", "tryCast")],
  ]),

  rule("a cast without a meaning is refused", refuses, failure("TYPE_MISMATCH"), [
    () => pipe(ints, Expr.cast("Int64")),
    () => pipe(bytes, Expr.tryCast("Date")),
  ]),
  rule("a cast needs a type that exists", refuses, failure("INVALID_ARGUMENT"), [
    () => pipe(a, Expr.cast("Integer")),
    () => pipe(a, Expr.cast({ Decimal: [39, 0] })),
    () => pipe(a, Expr.cast({ Decimal: [2, 3] })),
    () => pipe(at, Expr.cast({ Datetime: "Europe/Atlantis" })),
    () => pipe(a, Expr.cast(Number)),
  ]),
];
