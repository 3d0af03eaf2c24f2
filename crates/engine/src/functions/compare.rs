//! Comparing values of any type. NaN equals itself and is above all numbers; lists and structs compare part by part.

use std::collections::HashSet;

use pipeframe_plan::Error;
use pipeframe_plan::functions::Operator;
use pipeframe_plan::types::scalar::Scalar;
use pipeframe_plan::logical::typed::CastMode;
use polars::prelude::{self as pl, ChunkCompareEq, ChunkCompareIneq, IntoColumn, IntoSeries};
use polars_core::chunked_array::ops::row_encode::_get_rows_encoded_ca;

use crate::columns::cells::{self, Blobs, Numbers, Texts, UNNAMED, build_booleans};
use super::nested::{Lists, structs};
use super::{Call, Outcome};
use crate::columns::convert::column_of;

pub fn compare(a: &pl::Series, op: Operator, b: &pl::Series) -> Outcome {
    if a.dtype().is_nested() {
        return compare(&ordered_bytes(a)?, op, &ordered_bytes(b)?);
    }
    let result = match op {
        Operator::Eq => a.equal(b),
        Operator::NotEq => a.not_equal(b),
        Operator::Lt => a.lt(b),
        Operator::LtEq => a.lt_eq(b),
        Operator::Gt => a.gt(b),
        Operator::GtEq => a.gt_eq(b),
        Operator::IsDistinctFrom => a.not_equal_missing(b),
        other => return Err(Error::internal(format_args!("{other:?} is no comparison")).into()),
    };
    Ok(result?.into_series())
}

/// Bytes that compare as the values do, and null for null.
pub fn ordered_bytes(column: &pl::Series) -> Outcome {
    let encoded = _get_rows_encoded_ca(UNNAMED, &[orderable(column)?.into_column()], &[false], &[true], false)?;
    let (encoded, valid) = (encoded.downcast_as_array(), column.rechunk_validity());
    Ok(cells::blobs(column.len(), |row| {
        valid.as_ref().is_none_or(|valid| valid.get_bit(row)).then(|| encoded.value(row))
    }))
}

/// Orders as `column` should. Inside lists and structs Polars puts nulls first, so there each value follows a flag for null.
pub fn orderable(column: &pl::Series) -> Outcome {
    let flagged = |part: &pl::Series| structs(vec![part.is_null().into_series(), orderable(part)?], part.len(), None);
    match column.dtype() {
        pl::DataType::List(_) => {
            Lists::of(column).and_then(|lists| Lists { items: flagged(&lists.items)?, ..lists }.into_column())
        }
        pl::DataType::Struct(_) => structs(
            column.struct_()?.fields_as_series().iter().map(flagged).collect::<Outcome<_>>()?,
            column.len(),
            column.rechunk_validity(),
        ),
        _ => Ok(column.clone()),
    }
}

pub fn and(a: &pl::Series, b: &pl::Series) -> Outcome {
    let rows = cells::rows([a, b]);
    Ok((cells::expanded(a.clone(), rows).bool()? & cells::expanded(b.clone(), rows).bool()?).into_series())
}

pub fn or(a: &pl::Series, b: &pl::Series) -> Outcome {
    let rows = cells::rows([a, b]);
    Ok((cells::expanded(a.clone(), rows).bool()? | cells::expanded(b.clone(), rows).bool()?).into_series())
}

/// `then` where `test` is true, and `otherwise` elsewhere.
pub fn choose(test: &pl::Series, then: &pl::Series, otherwise: &pl::Series) -> Outcome {
    let chosen = cells::truths(test, cells::rows([test, then, otherwise]));
    Ok(match (chosen.set_bits(), chosen.unset_bits()) {
        (0, _) => otherwise.clone(),
        (_, 0) => then.clone(),
        _ => then.zip_with(&cells::mask(chosen), otherwise)?,
    })
}

