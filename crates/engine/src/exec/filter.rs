//! Keeps the rows for which every term is true.

use std::collections::BTreeSet;

use pipeframe_plan::Result;
use pipeframe_plan::logical::typed::{ColumnId, Typed};
use pipeframe_plan::optimizer::MovedInput;

use super::expr::column;
use super::project::project;
use super::rows::Rows;
use crate::columns::Batch;
use crate::columns::cells::truths;
use crate::fault::Fault;
use crate::functions::evaluator::predicate;
use crate::host::SharedHost;

/// Only the columns of `needed` are copied.
pub fn filter(
    rows: Rows,
    terms: &[Typed],
    moved: &[MovedInput],
    needed: &BTreeSet<ColumnId>,
    host: &SharedHost,
) -> Result<Rows> {
    if terms.is_empty() {
        return Ok(rows);
    }
    let (mask, predicate) = (ColumnId::fresh(), predicate(terms));
    let is_large = matches!(rows, Rows::Held(_)) && !rows.is_few();
    let rows = if predicate.as_column().is_some() && is_large { Rows::Lazy(rows.lazy()?) } else { rows };
    let filtered = move |mut batch: Batch| {
        let kept = batch.columns.remove(&mask).expect("the mask was computed").rechunk();
        let kept = truths(&kept, batch.rows);
        batch.filtered(kept).map_err(Fault::into_error)
    };
    match project(rows, &[(mask, predicate)], moved, host)?.only(|id| *id == mask || needed.contains(id)) {
        Rows::Held(batch) => filtered(batch).map(Rows::Held),
        rows @ Rows::Piped(_) => {
            let no_rows = rows.no_rows()?.only(|id| *id != mask);
            Ok(rows.by_slices(no_rows, host, move |batch, _| filtered(batch)))
        }
        Rows::Lazy(lazy) => {
            Ok(Rows::Lazy(lazy.narrowed().by_morsel(move |frame| frame.filter(column(mask)))).only(|id| *id != mask))
        }
    }
}
