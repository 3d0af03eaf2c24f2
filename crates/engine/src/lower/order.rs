//! The steps that order rows, or choose them by their place.

use std::collections::BTreeSet;

use pipeframe_plan::Result;
use pipeframe_plan::logical::plan::SortKey;
use pipeframe_plan::logical::typed::{ColumnId, Typed};
use pipeframe_plan::types::DataType;
use pipeframe_plan::ast::verb::Keep;
use polars::prelude as pl;

use super::expr::column;
use super::rows::{Lazy, Rows};
use crate::functions::Fault;
use crate::columns::cells::{self, UNNAMED};
use crate::functions::compare::hashable;
use crate::host::Query;
use crate::columns::{Batch, name_of};

/// An expression that `Rows::computing` has made a column.
pub fn computed(value: &Typed) -> pl::Expr {
    column(value.as_column().expect("it was computed"))
}

pub fn sort(rows: Rows, keys: &[SortKey], query: &Query) -> Result<Rows> {
    let mut keys = keys.to_vec();
    let lazy = rows.computing(keys.iter_mut().map(|key| &mut key.value), query)?.lazy()?;
    let (by, options) = sorting(&keys);
    Ok(Rows::Lazy(lazy.then_on_all_rows(|frame| frame.sort_by_exprs(by, options))))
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

pub fn slice(rows: Rows, offset: i64, count: u64) -> Rows {
    let most = u64::from(pl::IdxSize::MAX);
    let (distance, count) = (offset.unsigned_abs().min(most) as usize, count.min(most) as usize);
    match rows {
        Rows::Held(batch) => {
            Rows::Held(batch.slice(if offset < 0 { batch.rows.saturating_sub(distance) } else { distance }, count))
        }
        Rows::Lazy(lazy) if offset < 0 => Rows::Lazy(lazy.then(|frame| frame.tail(count as pl::IdxSize))),
        Rows::Lazy(lazy) => Rows::Lazy(
            lazy.then(|frame| frame.slice(distance as i64, count.min(most as usize - distance) as pl::IdxSize)),
        ),
    }
}

/// Rows without replacement, in their order. The generator is ours, so that a seed picks the same rows in every release.
pub fn sample(batch: Batch, count: u64, seed: u64) -> Result<Rows> {
    let mut state = seed;
    let mut below = |bound: usize| {
        // SplitMix64.
        state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (state ^ (state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((u128::from(mixed ^ (mixed >> 31)) * bound as u128) >> 64) as u64
    };
    let mut chosen = Vec::new();
    for row in 0..batch.rows {
        if below(batch.rows - row) < count - chosen.len() as u64 {
            chosen.push(row as pl::IdxSize);
        }
    }
    let chosen = pl::IdxCa::from_vec(UNNAMED, chosen);
    batch.map(chosen.len(), |column| column.take(&chosen)).map(Rows::Held).map_err(Fault::into_error)
}

pub fn unique(rows: Rows, keys: &[Typed], keep: Keep, ordered: bool, query: &Query) -> Result<Rows> {
    let mut keys = if keys.is_empty() { vec![Typed::boolean(true)] } else { keys.to_vec() };
    let lazy = rows.computing(&mut keys, query)?.lazy()?;
    let ids: Vec<ColumnId> = keys.iter().map(|_| ColumnId::fresh()).collect();
    let lazy = lazy.then(|frame| {
        frame.with_columns(keys.iter().zip(&ids).map(|(key, id)| hashed(key).alias(name_of(*id))).collect::<Vec<_>>())
    });
    let subset = Some(ids.iter().copied().map(column).collect());
    let flagged = |lazy: Lazy, test: fn(pl::Expr) -> pl::Expr| {
        let id = ColumnId::fresh();
        lazy.then(|frame| frame.with_column(test(together(&keys)).alias(name_of(id))).filter(column(id)))
    };
    Ok(Rows::Lazy(match keep {
        Keep::First if ordered => lazy.then(|frame| frame.unique_stable_generic(subset, pl::UniqueKeepStrategy::First)),
        Keep::First => lazy.then(|frame| frame.unique_generic(subset, pl::UniqueKeepStrategy::First)),
        Keep::Last => flagged(lazy, pl::Expr::is_last_distinct),
        Keep::None => flagged(lazy, pl::Expr::is_unique),
    }))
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
        let encoded = crate::functions::compare::ordered_bytes(value.as_materialized_series());
        encoded.map(pl::Column::from).map_err(|fault| crate::host::into_polars(fault.error))
    };
    value.map(encode, |_, field| Ok(pl::Field::new(field.name.clone(), pl::DataType::Binary)))
}
