//! Running a frame.

use pipeframe_plan::Result;
use pipeframe_plan::bind::frame::Frame;
use pipeframe_plan::logical::plan::Plan;
use pipeframe_plan::logical::typed::Typed;
use pipeframe_plan::types::{DataType, Name};
use polars::prelude as pl;

use crate::columns::footprint::compacted;
use crate::functions::Fault;
use crate::columns::cells::UNNAMED;
use crate::lower::{Optimized, Rows};
use crate::host::Query;
use crate::columns::convert::physical_type;
use crate::columns::{Batch, Table};

pub fn collect(frame: &Frame, query: &Query) -> Result<Table> {
    let columns = visible(frame);
    table_of(&lowered(frame, &columns, query)?.hold(query)?, &columns, frame.schema())
}

/// The table for `Frame::held_in`.
pub fn hold(frame: &Frame, query: &Query) -> Result<Table> {
    columns_of(frame.runnable()?, &frame.columns_to_hold(), query)
}

/// These columns of a plan, without names.
pub fn columns_of(plan: &Plan, columns: &[Typed], query: &Query) -> Result<Table> {
    let schema = columns.iter().map(|column| (Name::from(""), column.data_type.clone())).collect();
    let mut batch = Optimized::new(plan, columns, true).lower(query)?.hold(query)?;
    // A few rows may be a slice that would keep all of a large column alive.
    if batch.rows <= 1 << 16 {
        let all = pl::IdxCa::from_vec(UNNAMED, (0..batch.rows as pl::IdxSize).collect());
        let copied = |column: &pl::Series| column.take(&all).map(|column| compacted(&column));
        batch = batch.map(batch.rows, copied).map_err(Fault::into_error)?;
    }
    table_of(&batch, columns, schema)
}

pub fn count(frame: &Frame, query: &Query) -> Result<usize> {
    Ok(Optimized::new(frame.runnable()?, &[], false).lower(query)?.hold(query)?.rows)
}

/// Gives the rows to `take` in order, on this thread, in tables of any size.
pub fn stream(frame: &Frame, query: &Query, mut take: impl FnMut(Table) -> Result<()>) -> Result<()> {
    let (columns, schema) = (visible(frame), frame.schema());
    lowered(frame, &columns, query)?.stream(query, |batch| take(table_of(&batch, &columns, schema.clone())?))
}

fn visible(frame: &Frame) -> Vec<Typed> {
    frame.shape.fields.iter().map(|field| field.column.clone()).collect()
}

fn lowered(frame: &Frame, columns: &[Typed], query: &Query) -> Result<Rows> {
    Optimized::new(frame.runnable()?, columns, true).lower(query)
}

/// Also makes sure that Polars gave each column the type that the plan promised.
fn table_of(batch: &Batch, columns: &[Typed], schema: Vec<(Name, DataType)>) -> Result<Table> {
    let column = |column: &Typed| match column.as_column().and_then(|id| batch.columns.get(&id)) {
        Some(found) if *found.dtype() == physical_type(&column.data_type) && found.len() == batch.rows => {
            Ok(found.clone())
        }
        found => Err(pipeframe_plan::Error::internal(format_args!(
            "a {} column came out as {:?}",
            column.data_type,
            found.map(|it| it.dtype())
        ))),
    };
    Ok(Table { schema, columns: columns.iter().map(column).collect::<Result<_>>()?, rows: batch.rows, origin: None })
}
