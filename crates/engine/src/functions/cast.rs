//! Casts. Each gives null for what does not fit; a strict one then looks for a null that was not there before.

use pipeframe_plan::logical::typed::CastMode;
use pipeframe_plan::types::DataType;
use pipeframe_plan::types::calendar::{self, MICROS_PER_DAY};
use pipeframe_plan::types::decimal;
use pipeframe_plan::types::text;
use pipeframe_plan::{Error, ErrorCode};
use polars::prelude as pl;

use super::arithmetic::overflow;
use super::blocks::Kernel;
use super::{Fault, Outcome};
use crate::columns::cells::{
    self, Blobs, Flags, Numbers, Texts, UNNAMED, borrowed_texts, build, build_booleans, build_texts, map,
};
use crate::columns::convert::{json_of, physical_type, scalar_at, shown_at};
use crate::columns::nested::{self, Lists};

/// The kernel of a cast between numbers that holds every value, or gives the nearest Float64.
pub fn widening(from: &DataType, to: &DataType) -> Option<Kernel> {
    macro_rules! of {
        ($($variant:ident $type:ty),*) => {
            match (from, to) {
                (DataType::Int64 | DataType::BigInt, DataType::Float64) => Kernel::map(|it: i64| it as f64),
                (DataType::Float32, DataType::Float64) => Kernel::map(|it: f32| f64::from(it)),
                $(
                    (DataType::$variant, DataType::Float64) => Kernel::map(|it: $type| f64::from(it)),
                    (DataType::$variant, DataType::Int64 | DataType::BigInt) => Kernel::map(|it: $type| i64::from(it)),
                )*
                _ => return None,
            }
        };
    }
    Some(of!(Int8 i8, Int16 i16, Int32 i32, UInt8 u8, UInt16 u16, UInt32 u32))
}

pub fn cast(column: &pl::Series, from: &DataType, to: &DataType, mode: CastMode) -> Outcome {
    let converted = match (from, to) {
        _ if from == to => return Ok(column.clone()),
        (DataType::Null, _) => return Ok(pl::Series::full_null(UNNAMED, column.len(), &physical_type(to))),
        (DataType::List(from), DataType::List(to)) => {
            let lists = Lists::of(column)?;
            let items =
                cast(&lists.items, from, to, mode).map_err(|fault| fault.with_row(|item| Some(lists.row_of(item))))?;
            return Lists { items, ..lists }.into_column();
        }
        (DataType::Struct(from), DataType::Struct(to)) => {
            let parts = column.struct_()?.fields_as_series();
            let part = |(name, to): &(_, DataType)| {
                let position = from.iter().position(|(own, _)| own == name).expect("the checker matched the fields");
                cast(&parts[position], &from[position].1, to, mode)
            };
            return nested::structs(
                to.iter().map(part).collect::<Outcome<_>>()?,
                column.len(),
                column.rechunk_validity(),
            );
        }
        (_, DataType::String) => to_text(column, from)?,
        (DataType::String, _) => from_text(column, to)?,
        _ if from.is_dated() => of_dates(column, from, to),
        _ => of_numbers(column, from, to)?,
    };
    if mode == CastMode::Lenient || converted.null_count() == column.null_count() {
        return Ok(converted);
    }
    let lost = cells::truths(&pl::IntoSeries::into_series(column.is_not_null() & converted.is_null()), column.len());
    let row = lost.leading_zeros();
    let value = shown_at(column, row, from);
    let verb = if *from == DataType::String { "is not" } else { "does not fit" };
    let fault = Fault::at(
        row,
        match mode {
            CastMode::Implicit => overflow(value, to),
            _ => Error::new(
                ErrorCode::CastFailed,
                format!("{value} {verb} {}. Use Expr.tryCast to get null instead.", to.with_article()),
            ),
        },
    );
    Err(Fault { all_rows: Some(lost), ..fault })
}

pub fn to_text(column: &pl::Series, from: &DataType) -> Outcome {
    fn written<T: pl::NumericNative>(column: &pl::Series, write: impl Fn(&mut String, T)) -> Outcome {
        let cells = Numbers::of(column);
        build_texts(column.len(), |row, out| cells.get(row).map(|cell| write(out, cell)).map(Ok))
    }
    match from {
        DataType::Float64 => written::<f64>(column, text::write_float),
        DataType::Float32 => written::<f32>(column, text::write_float),
        DataType::Decimal { scale, .. } => written(column, |out, units| text::write_decimal(out, units, *scale)),
        DataType::Date => written(column, |out, days: i32| text::write_date(out, days.into())),
        DataType::Datetime(_) => {
            let zone = from.zone();
            written(column, |out, micros| text::write_datetime(out, micros, zone))
        }
        DataType::Time => written(column, text::write_time),
        DataType::Duration => written(column, text::write_duration),
        DataType::Binary => {
            let blobs = Blobs::of(column);
            Ok(borrowed_texts(column.len(), |row| std::str::from_utf8(blobs.get(row)?).ok()))
        }
        DataType::List(_) | DataType::Struct(_) => build_texts(column.len(), |row, out| {
            let json = scalar_at(column, row, from).map(|scalar| json_of(&scalar, from)).map_err(Fault::into_error);
            json.map(|json| (!json.is_null()).then(|| out.push_str(&json.to_string()))).transpose()
        }),
        _ => Ok(column.cast(&pl::DataType::String)?),
    }
}

