//! The least and greatest values that a file records for each row group, by which a filter skips groups.
//!
//! Polars' writer gets them wrong for some columns of several pages: it passes over a page with a NaN, and compares
//! unsigned integers as signed and wide Decimals as unsigned. So we leave those out, and doubt them in its files.

use std::cmp::Ordering;

use pipeframe_plan::functions::Operator;
use pipeframe_plan::types::scalar::Scalar;
use pipeframe_plan::types::DataType;
use polars::prelude::{self as pl, ChunkAgg};
use polars_arrow::array::Array;
use polars_parquet::read::statistics::{Statistics, deserialize};
use polars_parquet::read::{FileMetadata, PhysicalType, RowGroupMetadata};
use polars_parquet::write::StatisticsOptions;

use crate::io::arrow::{Found, TYPES_KEY};
use crate::io::parts::{Bound, Request};
use crate::columns::convert::scalar_at;

/// From this many digits on, a Decimal is stored as bytes.
const WIDE_DIGITS: u8 = 19;

/// What can be recorded truly of `column`.
pub fn recordable(column: &pl::Series, data_type: &DataType) -> pl::PolarsResult<StatisticsOptions> {
    let is_true = match data_type {
        DataType::Float32 | DataType::Float64 => !column.is_nan()?.any(),
        DataType::UInt32 => column.u32()?.max().is_none_or(|it| i32::try_from(it).is_ok()),
        DataType::UInt64 => column.u64()?.max().is_none_or(|it| i64::try_from(it).is_ok()),
        DataType::Decimal { precision: WIDE_DIGITS.., .. } => column.i128()?.min().is_none_or(|it| it >= 0),
        other => !other.is_nested(),
    };
    Ok(StatisticsOptions { min_value: is_true, max_value: is_true, ..StatisticsOptions::default() })
}

fn is_doubtful(file: &FileMetadata, data_type: &DataType) -> bool {
    let is_ours = file.key_value_metadata().iter().flatten().any(|pair| pair.key == TYPES_KEY);
    let is_affected = data_type.is_float()
        || matches!(
            data_type,
            DataType::UInt32 | DataType::UInt64 | DataType::Decimal { precision: WIDE_DIGITS.., .. }
        );
    is_affected && !is_ours && file.created_by.as_ref().is_some_and(|writer| writer.starts_with("Polars"))
}

/// Whether some row of the group may pass every bound. `found` are the columns of `request`.
pub fn may_match(group: &RowGroupMetadata, file: &FileMetadata, found: &[Found], request: &Request) -> bool {
    let range = |bound: &Bound| {
        let column = &found[request.columns.iter().position(|&column| column == bound.column)?];
        range_of(group, file, column)
    };
    request.bounds.iter().all(|bound| range(bound).and_then(|range| may_hold(bound, range)).unwrap_or(true))
}

/// Whether the group records that a flat column, which needs no cast, has no null.
pub fn is_full(group: &RowGroupMetadata, file: &FileMetadata, column: &Found) -> bool {
    let own = &column.data_type;
    let nulls = || {
        let mut chunks = group.columns_under_root_iter(&column.field.name)?;
        match deserialize(&column.field, &mut chunks, &file.footer_buf).ok()?? {
            Statistics::Column(recorded) => recorded.into_arrow().ok()?.null_count,
            _ => None,
        }
    };
    column.is_exact() && (own.is_numeric() || own.is_temporal() || *own == DataType::String) && nulls() == Some(0)
}

fn range_of(group: &RowGroupMetadata, file: &FileMetadata, column: &Found) -> Option<[Scalar; 2]> {
    let mut chunks = group.columns_under_root_iter(&column.field.name)?.peekable();
    // Writers do not agree on the order of Int96.
    if !column.is_exact()
        || is_doubtful(file, &column.data_type)
        || chunks.peek()?.physical_type() == PhysicalType::Int96
    {
        return None;
    }
    let Statistics::Column(recorded) = deserialize(&column.field, &mut chunks, &file.footer_buf).ok()?? else {
        return None;
    };
    let recorded = recorded.into_arrow().ok()?;
    let scalar =
        |value: Option<Box<dyn Array>>| scalar_at(&column.column(&*value?, 0).ok()?, 0, &column.data_type).ok();
    Some([scalar(recorded.min_value)?, scalar(recorded.max_value)?])
}

fn may_hold(bound: &Bound, [least, greatest]: [Scalar; 2]) -> Option<bool> {
    let against = |end: &Scalar| match (end, &bound.value) {
        (Scalar::Int(end), Scalar::Int(value)) => Some(end.cmp(value)),
        (Scalar::Text(end), Scalar::Text(value)) => Some(end.cmp(value)),
        (Scalar::Float(end), Scalar::Float(value)) => end.0.partial_cmp(&value.0),
        _ => None,
    };
    let (low, high) = (against(&least)?, against(&greatest)?);
    // The greatest value leaves out NaN, which here is above all numbers.
    let may_be_nan = matches!(bound.value, Scalar::Float(_));
    match bound.operator {
        Operator::Eq => Some(low != Ordering::Greater && high != Ordering::Less),
        Operator::Lt => Some(low.is_lt()),
        Operator::LtEq => Some(low.is_le()),
        Operator::Gt => Some(high.is_gt() || may_be_nan),
        Operator::GtEq => Some(high.is_ge() || may_be_nan),
        _ => None,
    }
}
