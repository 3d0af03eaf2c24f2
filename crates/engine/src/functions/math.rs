//! Functions of numbers. Rounding is half to even.

use pipeframe_plan::functions::MathFunction;
use pipeframe_plan::logical::typed::Typed;
use pipeframe_plan::types::DataType;
use pipeframe_plan::types::decimal;
use polars::prelude::{self as pl, IntoSeries};

use super::arithmetic::{self, overflow};
use super::blocks::Kernel;
use super::{Call, Outcome, compare, no_kernel};
use crate::columns::cells::{Numbers, try_build};
use crate::columns::convert::shown_at;

/// The kernel of a function that works on blocks.
pub fn kernel(function: MathFunction, node: &Typed) -> Option<Kernel> {
    use MathFunction as F;
    let own = &node.args.first()?.data_type;
    Some(match function {
        F::Abs => abs(&node.data_type)?,
        F::Sign => sign(&node.data_type),
        F::Pow if node.args[1] == Typed::float(2.0) => Kernel::map(|base: f64| base * base),
        F::Pow => Kernel::zip(f64::powf),
        F::Sqrt => Kernel::map(f64::sqrt),
        F::Exp => Kernel::map(f64::exp),
        F::Ln => Kernel::map(f64::ln),
        F::Log10 => Kernel::map(f64::log10),
        F::Log2 => Kernel::map(f64::log2),
        F::Sin => Kernel::map(f64::sin),
        F::Cos => Kernel::map(f64::cos),
        F::Tan => Kernel::map(f64::tan),
        F::Asin => Kernel::map(f64::asin),
        F::Acos => Kernel::map(f64::acos),
        F::Atan => Kernel::map(f64::atan),
        F::Atan2 => Kernel::zip(f64::atan2),
        F::Cbrt => Kernel::map(f64::cbrt),
        F::Floor | F::Ceil | F::Trunc => whole(function, own),
        F::Round if own.digits().zip(node.data_type.digits()).is_none() => Kernel::zip(round_float),
        F::IntDiv => arithmetic::int_div(own),
        F::Round | F::Clip | F::IsNan | F::AddAll => return None,
    })
}

/// Runs a function that has no such kernel.
pub fn apply(function: MathFunction, call: &Call) -> Outcome {
    use MathFunction as F;
    Ok(match function {
        // Its argument has no sign.
        F::Abs => call.args[0].clone(),
        F::Round => round(call)?,
        F::Clip => compare::clip(call.args)?,
        F::IsNan => call.args[0].is_nan()?.into_series(),
        _ => return Err(no_kernel(call)),
    })
}

fn abs(own: &DataType) -> Option<Kernel> {
    Some(match own {
        DataType::Float64 => Kernel::map(f64::abs),
        DataType::Float32 => Kernel::map(f32::abs),
        DataType::Int8 => Kernel::try_map(i8::overflowing_abs),
        DataType::Int16 => Kernel::try_map(i16::overflowing_abs),
        DataType::Int32 => Kernel::try_map(i32::overflowing_abs),
        DataType::Int64 | DataType::BigInt => Kernel::try_map(i64::overflowing_abs),
        DataType::Decimal { .. } => Kernel::map(i128::wrapping_abs),
        _ => return None,
    })
}

fn sign(own: &DataType) -> Kernel {
    match own {
        DataType::Float64 => Kernel::map(|it: f64| if it == 0.0 { 0.0 } else { it.signum() }),
        DataType::Float32 => Kernel::map(|it: f32| if it == 0.0 { 0.0 } else { it.signum() }),
        DataType::UInt64 => Kernel::map(|it: u64| it.min(1)),
        DataType::Decimal { .. } => Kernel::map(i128::signum),
        _ => Kernel::map(i64::signum),
    }
}

/// `floor`, `ceil` or `trunc`.
fn whole(function: MathFunction, own: &DataType) -> Kernel {
    match (function, own.digits().and_then(|(_, scale)| decimal::power(scale))) {
        (MathFunction::Floor, None) => Kernel::map(f64::floor),
        (MathFunction::Ceil, None) => Kernel::map(f64::ceil),
        (_, None) => Kernel::map(f64::trunc),
        (MathFunction::Floor, Some(one)) => Kernel::map(move |it: i128| it.div_euclid(one)),
        (MathFunction::Ceil, Some(one)) => {
            Kernel::map(move |it: i128| it.wrapping_neg().div_euclid(one).wrapping_neg())
        }
        (_, Some(one)) => Kernel::map(move |it: i128| it / one),
    }
}

/// Rounds integers or Decimals.
fn round(call: &Call) -> Outcome {
    let (value, own, result) = (&call.args[0], &call.node.args[0].data_type, &call.node.data_type);
    let ((_, scale), (_, result_scale)) = own.digits().zip(result.digits()).ok_or_else(|| no_kernel(call))?;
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