/// The greatest of the values that are not null for `Gt`, and the least for `Lt`.
pub fn extreme(args: &[pl::Series], op: Operator) -> Outcome {
    args[1..].iter().try_fold(args[0].clone(), |best, next| {
        Ok(choose(&or(&compare(next, op, &best)?, &best.is_null().into_series())?, next, &best)?.rechunk())
    })
}

pub fn clip(args: &[pl::Series]) -> Outcome {
    let clipped = extreme(&[extreme(&args[..2], Operator::Gt)?, args[2].clone()], Operator::Lt)?;
    cells::validity(args, cells::rows(args)).map_or(Ok(clipped.clone()), |valid| cells::kept(&clipped, &valid))
}

/// The second argument has the type in which the two are compared.
pub fn null_if(call: &Call) -> Outcome {
    let (value, types) = (&call.args[0], [0, 1].map(|position| &call.node.args[position].data_type));
    let compared = super::cast::cast(value, types[0], types[1], CastMode::Implicit)?;
    choose(&compare(&compared, Operator::Eq, &call.args[1])?, &pl::Series::full_null(UNNAMED, 1, value.dtype()), value)
}

/// Equal where the values are, in a type that Polars can hash: this build cannot hash an Int128 on its own.
pub fn hashable(column: &pl::Series) -> pl::Series {
    if *column.dtype() != pl::DataType::Int128 {
        return column.clone();
    }
    let column = column.rechunk();
    let units = Numbers::<i128>::of(&column);
    cells::blobs(column.len(), |row| units.get(row).map(i128::to_le_bytes))
}

pub fn in_set(call: &Call, set: &[Scalar]) -> Outcome {
    const FEW: usize = 4;
    let (value, own) = (&call.args[0], &call.node.args[0].data_type);
    if set.len() <= FEW {
        let items = call
            .once(|| set.iter().map(|item| column_of(std::slice::from_ref(item), own)).collect::<Outcome<Vec<_>>>())?;
        return items[1..].iter().try_fold(compare(value, Operator::Eq, &items[0])?, |any, item| {
            or(&any, &compare(value, Operator::Eq, item)?)
        });
    }
    let (keys, has_null) = call.once(|| Ok((Keys::of(&column_of(set, own)?)?, set.contains(&Scalar::Null))))?;
    let answer = |is_member: bool| (is_member || !has_null).then_some(is_member);
    Ok(match keys {
        Keys::Bytes(set) if value.dtype().is_string() => {
            let texts = Texts::of(value);
            build_booleans(value.len(), |row| answer(set.contains(texts.get(row)?.as_bytes())))
        }
        Keys::Bytes(set) => {
            let blobs = Blobs::of(value);
            build_booleans(value.len(), |row| answer(set.contains(blobs.get(row)?)))
        }
        Keys::Numbers(set) => {
            let numbers = as_integers(value)?;
            let numbers = Numbers::of(&numbers);
            build_booleans(value.len(), |row| answer(set.contains(&numbers.get(row)?)))
        }
    })
}

enum Keys {
    Bytes(HashSet<Box<[u8]>, pl::PlRandomState>),
    Numbers(HashSet<i128, pl::PlRandomState>),
}

impl Keys {
    fn of(items: &pl::Series) -> Outcome<Self> {
        Ok(match items.dtype() {
            pl::DataType::String | pl::DataType::Binary => {
                Self::Bytes(items.cast(&pl::DataType::Binary)?.binary()?.iter().flatten().map(Box::from).collect())
            }
            _ => Self::Numbers(as_integers(items)?.i128()?.iter().flatten().collect()),
        })
    }
}

/// Int128s that are equal and ordered as the numbers are.
pub fn as_integers(column: &pl::Series) -> Outcome {
    if !column.dtype().is_float() {
        return Ok(column.cast(&pl::DataType::Int128)?);
    }
    Ok(cells::map(&column.cast(&pl::DataType::Float64)?, |value: f64| {
        let magnitude = i128::from(if value.is_nan() { u64::MAX } else { value.abs().to_bits() });
        if value < 0.0 { -magnitude } else { magnitude }
    }))
}
