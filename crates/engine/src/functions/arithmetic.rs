//! Arithmetic that never wraps, and gives null for a zero divisor.

use pipeframe_plan::Error;
use pipeframe_plan::functions::{Function, Operator};
use pipeframe_plan::logical::typed::{Op, Typed};
use pipeframe_plan::types::DataType;
use pipeframe_plan::types::decimal;

use super::Call;
use super::blocks::Kernel;
use crate::columns::convert::shown_at;

const NANOS_PER_DAY: i64 = 86_400_000_000_000;

pub fn binary(op: Operator, node: &Typed) -> Kernel {
    macro_rules! floats {
        ($type:ty) => {
            match op {
                Operator::Plus => Kernel::zip(|a: $type, b: $type| a + b),
                Operator::Minus => Kernel::zip(|a: $type, b: $type| a - b),
                Operator::Multiply => Kernel::zip(|a: $type, b: $type| a * b),
                Operator::Divide => Kernel::zip(|a: $type, b: $type| a / b).null_for_zero::<$type>(),
                _ => Kernel::zip(|a: $type, b: $type| a % b).null_for_zero::<$type>(),
            }
        };
    }
    match (&node.args[0].data_type, &node.args[1].data_type, op) {
        (DataType::Float64, ..) => floats!(f64),
        (DataType::Float32, ..) => floats!(f32),
        (DataType::Decimal { scale: a_scale, .. }, DataType::Decimal { scale: b_scale, .. }, Operator::Divide) => {
            // Whole numbers of the same unit divide exactly where the nearest floats of 0.3 and 0.1 would not.
            let unit = |scale: &u8| 10_f64.powi((a_scale.max(b_scale) - scale).into());
            let (a_unit, b_unit) = (unit(a_scale), unit(b_scale));
            Kernel::zip(move |a: i128, b: i128| (a as f64 * a_unit) / (b as f64 * b_unit)).null_for_zero::<i128>()
        }
        (DataType::Decimal { .. }, ..) => decimals(op),
        (DataType::UInt64, ..) => match op {
            Operator::Plus => Kernel::try_zip(u64::overflowing_add),
            Operator::Minus => Kernel::try_zip(u64::overflowing_sub),
            Operator::Multiply => Kernel::try_zip(u64::overflowing_mul),
            _ => Kernel::zip(|a: u64, b| a.checked_rem(b).unwrap_or(0)).null_for_zero::<u64>(),
        },
        (DataType::Date, ..) => Kernel::zip(|a: i32, b: i32| i64::from(a) - i64::from(b)),
        (DataType::Time, DataType::Time, _) => Kernel::zip(|a: i64, b: i64| a.wrapping_sub(b) / 1000),
        (DataType::Time, ..) => {
            let sign = if op == Operator::Minus { -1000 } else { 1000 };
            Kernel::zip(move |time: i64, by: i64| {
                time.wrapping_add(by % (NANOS_PER_DAY / 1000) * sign).rem_euclid(NANOS_PER_DAY)
            })
        }
        // The signs tell an overflow; unlike `overflowing_add`, that test is vectorised.
        (.., Operator::Plus) => {
            Kernel::try_zip(|a: i64, b: i64| (a.wrapping_add(b), (a ^ a.wrapping_add(b)) & (b ^ a.wrapping_add(b)) < 0))
        }
        (.., Operator::Minus) => {
            Kernel::try_zip(|a: i64, b: i64| (a.wrapping_sub(b), (a ^ b) & (a ^ a.wrapping_sub(b)) < 0))
        }
        (.., Operator::Multiply) => Kernel::try_zip(i64::overflowing_mul),
        _ => Kernel::zip(|a: i64, b| a.checked_rem(b).unwrap_or(0)).null_for_zero::<i64>(),
    }
}

/// The checker gives the result room for all operands, up to 38 digits.
fn decimals(op: Operator) -> Kernel {
    fn checked((units, overflowed): (i128, bool)) -> (i128, bool) {
        (units, overflowed || !decimal::fits(units, 38))
    }
    let product = |a: i128, b: i128| match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => (i128::from(a) * i128::from(b), false),
        _ => checked(a.overflowing_mul(b)),
    };
    match op {
        Operator::Plus => Kernel::try_zip(|a: i128, b| checked(a.overflowing_add(b))),
        Operator::Minus => Kernel::try_zip(|a: i128, b| checked(a.overflowing_sub(b))),
        Operator::Multiply => Kernel::try_zip(product),
        _ => Kernel::zip(|a: i128, b| a.checked_rem(b).unwrap_or(0)).null_for_zero::<i128>(),
    }
}

pub fn int_div(operands: &DataType) -> Kernel {
    match operands {
        DataType::UInt64 => Kernel::zip(|a: u64, b| a.checked_div(b).unwrap_or(0)).null_for_zero::<u64>(),
        DataType::Decimal { .. } => Kernel::zip(|a: i128, b| a.checked_div(b).unwrap_or(0)).null_for_zero::<i128>(),
        _ => Kernel::try_zip(|a: i64, b| if b == 0 { (0, false) } else { a.overflowing_div(b) }).null_for_zero::<i64>(),
    }
}

/// No bit is lost on the left, and the distance is 0 to 63.
pub fn shift(op: Operator) -> Kernel {
    Kernel::try_zip(move |value: i64, by: i64| match (u32::try_from(by), op) {
        (Ok(by @ 0..64), Operator::BitwiseShiftLeft) => (value << by, (value << by) >> by != value),
        (Ok(by @ 0..64), _) => (value >> by, false),
        _ => (0, true),
    })
}

pub fn negative(own: &DataType) -> Kernel {
    match own {
        DataType::Float64 => Kernel::map(|it: f64| -it),
        DataType::Float32 => Kernel::map(|it: f32| -it),
        DataType::Decimal { .. } => Kernel::map(i128::wrapping_neg),
        _ => Kernel::try_map(i64::overflowing_neg),
    }
}

/// The error for a row on which a kernel has failed, which it does only by overflow.
pub fn overflowed(Call { node, args, .. }: &Call, row: usize) -> Error {
    let shown = |position: usize| shown_at(&args[position], row, &node.args[position].data_type);
    let what = match &node.op {
        Op::Binary(op) => format!("{} {} {}", shown(0), op.symbol(), shown(1)),
        Op::Call(Function::IntDiv) => format!("div({}, {})", shown(0), shown(1)),
        Op::Negative => format!("-({})", shown(0)),
        _ => format!("abs({})", shown(0)),
    };
    overflow(what, &node.data_type)
}

pub fn overflow(what: impl std::fmt::Display, data_type: &DataType) -> Error {
    let error = Error::overflow(format!("{what} does not fit {}.", data_type.with_article()));
    if data_type.is_integer() { error.hint("Cast to Float64 or a Decimal first.") } else { error }
}
