//! Values of any type as integers or bytes that are equal, and ordered, as the values are.

use polars::prelude::{self as pl, IntoColumn, IntoSeries};
use polars_core::chunked_array::ops::row_encode::_get_rows_encoded_ca;

use crate::columns::cells::{self, Numbers, UNNAMED};
use crate::columns::nested::{Lists, structs};
use crate::fault::Outcome;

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

/// Equal where the values are, in a type that Polars can hash: this build cannot hash an Int128 on its own.
pub fn hashable(column: &pl::Series) -> pl::Series {
    if *column.dtype() != pl::DataType::Int128 {
        return column.clone();
    }
    let column = column.rechunk();
    let units = Numbers::<i128>::of(&column);
    cells::blobs(column.len(), |row| units.get(row).map(i128::to_le_bytes))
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
