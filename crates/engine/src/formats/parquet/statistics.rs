//! Skipping row groups by the least and greatest values that the file records for them.

use std::cmp::Ordering;

use pipeframe_plan::catalog::Operator;
use pipeframe_plan::scalar::Scalar;
use polars_arrow::array::Array;
use polars_parquet::read::statistics::{Statistics, deserialize};
use polars_parquet::read::{FileMetadata, PhysicalType, RowGroupMetadata};

use crate::formats::arrow::Found;
use crate::formats::parts::{Bound, Request};
use crate::scalars::scalar_at;

/// Whether some row of the group may pass every bound. `found` are the columns of `request`.
pub fn may_match(group: &RowGroupMetadata, file: &FileMetadata, found: &[Found], request: &Request) -> bool {
    let range = |bound: &Bound| {
        let column = &found[request.columns.iter().position(|&column| column == bound.column)?];
        range_of(group, file, column)
    };
    request.bounds.iter().all(|bound| range(bound).and_then(|range| may_hold(bound, range)).unwrap_or(true))
}

fn range_of(group: &RowGroupMetadata, file: &FileMetadata, column: &Found) -> Option<[Scalar; 2]> {
    let mut chunks = group.columns_under_root_iter(&column.field.name)?.peekable();
    // Writers do not agree on the order of Int96.
    if !column.is_exact() || chunks.peek()?.physical_type() == PhysicalType::Int96 {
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
