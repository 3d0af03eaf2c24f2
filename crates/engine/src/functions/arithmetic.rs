//! Arithmetic that never wraps, and gives null for a zero divisor.

use pipeframe_plan::Error;
use pipeframe_plan::functions::Operator;
use pipeframe_plan::types::DataType;
use pipeframe_plan::types::decimal;
use polars::prelude::{self as pl, NumericNative};
use polars_arrow::bitmap::Bitmap;

use super::{Call, Outcome};
use crate::columns::cells::{self, Numbers, build, map, try_zip, values, zip};
use crate::columns::convert::shown_at;

const NANOS_PER_DAY: i64 = 86_400_000_000_000;

pub fn binary(op: Operator, call: &Call) -> Outcome {
    let (a, b) = (&call.args[0], &call.args[1]);
    let (a_type, b_type, result) = (&call.node.args[0].data_type, &call.node.args[1].data_type, &call.node.data_type);
    let too_large =
        |row| overflow(format!("{} {} {}", shown_at(a, row, a_type), op.symbol(), shown_at(b, row, b_type)), result);
    macro_rules! floats {
        ($type:ty) => {
            match op {
                Operator::Plus => Ok(zip(a, b, |a: $type, b: $type| a + b)),
                Operator::Minus => Ok(zip(a, b, |a: $type, b: $type| a - b)),
                Operator::Multiply => Ok(zip(a, b, |a: $type, b: $type| a * b)),
                Operator::Divide => null_for_zero::<$type>(zip(a, b, |a: $type, b: $type| a / b), b),
                _ => null_for_zero::<$type>(zip(a, b, |a: $type, b: $type| a % b), b),
            }
        };
    }
    match (a_type, b_type, op) {
        (DataType::Float64, ..) => floats!(f64),
        (DataType::Float32, ..) => floats!(f32),
        (DataType::Decimal { scale: a_scale, .. }, DataType::Decimal { scale: b_scale, .. }, Operator::Divide) => {
            // Whole numbers of the same unit divide exactly where the nearest floats of 0.3 and 0.1 would not.
            let unit = |scale: &u8| 10_f64.powi((a_scale.max(b_scale) - scale).into());
            let (a_unit, b_unit) = (unit(a_scale), unit(b_scale));
            null_for_zero::<i128>(zip(a, b, |a: i128, b: i128| (a as f64 * a_unit) / (b as f64 * b_unit)), b)
        }
        (DataType::Decimal { .. }, ..) => decimals(op, a, b, too_large),
        (DataType::UInt64, ..) => match op {
            Operator::Plus => try_zip(a, b, u64::overflowing_add, too_large),
            Operator::Minus => try_zip(a, b, u64::overflowing_sub, too_large),
            Operator::Multiply => try_zip(a, b, u64::overflowing_mul, too_large),
            _ => null_for_zero::<u64>(zip(a, b, |a: u64, b| a.checked_rem(b).unwrap_or(0)), b),
        },
        (DataType::Date, ..) => Ok(zip(a, b, |a: i32, b: i32| i64::from(a) - i64::from(b))),
        (DataType::Time, DataType::Time, _) => Ok(zip(a, b, |a: i64, b: i64| a.wrapping_sub(b) / 1000)),
        (DataType::Time, ..) => {
            let sign = if op == Operator::Minus { -1000 } else { 1000 };
            Ok(zip(a, b, |time: i64, by: i64| {
                time.wrapping_add(by % (NANOS_PER_DAY / 1000) * sign).rem_euclid(NANOS_PER_DAY)
            }))
        }
        // The signs tell an overflow; unlike `overflowing_add`, that test is vectorised.
        (.., Operator::Plus) => try_zip(
            a,
            b,
            |a: i64, b: i64| (a.wrapping_add(b), (a ^ a.wrapping_add(b)) & (b ^ a.wrapping_add(b)) < 0),
            too_large,
        ),
        (.., Operator::Minus) => {
            try_zip(a, b, |a: i64, b: i64| (a.wrapping_sub(b), (a ^ b) & (a ^ a.wrapping_sub(b)) < 0), too_large)
        }
        (.., Operator::Multiply) => try_zip(a, b, i64::overflowing_mul, too_large),
        _ => null_for_zero::<i64>(zip(a, b, |a: i64, b| a.checked_rem(b).unwrap_or(0)), b),
    }
}

