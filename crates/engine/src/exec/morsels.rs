//! Functions of ours as nodes of Polars' streaming engine, which runs them on all threads, sets the pace and keeps the order.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use pipeframe_plan::Result;
use pipeframe_plan::logical::typed::ColumnId;
use polars::prelude::{self as pl, IntoLazy};

use super::lazy::{Lazy, MORSEL_ROWS};
use super::profile;
use crate::columns::{Batch, name_of};
use crate::context;
use crate::fault::into_polars;
use crate::io::Morsels;

/// A source of `morsels`, which have at least the columns of `no_rows`.
///
/// Polars has no place for a source of ours. So the source is a frame of constants, which takes no memory, with as many
/// of Polars' morsels as there are of ours. A map tells by their row numbers which of ours to give for each.
pub fn source(morsels: Morsels, no_rows: Batch) -> Result<Lazy> {
    super::retained::need_threads()?;
    let Morsels { count, produce } = morsels;
    let (constants, name) = (Batch::without_columns(count * MORSEL_ROWS).into_polars()?, name_of(ColumnId::fresh()));
    let numbered = move |morsels: Range<usize>| {
        let first_row = Some((morsels.start * MORSEL_ROWS) as pl::IdxSize);
        constants.head(Some(morsels.len() * MORSEL_ROWS)).lazy().with_row_index(name.clone(), first_row)
    };
    let empty = no_rows.clone();
    let answer = move |frame: &pl::DataFrame| {
        profile::mark();
        let first_row = frame.columns()[0].get(0).ok().and_then(|row| row.extract()).unwrap_or(0_usize);
        let mut own = first_row.div_ceil(MORSEL_ROWS)..(first_row + frame.height()).div_ceil(MORSEL_ROWS);
        let first = own.next().map_or_else(|| Ok(empty.clone()), &produce).map_err(into_polars)?;
        own.try_fold(first, |mut all, morsel| all.append(&produce(morsel)?).map(|()| all)).map_err(into_polars)
    };
    mapped(Lazy::source(count, BTreeSet::new(), numbered), no_rows, answer)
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
    let answer = Arc::new(answer);
    let apply = move |frame: pl::DataFrame| {
        let rows = context.run(|| answer(&frame)).map_err(into_polars)??;
        rows.only(|id| kept.contains(id)).into_polars().map_err(into_polars)
    };
    let schema = Arc::new(move |_: &pl::Schema| Ok(schema.clone()));
    Ok(Lazy {
        columns,
        ..input.by_morsel(move |frame| frame.map(apply.clone(), pl::OptFlags::STREAMING, Some(schema.clone()), None))
    })
}
