//! Keeps the rows for which every term is true.

use std::collections::BTreeSet;

use pipeframe_plan::Result;
use pipeframe_plan::logical::typed::{ColumnId, Typed};
use pipeframe_plan::optimizer::MovedInput;

use super::expr::column;
use super::project::project;
use super::rows::Rows;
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
    let rows = if predicate.as_column().is_some() && !rows.is_few() { Rows::Lazy(rows.lazy()?) } else { rows };
    match project(rows, &[(mask, predicate)], moved, host)?.only(|id| *id == mask || needed.contains(id)) {
        Rows::Held(mut batch) => {
            let kept = batch.columns.remove(&mask).expect("the mask was computed").rechunk();
            let kept = truths(&kept, batch.rows);
            batch.filtered(kept).map(Rows::Held).map_err(Fault::into_error)
        }
        Rows::Lazy(lazy) => {
            Ok(Rows::Lazy(lazy.narrowed().then(|frame| frame.filter(column(mask)))).only(|id| *id != mask))
        }
    }
}
