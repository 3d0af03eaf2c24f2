//! Stable sorts, of all rows or for only the first few.

use std::collections::BTreeSet;

use pipeframe_plan::Result;
use pipeframe_plan::logical::plan::SortKey;
use pipeframe_plan::logical::typed::ColumnId;

use super::keys::sorting;
use super::lazy::Lazy;
use super::limit::{keeping, limit};
use super::rows::{Overhead, ReadAhead, Rows};
use super::spill::{Sizes, Sorter, in_memory_or};
use crate::columns::keys::SortKeys;
use crate::columns::{Batch, footprint};
use crate::context;
use crate::fault::Fault;
use crate::host::SharedHost;
use crate::physical::SortStrategy;

/// The encoded keys, twice, and the result.
pub const OVERHEAD: Overhead = Overhead { bytes_per_row: 40, copies: 1 };
/// Polars' sort cannot be stopped, and with more rows it could take longer than an abort may.
const MOST_POLARS_ROWS: usize = 1 << 19;

pub fn sort(
    rows: Rows,
    keys: &[SortKey],
    strategy: SortStrategy,
    needed: &BTreeSet<ColumnId>,
    host: &SharedHost,
) -> Result<Rows> {
    let mut keys = keys.to_vec();
    let rows = rows.computing(keys.iter_mut().map(|key| &mut key.value), host)?;
    let rows = rows.only(|id| needed.contains(id) || keys.iter().any(|key| key.value.as_column() == Some(*id)));
    let in_memory = |rows: Rows| {
        let batch = rows.hold_with(OVERHEAD, host)?;
        if strategy == SortStrategy::Polars && batch.rows <= MOST_POLARS_ROWS {
            let (by, options) = sorting(&keys);
            return Lazy::of(batch)?.then(|frame| frame.sort_by_exprs(by, options)).hold_few().map(Rows::Held);
        }
        context::current().keep(text_bytes(&batch, &keys))?;
        let order = SortKeys::of(&batch, &keys).map(|keys| keys.sorted_rows());
        order
            .and_then(|order| batch.only(|id| needed.contains(id)).take(&order))
            .map(Rows::Held)
            .map_err(Fault::into_error)
    };
    in_memory_or(rows, in_memory, |rows| {
        let mut sorter = Sorter::new(rows.no_rows()?, keys.clone(), Sizes::now());
        rows.stream(ReadAhead::Ample, host, |batch| sorter.push(batch)).and_then(|()| sorter.finish())
    })
}

/// What the encoding of texts and lists among `keys` takes beyond `OVERHEAD`.
pub fn text_bytes(batch: &Batch, keys: &[SortKey]) -> usize {
    let long = keys.iter().filter(|key| key.value.data_type.has_any_size());
    long.map(|key| 2 * footprint::bytes(&batch.computed(&key.value))).sum()
}

pub fn top_k(rows: Rows, keys: &[SortKey], count: u32, host: &SharedHost) -> Result<Rows> {
    let mut keys = keys.to_vec();
    let rows = rows.computing(keys.iter_mut().map(|key| &mut key.value), host)?;
    if rows.is_few() {
        let batch = rows.hold(host)?;
        let order = SortKeys::of(&batch, &keys).map(|keys| keys.sorted_rows());
        let first = order.and_then(|order| batch.take(&order[..order.len().min(count as usize)]));
        return first.map(Rows::Held).map_err(Fault::into_error);
    }
    let on_polars = |rows: Rows| {
        let (by, mut options) = sorting(&keys);
        options.limit = Some(count);
        let first = keeping(rows.lazy()?, count as usize).then(|frame| frame.sort_by_exprs(by, options));
        Rows::Lazy(first).hold(host).map(Rows::Held)
    };
    in_memory_or(rows, on_polars, |rows| {
        let all = rows.no_rows()?.columns.into_keys().collect();
        limit(sort(rows, &keys, SortStrategy::Encoded, &all, host)?, 0, count.into(), host)
    })
}
