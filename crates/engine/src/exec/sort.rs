//! Stable sorts, of all rows or for only the first few.

use std::collections::BTreeSet;

use pipeframe_plan::Result;
use pipeframe_plan::logical::plan::SortKey;
use pipeframe_plan::logical::typed::ColumnId;

use super::keys::sorting;
use super::rows::Rows;
use crate::columns::keys::SortKeys;
use crate::fault::Fault;
use crate::host::SharedHost;
use crate::physical::SortStrategy;

pub fn sort(
    rows: Rows,
    keys: &[SortKey],
    strategy: SortStrategy,
    needed: &BTreeSet<ColumnId>,
    host: &SharedHost,
) -> Result<Rows> {
    let mut keys = keys.to_vec();
    let rows = rows.computing(keys.iter_mut().map(|key| &mut key.value), host)?;
    let sorted = match strategy {
        SortStrategy::Polars => {
            let (by, options) = sorting(&keys);
            let lazy = rows.lazy()?.narrowed().then_on_all_rows(|frame| frame.sort_by_exprs(by, options));
            Rows::Lazy(lazy).only(|id| needed.contains(id)).hold(host)?
        }
        SortStrategy::Encoded => {
            let batch = rows.hold(host)?;
            let order = SortKeys::of(&batch, &keys).map(|keys| keys.sorted_rows());
            order.and_then(|order| batch.only(|id| needed.contains(id)).take(&order)).map_err(Fault::into_error)?
        }
    };
    Ok(Rows::Held(sorted))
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
    let (by, mut options) = sorting(&keys);
    options.limit = Some(count);
    rows.then(|frame| frame.sort_by_exprs(by, options))?.hold(host).map(Rows::Held)
}
