//! Comparing values of any type. NaN equals itself and is above all numbers; lists and structs compare part by part.

use pipeframe_plan::Error;
use pipeframe_plan::functions::Operator;
use pipeframe_plan::types::scalar::Scalar;
use polars::prelude::{self as pl, ChunkCompareEq, ChunkCompareIneq, IntoSeries};

use super::{Call, Outcome};
use crate::columns::cells::{self, flags_of};
use crate::columns::convert::column_of;
use crate::columns::keys::ordered_bytes;

pub fn compare(a: &pl::Series, op: Operator, b: &pl::Series) -> Outcome {
    if a.dtype().is_nested() {
        return compare(&ordered_bytes(a)?, op, &ordered_bytes(b)?);
    }
    // Polars compares these one bit at a time.
    if *a.dtype() == pl::DataType::Int128 && a.n_chunks() == 1 && b.len() == 1 && op != Operator::IsDistinctFrom {
        let (units, limit) = (cells::values::<i128>(a), cells::values::<i128>(&b.rechunk())[0]);
        let flags = match op {
            Operator::Eq | Operator::NotEq => flags_of(units, |units| units == limit),
            Operator::Lt | Operator::GtEq => flags_of(units, |units| units < limit),
            _ => flags_of(units, |units| units <= limit),
        };
        let is_negated = matches!(op, Operator::NotEq | Operator::GtEq | Operator::Gt);
        return Ok(cells::booleans(if is_negated { !&flags } else { flags }, cells::validity([a, b], a.len())));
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

pub fn in_few(call: &Call, set: &[Scalar]) -> Outcome {
    let (value, own) = (&call.args[0], &call.node.args[0].data_type);
    let items =
        call.once(|| set.iter().map(|item| column_of(std::slice::from_ref(item), own)).collect::<Outcome<Vec<_>>>())?;
    items[1..]
        .iter()
        .try_fold(compare(value, Operator::Eq, &items[0])?, |any, item| or(&any, &compare(value, Operator::Eq, item)?))
}
