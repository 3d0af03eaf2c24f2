//! Gives a row for each item of a list.

use std::collections::BTreeSet;

use pipeframe_plan::Result;
use pipeframe_plan::logical::typed::{ColumnId, Typed};
use polars::prelude as pl;

use super::rows::Rows;
use crate::columns::name_of;
use crate::host::SharedHost;

pub fn explode(
    rows: Rows,
    list: &Typed,
    item: ColumnId,
    needed: &BTreeSet<ColumnId>,
    host: &SharedHost,
) -> Result<Rows> {
    let options = pl::ExplodeOptions { empty_as_null: false, keep_nulls: false };
    let rows = rows.extend(&[(item, list.clone())], host)?.only(|id| *id == item || needed.contains(id));
    Ok(rows.then(|frame| frame.explode(pl::cols([name_of(item)]), options))?.stoppable(host))
}
