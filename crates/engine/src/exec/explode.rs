//! Gives a row for each item of a list.

use std::collections::BTreeSet;

use pipeframe_plan::Result;
use pipeframe_plan::logical::typed::{ColumnId, Typed};
use polars::prelude as pl;

use super::morsels;
use super::rows::Rows;
use crate::columns::nested::Lists;
use crate::columns::{Batch, name_of};
use crate::context;
use crate::fault::{Fault, Outcome};
use crate::host::SharedHost;
use crate::io::Morsels;

/// Rows in memory with a larger result are cut into morsels of about this one.
const MOST_BYTES: usize = 8 << 20;

pub fn explode(
    rows: Rows,
    list: &Typed,
    item: ColumnId,
    needed: &BTreeSet<ColumnId>,
    host: &SharedHost,
) -> Result<Rows> {
    let options = pl::ExplodeOptions { empty_as_null: false, keep_nulls: false };
    let rows = rows.extend(&[(item, list.clone())], host)?.only(|id| *id == item || needed.contains(id));
    let rows = match rows.rereadable()? {
        Rows::Held(batch) if result_bytes(&batch, item) <= MOST_BYTES => Rows::Held(batch),
        Rows::Held(batch) => {
            let count = (result_bytes(&batch, item) / MOST_BYTES + 1).min(Morsels::MOST);
            let (no_rows, rows_each) = (batch.slice(0, 0), batch.rows.div_ceil(count));
            let count = batch.rows.div_ceil(rows_each);
            let produce = Box::new(move |morsel| Ok(batch.slice(morsel * rows_each, rows_each)));
            Rows::Lazy(morsels::source(Morsels { count, produce }, no_rows)?)
        }
        rows => rows,
    };
    if let (true, Rows::Held(batch)) = (rows.is_few(), &rows) {
        return exploded(batch.clone(), item).map(Rows::Held).map_err(Fault::into_error);
    }
    let step = move |frame: pl::LazyFrame| frame.explode(pl::cols([name_of(item)]), options);
    let fits = move |morsel: &Batch| {
        context::current().check_room(result_bytes(morsel, item)).map_err(|error| error.in_operator("Explode"))
    };
    Ok(Rows::Lazy(rows.lazy()?.watched(fits).by_morsel(step)))
}

/// Few rows, on this thread.
fn exploded(mut batch: Batch, item: ColumnId) -> Outcome<Batch> {
    let lists = Lists::of(&batch.columns.remove(&item).expect("the list was computed"))?;
    let repeats = |row: usize| lists.get(row).unwrap_or_default().map(move |_| row as pl::IdxSize);
    let mut result = batch.take(&Vec::from_iter((0..batch.rows).flat_map(repeats)))?;
    context::current().keep(result.copied_bytes())?;
    result.columns.insert(item, lists.items);
    Ok(result)
}

/// About the memory in which the other columns are repeated for each item.
fn result_bytes(batch: &Batch, item: ColumnId) -> usize {
    let lists = batch.columns[&item].list().into_iter().flat_map(pl::ListChunked::downcast_iter);
    let items: usize = lists.map(|lists| lists.offsets().range() as usize).sum();
    let others = batch.clone().only(|id| *id != item).copied_bytes();
    items.saturating_mul(others / batch.rows.max(1) + size_of::<pl::IdxSize>())
}