/// The checker gives the result room for all operands, up to 38 digits.
fn decimals(op: Operator, a: &pl::Series, b: &pl::Series, too_large: impl Fn(usize) -> Error) -> Outcome {
    let checked = |(units, overflowed): (i128, bool)| (units, overflowed || !decimal::fits(units, 38));
    let product = |a: i128, b: i128| match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => (i128::from(a) * i128::from(b), false),
        _ => checked(a.overflowing_mul(b)),
    };
    match op {
        Operator::Plus => try_zip(a, b, |a: i128, b| checked(a.overflowing_add(b)), too_large),
        Operator::Minus => try_zip(a, b, |a: i128, b| checked(a.overflowing_sub(b)), too_large),
        Operator::Multiply => try_zip(a, b, product, too_large),
        _ => null_for_zero::<i128>(zip(a, b, |a: i128, b| a.checked_rem(b).unwrap_or(0)), b),
    }
}

pub fn int_div(call: &Call) -> Outcome {
    let (a, b, own) = (&call.args[0], &call.args[1], &call.node.args[0].data_type);
    let too_large = |row| overflow(format!("div({}, {})", shown_at(a, row, own), shown_at(b, row, own)), own);
    match own {
        DataType::UInt64 => null_for_zero::<u64>(zip(a, b, |a: u64, b| a.checked_div(b).unwrap_or(0)), b),
        DataType::Decimal { .. } => {
            let (a, b) = (Numbers::<i128>::of(a), Numbers::of(b));
            Ok(build(call.rows(), |row| a.get(row)?.checked_div(b.get(row)?)))
        }
        _ => null_for_zero::<i64>(
            try_zip(a, b, |a: i64, b| if b == 0 { (0, false) } else { a.overflowing_div(b) }, too_large)?,
            b,
        ),
    }
}

/// No bit is lost on the left, and the distance is 0 to 63.
pub fn shift(op: Operator, call: &Call) -> Outcome {
    let (a, b, own) = (&call.args[0], &call.args[1], &call.node.data_type);
    let shifted = |value: i64, by: i64| match (u32::try_from(by), op) {
        (Ok(by @ 0..64), Operator::BitwiseShiftLeft) => (value << by, (value << by) >> by != value),
        (Ok(by @ 0..64), _) => (value >> by, false),
        _ => (0, true),
    };
    try_zip(a, b, shifted, |row| {
        overflow(format!("{} {} {}", shown_at(a, row, own), op.symbol(), shown_at(b, row, own)), own)
    })
}

pub fn negative(call: &Call) -> Outcome {
    let (value, own) = (&call.args[0], &call.node.data_type);
    match own {
        DataType::Float64 => Ok(map(value, |it: f64| -it)),
        DataType::Float32 => Ok(map(value, |it: f32| -it)),
        DataType::Decimal { .. } => Ok(map(value, i128::wrapping_neg)),
        _ => try_zip(
            value,
            value,
            |it: i64, _: i64| it.overflowing_neg(),
            |row| overflow(format!("-({})", shown_at(value, row, own)), own),
        ),
    }
}

pub fn overflow(what: impl std::fmt::Display, data_type: &DataType) -> Error {
    let error = Error::overflow(format!("{what} does not fit {}.", data_type.with_article()));
    if data_type.is_integer() { error.hint("Cast to Float64 or a Decimal first.") } else { error }
}

fn null_for_zero<T: NumericNative>(result: pl::Series, divisor: &pl::Series) -> Outcome {
    let divisors = values::<T>(divisor);
    if !divisors.iter().fold(false, |any, it| any | it.is_zero()) {
        return Ok(result);
    }
    let nonzero = if divisors.len() == 1 {
        Bitmap::new_zeroed(result.len())
    } else {
        divisors.iter().map(|it| !it.is_zero()).collect()
    };
    cells::kept(&result, &nonzero)
}