pub fn from_text(column: &pl::Series, to: &DataType) -> Outcome {
    let (texts, rows) = (Texts::of(column), column.len());
    Ok(match to {
        DataType::Boolean => build_booleans(rows, |row| text::parse_boolean(texts.get(row)?)),
        DataType::Float64 => build(rows, |row| text::parse_float(texts.get(row)?)),
        DataType::Float32 => build(rows, |row| narrow(text::parse_float(texts.get(row)?)?)),
        DataType::Decimal { precision, scale } => build(rows, |row| {
            text::parse_decimal(texts.get(row)?, *scale)
                .map(|(units, _)| units)
                .filter(|&units| decimal::fits(units, *precision))
        }),
        DataType::Date => build(rows, |row| {
            let (clock, _) = text::parse_clock(texts.get(row)?)?;
            i32::try_from(clock.div_euclid(MICROS_PER_DAY)).ok()
        }),
        DataType::Datetime(_) => {
            let zone = to.zone();
            build(rows, |row| text::parse_datetime(texts.get(row)?, zone))
        }
        DataType::Time => build(rows, |row| text::parse_time(texts.get(row)?)),
        DataType::Duration => build(rows, |row| text::parse_duration(texts.get(row)?)),
        DataType::Binary => column.cast(&pl::DataType::Binary)?,
        DataType::UInt64 => build(rows, |row| texts.get(row)?.trim().parse::<u64>().ok()),
        _ => build(rows, |row| texts.get(row)?.trim().parse::<i64>().ok()).cast(&physical_type(to))?,
    })
}

fn narrow(value: f64) -> Option<f32> {
    Some(value as f32).filter(|narrow| narrow.is_finite() == value.is_finite())
}

fn of_dates(column: &pl::Series, from: &DataType, to: &DataType) -> pl::Series {
    if *from == DataType::Date {
        let (days, zone) = (Numbers::<i32>::of(column), to.zone());
        return build(column.len(), |row| {
            calendar::instant(i64::from(days.get(row)?).checked_mul(MICROS_PER_DAY)?, zone)
        });
    }
    let (instants, zone) = (Numbers::of(column), from.zone());
    let clock = |row| calendar::clock(instants.get(row)?, zone);
    match to {
        DataType::Date => build(column.len(), |row| i32::try_from(clock(row)?.div_euclid(MICROS_PER_DAY)).ok()),
        DataType::Time => build(column.len(), |row| Some(clock(row)?.rem_euclid(MICROS_PER_DAY) * 1000)),
        _ => column.clone(),
    }
}

/// Booleans count as 0 and 1, and a Duration as milliseconds with three decimal places.
fn of_numbers(column: &pl::Series, from: &DataType, to: &DataType) -> Outcome {
    let scale_of = |data_type: &DataType| {
        if *data_type == DataType::Duration { 3 } else { data_type.digits().map_or(0, |(_, scale)| scale) }
    };
    let (from_scale, to_scale, rows) = (scale_of(from), scale_of(to), column.len());
    if *to == DataType::Boolean {
        let floats = column.cast(&pl::DataType::Float64)?;
        let floats = Numbers::<f64>::of(&floats);
        return Ok(build_booleans(rows, |row| floats.get(row).filter(|it| !it.is_nan()).map(|it| it != 0.0)));
    }
    if to.is_float() {
        let wide = match from_scale {
            0 => column.cast(&pl::DataType::Float64)?,
            _ => map(&column.cast(&pl::DataType::Int128)?, |units| decimal::to_float(units, from_scale)),
        };
        let floats = Numbers::of(&wide);
        return Ok(if *to == DataType::Float32 { build(rows, |row| narrow(floats.get(row)?)) } else { wide });
    }
    let units = if from.is_float() {
        let floats = column.cast(&pl::DataType::Float64)?;
        let floats = Numbers::<f64>::of(&floats);
        match to_scale {
            0 => build(rows, |row| floats.get(row).filter(|it| it.abs() < 1e38).map(|it| it.round_ties_even() as i128)),
            _ => {
                let texts = to_text(column, from)?;
                let texts = Texts::of(&texts);
                build(rows, |row| Some(text::parse_decimal(texts.get(row)?, to_scale)?.0))
            }
        }
    } else if *from == DataType::Boolean {
        let flags = Flags::of(column);
        build(rows, |row| decimal::rescale(flags.get(row)?.into(), 0, to_scale))
    } else if from_scale == to_scale {
        column.clone()
    } else {
        let units = column.cast(&pl::DataType::Int128)?;
        let units = Numbers::of(&units);
        build(rows, |row| decimal::rescale(units.get(row)?, from_scale, to_scale))
    };
    let converted = units.cast(&physical_type(to))?;
    match to {
        DataType::Decimal { precision, .. } if !from.always_fits(to) => {
            let units = Numbers::<i128>::of(&converted);
            Ok(build(rows, |row| units.get(row).filter(|&units| decimal::fits(units, *precision))))
        }
        _ => Ok(converted),
    }
}
