//! Casts. Each gives null for what does not fit; a strict one then fails where there was no null before.

use pipeframe_plan::Result;
use pipeframe_plan::logical::typed::CastMode;
use pipeframe_plan::types::DataType;

use crate::sql::{quoted, raised, unless_null, with};
use crate::text::trimmed;
use crate::types::{each_item, structure, type_name, typed};
use crate::{formats, time, unsupported};

/// A Decimal of milliseconds that holds every Duration exactly.
const EXACT_MILLISECONDS: DataType = DataType::Decimal { precision: 19, scale: 3 };

const NUMBER: &str = r"\A[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\z";

pub fn cast(value: &str, from: &DataType, to: &DataType, mode: CastMode) -> Result<String> {
    let converted = match (from, to) {
        _ if from == to => return Ok(value.to_owned()),
        (DataType::Null, _) => return Ok(typed("NULL", to)),
        (DataType::List(from), DataType::List(to)) => return each_item(value, |item| cast(item, from, to, mode)),
        (DataType::Struct(from), DataType::Struct(to)) => {
            let part = |(name, to): &(_, DataType)| {
                let position = from.iter().position(|(own, _)| own == name).expect("the checker matched the fields");
                cast(&format!("({value}).f{position}"), &from[position].1, to, mode)
            };
            return Ok(unless_null(&[value], &structure(to.iter().map(part).collect::<Result<Vec<_>>>()?)));
        }
        (_, DataType::String) => to_text(value, from)?,
        (DataType::String, DataType::Binary) => return Ok(typed(value, to)),
        (DataType::String, DataType::Duration) => {
            return Err(unsupported("a cast from String to Duration", "Spark reads other forms of a span."));
        }
        (DataType::String, _) => with(&trimmed(value), |text| from_text(text, to)),
        _ if from.is_dated() => return Ok(time::converted(value, from, to)),
        _ => of_numbers(value, from, to),
    };
    if mode == CastMode::Lenient || from.always_fits(to) {
        return Ok(converted);
    }
    let (verb, to) = (if *from == DataType::String { "is not" } else { "does not fit" }, to.with_article());
    let failure = match mode {
        CastMode::Implicit => raised("OVERFLOW", &format!("{{}} does not fit {to}."), value),
        _ => raised("CAST_FAILED", &format!("\"{{}}\" {verb} {to}. Use Expr.tryCast to get null instead."), value),
    };
    Ok(unless_null(&[value], &format!("coalesce({converted}, {failure})")))
}

pub fn to_text(value: &str, from: &DataType) -> Result<String> {
    Ok(match from {
        DataType::Float32 | DataType::Float64 => float_text(value),
        DataType::Binary => format!("try_validate_utf8(CAST({value} AS STRING))"),
        _ if from.is_temporal() => formats::iso_text(value, from),
        _ if from.is_nested() => {
            return Err(unsupported("a list or struct as text", "Spark's JSON differs from ours."));
        }
        _ => typed(value, &DataType::String),
    })
}

/// Java's digits, laid out as JS does.
fn float_text(value: &str) -> String {
    let (digits, size) = (format!("CAST({value} AS STRING)"), format!("abs(CAST({value} AS DOUBLE))"));
    let plain = |scale: u8| {
        format!("regexp_replace(CAST(CAST({digits} AS DECIMAL(38, {scale})) AS STRING), {}, '')", quoted(r"\.?0*\z"))
    };
    format!(
        "CASE WHEN {size} = 0 OR {size} < 1e-6D OR {size} >= 1e21D \
         THEN replace(replace(regexp_replace({digits}, {}, ''), 'E', 'e+'), '+-', '-') \
         WHEN {size} < 1 THEN {} ELSE {} END",
        quoted(r"\.0(?![0-9])"),
        plain(30),
        plain(17),
    )
}

