//! Functions of ours as nodes of Polars' streaming engine, which runs them on all threads, sets the pace and keeps the order.

use std::collections::BTreeSet;
use std::sync::Arc;

use pipeframe_plan::Result;
use pipeframe_plan::logical::typed::ColumnId;
use polars::prelude::{self as pl, IntoLazy};

use super::lazy::Lazy;
use super::pace::Pace;
use super::profile;
use crate::columns::{Batch, name_of};
use crate::context;
use crate::fault::into_polars;
use crate::io::Morsels;

/// The size of the morsels into which Polars cuts a frame in memory.
const POLARS_MORSEL_ROWS: usize = 100_000;

/// A source of `morsels`, which have at least the columns of `no_rows`.
///
/// Polars has no place for a source of ours. So the source is a frame of constants, which takes no memory, with as many
/// of Polars' morsels as there are of ours. A map tells by their row numbers which of ours to give for each.
pub fn source(morsels: Morsels, no_rows: Batch) -> Result<Lazy> {
    let Morsels { count, produce } = morsels;
    let numbered = Batch::without_columns(count * POLARS_MORSEL_ROWS).into_polars()?.lazy();
    let numbered = numbered.with_row_index(name_of(ColumnId::fresh()), None);
    let (empty, pace) = (no_rows.clone(), Arc::new(Pace::default()));
    let paces = vec![pace.clone()];
    let answer = move |frame: &pl::DataFrame| {
        let first_row = frame.columns()[0].get(0).ok().and_then(|row| row.extract()).unwrap_or(0_usize);
        let mut own = first_row.div_ceil(POLARS_MORSEL_ROWS)..(first_row + frame.height()).div_ceil(POLARS_MORSEL_ROWS);
        let Some(first) = own.next() else { return Ok(empty.clone()) };
        pace.admit(first).map_err(into_polars)?;
        profile::mark();
        let first = produce(first).map_err(into_polars)?;
        own.try_fold(first, |mut all, morsel| all.append(&produce(morsel)?).map(|()| all)).map_err(into_polars)
    };
    mapped(Lazy { paces, ..Lazy::new(numbered, BTreeSet::new()) }, no_rows, answer)
}

/// The rows that `change` gives for each morsel of `input`. They have at least the columns of `no_rows`.
pub fn map(
    input: Lazy,
    no_rows: Batch,
    change: impl Fn(Batch) -> pl::PolarsResult<Batch> + Send + Sync + 'static,
) -> Result<Lazy> {
    let ids = input.columns.clone();
    mapped(input.narrowed(), no_rows, move |frame| change(Batch::from_polars(frame, ids.iter().copied())))
}

fn mapped(
    input: Lazy,
    no_rows: Batch,
    answer: impl Fn(&pl::DataFrame) -> pl::PolarsResult<Batch> + Send + Sync + 'static,
) -> Result<Lazy> {
    let columns: BTreeSet<ColumnId> = no_rows.columns.keys().copied().collect();
    let (schema, kept, context) = (no_rows.into_polars()?.schema().clone(), columns.clone(), context::current());
    let apply = move |frame: pl::DataFrame| {
        let rows = context.run(|| answer(&frame)).map_err(into_polars)??;
        rows.only(|id| kept.contains(id)).into_polars().map_err(into_polars)
    };
    let schema = Arc::new(move |_: &pl::Schema| Ok(schema.clone()));
    Ok(Lazy { columns, ..input.then(|frame| frame.map(apply, pl::OptFlags::STREAMING, Some(schema), None)) })
}
