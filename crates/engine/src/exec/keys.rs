//! Keys as Polars' operators take them.

use std::collections::BTreeSet;

use pipeframe_plan::logical::plan::SortKey;
use pipeframe_plan::logical::typed::Typed;
use pipeframe_plan::types::DataType;
use polars::prelude as pl;

use super::expr::column;
use crate::columns::cells::{self, UNNAMED};
use crate::columns::keys::hashable;

/// An expression that `Rows::computing` has made a column.
pub fn computed(value: &Typed) -> pl::Expr {
    column(value.as_column().expect("it was computed"))
}

pub fn sorting(keys: &[SortKey]) -> (Vec<pl::Expr>, pl::SortMultipleOptions) {
    let mut seen = BTreeSet::new();
    let keys: Vec<&SortKey> = keys.iter().filter(|key| seen.insert(key.value.as_column())).collect();
    let options = pl::SortMultipleOptions::new()
        .with_order_descending_multi(keys.iter().map(|key| key.descending))
        .with_nulls_last_multi(keys.iter().map(|key| !key.nulls_first))
        .with_maintain_order(true);
    let by = |key: &&SortKey| {
        if key.value.data_type.is_nested() { ordered_bytes(computed(&key.value)) } else { computed(&key.value) }
    };
    (keys.iter().map(by).collect(), options)
}

/// A computed column as a key that Polars can hash.
pub fn hashed(value: &Typed) -> pl::Expr {
    match value.data_type {
        DataType::Decimal { precision: ..=18, .. } => computed(value).cast(pl::DataType::Int64),
        // Polars merges keys that it knows to be sorted, as one row always is, and there NaN does not equal itself.
        DataType::Float32 | DataType::Float64 => {
            let convert = move |floats: pl::Column| {
                Ok(cells::map(&floats.as_materialized_series().rechunk(), cells::hashed_bits).into())
            };
            computed(value)
                .cast(pl::DataType::Float64)
                .map(convert, |_, field| Ok(pl::Field::new(field.name.clone(), pl::DataType::UInt64)))
        }
        DataType::Decimal { .. } => {
            let bytes = |units: pl::Column| Ok(hashable(units.as_materialized_series()).into());
            computed(value).map(bytes, |_, field| Ok(pl::Field::new(field.name.clone(), pl::DataType::Binary)))
        }
        _ => computed(value),
    }
}

/// Computed columns as one value, which Polars can hash.
pub fn together(columns: &[Typed]) -> pl::Expr {
    if let [only] = columns
        && !only.data_type.is_nested()
    {
        return hashed(only);
    }
    let encode = |columns: &mut [pl::Column]| {
        let encoded = polars_core::chunked_array::ops::row_encode::encode_rows_unordered(columns)?;
        let encoded = encoded.rechunk();
        Ok(crate::columns::cells::blobs(encoded.len(), |row| encoded.downcast_as_array().get(row)).into())
    };
    pl::map_multiple(encode, columns.iter().map(computed).collect::<Vec<_>>(), |_, _| {
        Ok(pl::Field::new(UNNAMED, pl::DataType::Binary))
    })
}

/// A list or struct as bytes that order as it should.
pub fn ordered_bytes(value: pl::Expr) -> pl::Expr {
    let encode = |value: pl::Column| {
        let encoded = crate::columns::keys::ordered_bytes(value.as_materialized_series());
        encoded.map(pl::Column::from).map_err(|fault| crate::fault::into_polars(fault.error))
    };
    value.map(encode, |_, field| Ok(pl::Field::new(field.name.clone(), pl::DataType::Binary)))
}