/// `text` is trimmed. Spark alone would take more forms, such as "1.5" for an integer and "1d" for a float.
fn from_text(text: &str, to: &DataType) -> String {
    let like = |pattern: &str, value: &str| format!("CASE WHEN {text} RLIKE {} THEN {value} END", quoted(pattern));
    match to {
        DataType::Boolean => format!(
            "CASE WHEN lower({text}) IN ('true', 't', 'yes', 'y', 'on', '1') THEN true \
             WHEN lower({text}) IN ('false', 'f', 'no', 'n', 'off', '0') THEN false END"
        ),
        DataType::Float32 | DataType::Float64 => {
            let read = format!("try_cast({text} AS DOUBLE)");
            let finite = like(NUMBER, &format!("CASE WHEN abs({read}) < double('Infinity') THEN {read} END"));
            let wide = format!("coalesce({finite}, {})", like(r"(?i)\A([+-]?inf(inity)?|nan)\z", &read));
            of_numbers(&wide, &DataType::Float64, to)
        }
        DataType::Decimal { scale, .. } => {
            // Spark rounds a tie up, so one after an even digit is cut off first.
            let kept = match scale {
                0 => r"((?:\A[+-]?|[02468])\.)".to_owned(),
                _ => format!(r"(\.[0-9]{{{}}}[02468])", scale - 1),
            };
            let cut = format!("regexp_replace({text}, {}, {})", quoted(&format!(r"{kept}50*\z")), quoted(r"$1\0"));
            like(NUMBER, &narrowed(&cut, to))
        }
        _ if to.is_temporal() => formats::from_iso(text, to),
        _ => like(r"\A[+-]?[0-9]+\z", &narrowed(&format!("try_cast({text} AS DECIMAL(38, 0))"), to)),
    }
}

/// A number that needs no rounding, as an integer type or Decimal, or null if it does not fit.
pub fn narrowed(value: &str, to: &DataType) -> String {
    match to.integer_range() {
        Some((0, most)) => {
            with(value, |value| format!("CASE WHEN {value} >= 0 AND {value} <= {most} THEN {} END", typed(value, to)))
        }
        _ => format!("try_cast({value} AS {})", type_name(to)),
    }
}

/// Booleans count as 0 and 1, and a Duration as milliseconds with three decimal places.
fn of_numbers(value: &str, from: &DataType, to: &DataType) -> String {
    let scale_of = |data_type: &DataType| data_type.digits().map_or(0, |(_, scale)| scale);
    match (from, to) {
        _ if from == to => value.to_owned(),
        (DataType::Boolean, _) => of_numbers(&typed(value, &DataType::Int8), &DataType::Int8, to),
        (DataType::Duration, _) => {
            let millis = typed(&format!("CAST({value} AS DECIMAL(19, 0)) * 0.001BD"), &EXACT_MILLISECONDS);
            of_numbers(&millis, &EXACT_MILLISECONDS, to)
        }
        (_, DataType::Duration) => narrowed(&format!("({} * 1000)", of_numbers(value, from, &EXACT_MILLISECONDS)), to),
        (_, DataType::Boolean) => format!("CASE WHEN NOT isnan({value}) THEN {value} != 0 END"),
        (DataType::Float64, DataType::Float32) => with(value, |wide| {
            let narrow = typed(wide, to);
            format!(
                "CASE WHEN abs({narrow}) < double('Infinity') OR abs({wide}) >= double('Infinity') THEN {narrow} END"
            )
        }),
        _ if to.is_float() || from.always_fits(to) => typed(value, to),
        _ if from.is_float() && scale_of(to) == 0 => with(&format!("rint({value})"), |whole| {
            // The greatest BIGINT is 2^63 as a float, which Spark lets through.
            let fits = format!("{whole} >= -9223372036854775808D AND {whole} < 9223372036854775808D");
            narrowed(&format!("IF({fits}, CAST({whole} AS BIGINT), try_cast({whole} AS DECIMAL(38, 0)))"), to)
        }),
        _ if from.is_float() => {
            narrowed(&format!("bround(CAST(CAST({value} AS STRING) AS DOUBLE), {})", scale_of(to)), to)
        }
        _ if scale_of(from) > scale_of(to) => narrowed(&format!("bround({value}, {})", scale_of(to)), to),
        _ => narrowed(value, to),
    }
}
