//! The least and greatest values that a file records for each row group, by which a filter skips groups.
//!
//! Polars' writer gets them wrong for some columns of several pages: it passes over a page with a NaN, and compares
//! unsigned integers as signed and wide Decimals as unsigned. So we leave those out, and distrust them in its files.

use std::cmp::Ordering;
use std::panic::{AssertUnwindSafe, catch_unwind};

use pipeframe_plan::logical::source::{ColumnStatistics, may_hold};
use pipeframe_plan::logical::typed::ColumnId;
use pipeframe_plan::types::DataType;
use pipeframe_plan::types::scalar::Scalar;
use polars::prelude::{self as pl, ChunkAgg};
use polars_arrow::array::Array;
use polars_parquet::read::statistics::{Statistics, deserialize};
use polars_parquet::read::{FileMetadata, PhysicalType, RowGroupMetadata};
use polars_parquet::write::StatisticsOptions;

use crate::columns::convert::scalar_at;
use crate::io::arrow::{FileColumn, TYPES_KEY};
use crate::io::parts::Request;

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

fn is_unreliable(file: &FileMetadata, data_type: &DataType) -> bool {
    let is_ours = file.key_value_metadata().iter().flatten().any(|pair| pair.key == TYPES_KEY);
    let is_affected = data_type.is_float()
        || matches!(
            data_type,
            DataType::UInt32 | DataType::UInt64 | DataType::Decimal { precision: WIDE_DIGITS.., .. }
        );
    is_affected && !is_ours && file.created_by.as_ref().is_some_and(|writer| writer.starts_with("Polars"))
}

/// Whether some row of the group may pass the request's filter. `found` are the columns of `request`.
pub fn may_match(group: &RowGroupMetadata, file: &FileMetadata, found: &[FileColumn], request: &Request) -> bool {
    let statistics = |id: ColumnId| {
        let position = request.ids.iter().position(|own| *own == id);
        position.and_then(|position| recorded(group, file, &found[position])).unwrap_or_default()
    };
    request.filter.iter().all(|term| may_hold(term, &statistics))
}

/// Whether the group records that a flat column, which needs no cast, has no null.
pub fn is_full(group: &RowGroupMetadata, file: &FileMetadata, column: &FileColumn) -> bool {
    let own = &column.data_type;
    (own.is_numeric() || own.is_temporal() || *own == DataType::String)
        && recorded(group, file, column).is_some_and(|recorded| recorded.nulls == Some(0))
}

/// The statistics of all groups together.
pub fn of_file(file: &FileMetadata, column: &FileColumn) -> ColumnStatistics {
    let groups: Vec<_> =
        file.row_groups.iter().map(|group| recorded(group, file, column).unwrap_or_default()).collect();
    let ranges: Option<Vec<_>> = groups.iter().map(|group| group.range.clone()).collect();
    let widened = |[least, greatest]: [Scalar; 2], [low, high]: [Scalar; 2]| {
        let is_less = |a: &Scalar, b: &Scalar| a.compare(b).is_some_and(Ordering::is_lt);
        [if is_less(&low, &least) { low } else { least }, if is_less(&greatest, &high) { high } else { greatest }]
    };
    // Groups whose values repeat a lot are taken to have the same ones, and other groups to have their own.
    let counts: Option<Vec<u64>> = groups.iter().map(|group| group.distinct).collect();
    let together = |counts: Vec<u64>| match counts.iter().sum::<u64>() {
        all if all < file.num_rows as u64 / 8 => counts.into_iter().max(),
        all => Some(all),
    };
    ColumnStatistics {
        range: ranges.and_then(|ranges| ranges.into_iter().reduce(widened)),
        nulls: groups.iter().map(|group| group.nulls).try_fold(0_u64, |sum, nulls| sum.checked_add(nulls?)),
        distinct: counts.filter(|counts| counts.iter().all(|&count| count < 1 << 32)).and_then(together),
    }
}

fn recorded(group: &RowGroupMetadata, file: &FileMetadata, column: &FileColumn) -> Option<ColumnStatistics> {
    let mut chunks = group.columns_under_root_iter(&column.field.name)?.peekable();
    if !column.is_exact() || column.data_type.is_nested() {
        return None;
    }
    // Writers do not agree on the order of Int96.
    let has_order = !is_unreliable(file, &column.data_type) && chunks.peek()?.physical_type() != PhysicalType::Int96;
    // Polars panics on those of some types, such as a Decimal in bytes of any length.
    let recorded = catch_unwind(AssertUnwindSafe(|| match deserialize(&column.field, &mut chunks, &file.footer_buf) {
        Ok(Some(Statistics::Column(recorded))) => recorded.into_arrow().ok(),
        _ => None,
    }));
    let recorded = recorded.ok()??;
    let scalar =
        |value: Option<Box<dyn Array>>| scalar_at(&column.column(&*value?, 0).ok()?, 0, &column.data_type).ok();
    let range = has_order.then(|| Some([scalar(recorded.min_value)?, scalar(recorded.max_value)?])).flatten();
    Some(ColumnStatistics { range, nulls: recorded.null_count, distinct: recorded.distinct_count })
}
