//! Functions of numbers. Rounding is half to even.

use pipeframe_plan::functions::MathFunction;
use pipeframe_plan::types::DataType;
use pipeframe_plan::types::decimal;
use polars::prelude::{self as pl, IntoSeries};

use super::arithmetic::{self, overflow};
use super::{Call, Outcome, compare, no_kernel};
use crate::columns::cells::{self, Numbers, map, try_build, try_zip, zip};
use crate::columns::convert::shown_at;

/// Runs the kernel of a function of numbers.
pub fn apply(function: MathFunction, call: &Call) -> Outcome {
    use MathFunction as F;
    let args = call.args;
    Ok(match function {
        F::Abs => abs(call)?,
        F::Sign => sign(call),
        F::Pow if cells::values::<f64>(&args[1]) == [2.0] => zip(&args[0], &args[1], |base: f64, _: f64| base * base),
        F::Pow => zip(&args[0], &args[1], f64::powf),
        F::Sqrt => map(&args[0], f64::sqrt),
        F::Exp => map(&args[0], f64::exp),
        F::Ln => map(&args[0], f64::ln),
        F::Log10 => map(&args[0], f64::log10),
        F::Log2 => map(&args[0], f64::log2),
        F::Sin => map(&args[0], f64::sin),
        F::Cos => map(&args[0], f64::cos),
        F::Tan => map(&args[0], f64::tan),
        F::Asin => map(&args[0], f64::asin),
        F::Acos => map(&args[0], f64::acos),
        F::Atan => map(&args[0], f64::atan),
        F::Atan2 => zip(&args[0], &args[1], f64::atan2),
        F::Cbrt => map(&args[0], f64::cbrt),
        F::Floor | F::Ceil | F::Trunc => whole(function, call),
        F::Round => round(call)?,
        F::Clip => compare::clip(args)?,
        F::IntDiv => arithmetic::int_div(call)?,
        F::IsNan => args[0].is_nan()?.into_series(),
        // The checker rewrites this as additions.
        F::AddAll => return Err(no_kernel(call)),
    })
}

fn abs(call: &Call) -> Outcome {
    let (value, own) = (&call.args[0], &call.node.data_type);
    let too_large = |row| overflow(format!("abs({})", shown_at(value, row, own)), own);
    macro_rules! signed {
        ($type:ty) => {
            try_zip(value, value, |it: $type, _: $type| it.overflowing_abs(), too_large)
        };
    }
    match own {
        DataType::Float64 => Ok(map(value, f64::abs)),
        DataType::Float32 => Ok(map(value, f32::abs)),
        DataType::Int8 => signed!(i8),
        DataType::Int16 => signed!(i16),
        DataType::Int32 => signed!(i32),
        DataType::Int64 | DataType::BigInt => signed!(i64),
        DataType::Decimal { .. } => Ok(map(value, i128::wrapping_abs)),
        _ => Ok(value.clone()),
    }
}

fn sign(call: &Call) -> pl::Series {
    let value = &call.args[0];
    match call.node.data_type {
        DataType::Float64 => map(value, |it: f64| if it == 0.0 { 0.0 } else { it.signum() }),
        DataType::Float32 => map(value, |it: f32| if it == 0.0 { 0.0 } else { it.signum() }),
        DataType::UInt64 => map(value, |it: u64| it.min(1)),
        DataType::Decimal { .. } => map(value, i128::signum),
        _ => map(value, i64::signum),
    }
}

/// `floor`, `ceil` or `trunc`.
fn whole(function: MathFunction, call: &Call) -> pl::Series {
    let value = &call.args[0];
    let one = call.node.args[0].data_type.digits().and_then(|(_, scale)| decimal::power(scale));
    match (function, one) {
        (MathFunction::Floor, None) => map(value, f64::floor),
        (MathFunction::Ceil, None) => map(value, f64::ceil),
        (_, None) => map(value, f64::trunc),
        (MathFunction::Floor, Some(one)) => map(value, |it: i128| it.div_euclid(one)),
        (MathFunction::Ceil, Some(one)) => map(value, |it: i128| it.wrapping_neg().div_euclid(one).wrapping_neg()),
        (_, Some(one)) => map(value, |it: i128| it / one),
    }
}

fn round(call: &Call) -> Outcome {
    let (value, own, result) = (&call.args[0], &call.node.args[0].data_type, &call.node.data_type);
    let (Some((_, scale)), Some((_, result_scale))) = (own.digits(), result.digits()) else {
        return Ok(zip(value, &call.args[1], round_float));
    };
    let (units, places) = (value.cast(&pl::DataType::Int128)?, Numbers::<i64>::of(&call.args[1]));
    let units = Numbers::<i128>::of(&units);
    let (least, most) = result.integer_range().unwrap_or((1 - 10_i128.pow(38), 10_i128.pow(38) - 1));
    let rounded = try_build(call.rows(), |row| {
        let tens = u8::try_from(places.get(row)?.saturating_neg().clamp(0, 39)).unwrap_or(39);
        let rounded = decimal::rescale(units.get(row)?, scale + tens, result_scale)
            .and_then(|units| if units == 0 { Some(0) } else { decimal::rescale(units, 0, tens) })
            .filter(|units| (least..=most).contains(units));
        Some(rounded.ok_or_else(|| overflow(format!("round({})", shown_at(value, row, own)), result)))
    })?;
    Ok(rounded.cast(value.dtype())?)
}

/// Rounds the number as it is written, as PostgreSQL does: 2.675 is a tie, though its float is a little less.
pub fn round_float(value: f64, places: i64) -> f64 {
    let places = places.clamp(-400, 400) as i32;
    if places == 0 || !value.is_finite() {
        return value.round_ties_even();
    }
    let factor = 10_f64.powi(places.abs());
    let scaled = if places > 0 { value * factor } else { value / factor };
    let is_clear = places.abs() <= 22 && scaled.abs() < 1e12 && ((scaled - scaled.floor()) - 0.5).abs() > 1e-3;
    if is_clear {
        return if places > 0 { scaled.round() / factor } else { scaled.round() * factor };
    }
    let text = format!("{value:e}");
    let (digits, exponent) = text.split_once('e').expect("the format has an exponent");
    let exponent = exponent.parse::<i32>().unwrap_or(0) + places;
    match pipeframe_plan::types::text::parse_decimal(&format!("{digits}e{exponent}"), 0) {
        Some((units, false)) => {
            format!("{units}e{}", -places).parse::<f64>().map_or(value, |rounded| rounded.copysign(value))
        }
        _ => value,
    }
}

/// The number that lies `share` of the way from `low` to `high`.
pub fn between(low: f64, high: f64, share: f64) -> f64 {
    match high - low {
        _ if share == 0.0 || low == high => low,
        gap if gap.is_finite() => low + gap * share,
        _ => low * (1.0 - share) + high * share,
    }
}
