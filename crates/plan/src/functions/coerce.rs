//! Bringing operands to one type. Columns decide it; a literal beside them takes their type where it can.

use super::Operator;
use super::typed::{CastMode, Op, Typed};
use crate::error::quoted;
use crate::limits::deep;
use crate::types::decimal;
use crate::types::float::Float;
use crate::types::scalar::Scalar;
use crate::types::{DataType, digit_count};
use crate::{Error, ErrorCode, Result};

/// Converts values that may each become the result to the type that they meet in.
pub fn unify(args: Vec<Typed>) -> Result<Vec<Typed>> {
    let args = adapted(args)?;
    let common = common_type(&args)?;
    Ok(args.into_iter().map(|arg| arg.converted(&common)).collect())
}

/// Converts values that are only compared, leaving the columns as they are if their type holds every literal.
pub fn comparable(args: Vec<Typed>) -> Result<Vec<Typed>> {
    let args = adapted(args)?;
    let mut common = common_type(&args)?;
    let holds = |own: &DataType, arg: &Typed| {
        arg.data_type == *own || arg.as_literal().and_then(|it| it.exactly_as(&arg.data_type, own)).is_some()
    };
    let own = args.iter().find(|arg| arg.as_literal().is_none()).map(|arg| &arg.data_type);
    if let Some(own) = own.filter(|own| args.iter().all(|arg| holds(own, arg))) {
        common = own.clone();
    } else if common == DataType::BigInt && args.iter().any(|arg| arg.data_type == DataType::UInt64) {
        common = DataType::decimal(20, 0);
    } else if common.is_decimal()
        && args.iter().any(|arg| !arg.data_type.always_fits(&common))
        && args.iter().any(|arg| arg.as_literal().is_some())
    {
        // 38 digits cannot hold both, as with a tiny literal beside a large column.
        common = DataType::Float64;
    }
    Ok(args.into_iter().map(|arg| arg.converted(&common)).collect())
}

pub fn comparable_pair(left: Typed, right: Typed) -> Result<(Typed, Typed)> {
    let [left, right] = comparable(vec![left, right])?.try_into().expect("two go in and two come out");
    Ok((left, right))
}

/// `value` as a `declared`, if it needs no cast to be one.
pub fn assigned(value: Typed, declared: &DataType) -> Result<Option<Typed>> {
    let value = beside(value, declared)?;
    let found = &value.data_type;
    let same_kind = (found.is_integer() && declared.is_numeric())
        || (found.is_numeric() && declared.is_float())
        || found.digits().zip(declared.digits()).is_some_and(|(found, declared)| found.1 <= declared.1);
    let fits =
        same_kind || found.common(declared).is_some_and(|common| common == *declared || found.always_fits(declared));
    Ok(fits.then(|| value.converted(declared)))
}

fn common_type(args: &[Typed]) -> Result<DataType> {
    args.iter().try_fold(DataType::Null, |so_far, arg| {
        so_far.common(&arg.data_type).ok_or_else(|| mismatch(&so_far, &arg.data_type))
    })
}

pub fn mismatch(a: &DataType, b: &DataType) -> Error {
    Error::type_mismatch(format!("{a} and {b} do not go together. Convert one of them with Expr.cast."))
}

fn adapted(args: Vec<Typed>) -> Result<Vec<Typed>> {
    let decides = |it: &&DataType| it.is_decimal() || it.is_temporal() || **it == DataType::UInt64;
    let types =
        |literal: bool| args.iter().filter(move |arg| arg.as_literal().is_some() == literal).map(|arg| &arg.data_type);
    let Some(anchor) = types(false).chain(types(true)).find(decides).cloned() else { return Ok(args) };
    args.into_iter().map(|arg| beside(arg, &anchor)).collect()
}

/// What `value` means beside a value of type `other`.
pub fn beside(value: Typed, other: &DataType) -> Result<Typed> {
    match (value.as_literal(), &value.data_type, other) {
        (Some(Scalar::Text(text)), ..) if other.is_temporal() => time_literal(text, other),
        (Some(scalar), from @ DataType::Datetime(None), DataType::Date)
        | (Some(scalar), from @ (DataType::Int64 | DataType::BigInt), DataType::UInt64) => Ok(scalar
            .exactly_as(from, other)
            .map_or_else(|| value.clone(), |scalar| Typed::literal(scalar, other.clone()))),
        (_, DataType::Int64 | DataType::Float64, DataType::Decimal { .. }) => Ok(match as_written(&value) {
            Some((units, scale)) => {
                Typed::literal(Scalar::Int(units), DataType::decimal(digit_count(units).saturating_sub(scale), scale))
            }
            None => value,
        }),
        _ => Ok(value),
    }
}

/// Text beside a Date may have a time of day too, and is then a Datetime.
pub fn time_literal(text: &str, data_type: &DataType) -> Result<Typed> {
    let parsed =
        |data_type: &DataType| Scalar::parse(text, data_type).map(|scalar| Typed::literal(scalar, data_type.clone()));
    let example = match data_type {
        DataType::Date => "2024-01-31",
        DataType::Time => "13:45:00",
        DataType::Duration => "90 minutes",
        _ => "2024-01-31T13:45:00Z",
    };
    parsed(data_type).or_else(|| parsed(&DataType::Datetime(None)).filter(|_| data_type.is_dated())).ok_or_else(|| {
        Error::new(
            ErrorCode::CastFailed,
            format!("{} is not {}. Write it like \"{example}\".", quoted(text), data_type.with_article()),
        )
    })
}

/// The units and scale of a number literal as it was written, or of sums and products of such.
pub fn as_written(value: &Typed) -> Option<(i128, u8)> {
    if !value.is_constant() || !matches!(value.data_type, DataType::Int64 | DataType::Float64) {
        return None;
    }
    let operand = |position: usize| deep(|| as_written(&value.args[position]));
    let (units, scale) = match &value.op {
        Op::Literal(Scalar::Int(integer)) => (*integer, 0),
        Op::Literal(Scalar::Float(Float(number))) => decimal::as_written(*number)?,
        Op::Cast(CastMode::Implicit) => operand(0)?,
        // SQL writes `1.10` this way, since a float has no trailing zeros.
        Op::Cast(CastMode::Strict) if value.data_type.is_float() => {
            match (value.args[0].as_literal()?, &value.args[0].data_type) {
                (Scalar::Int(units), DataType::Decimal { scale, .. }) => (*units, *scale),
                _ => return None,
            }
        }
        Op::Negative => operand(0).map(|(units, scale)| (-units, scale))?,
        Op::Binary(op @ (Operator::Plus | Operator::Minus | Operator::Multiply)) => {
            let ((a, a_scale), (b, b_scale)) = (operand(0)?, operand(1)?);
            if *op == Operator::Multiply {
                (a.checked_mul(b)?, a_scale + b_scale)
            } else {
                let scale = a_scale.max(b_scale);
                let (a, b) = (decimal::rescale(a, a_scale, scale)?, decimal::rescale(b, b_scale, scale)?);
                (if *op == Operator::Plus { a.checked_add(b)? } else { a.checked_sub(b)? }, scale)
            }
        }
        _ => return None,
    };
    (scale <= 38 && decimal::fits(units, 38)).then_some((units, scale))
}
