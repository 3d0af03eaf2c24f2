//! The terminals: each plans a frame, runs it, and hands its rows over in one form.

use std::time::Instant;

use pipeframe_plan::Result;
use pipeframe_plan::bind::frame::Frame;
use pipeframe_plan::logical::needs::Needs;
use pipeframe_plan::logical::plan::{Plan, Step};
use pipeframe_plan::logical::typed::Typed;
use pipeframe_plan::protocol::files::Writing;
use pipeframe_plan::protocol::request::Profile;
use pipeframe_plan::types::{DataType, Name};

use crate::columns::convert::physical_type;
use crate::columns::{Batch, Table};
use crate::context;
use crate::exec::{self, ReadAhead};
use crate::fault::Fault;
use crate::host::SharedHost;
use crate::io::{self, RowStream, provider_of};
use crate::physical;

pub fn collect(frame: &Frame, host: &SharedHost) -> Result<Table> {
    let columns = visible(frame);
    table_of(&held(frame.runnable()?, &Needs::reading(&columns, true), host)?, &columns, frame.schema())
}

/// The table for `Frame::held_in`.
pub fn hold(frame: &Frame, host: &SharedHost) -> Result<Table> {
    columns_of(frame.runnable()?, &frame.columns_to_hold(), host)
}

/// These columns of a plan, without names.
pub fn columns_of(plan: &Plan, columns: &[Typed], host: &SharedHost) -> Result<Table> {
    table_to_hold(held(plan, &Needs::reading(columns, true), host)?, columns)
}

pub(crate) fn unnamed(columns: &[Typed]) -> Vec<(Name, DataType)> {
    columns.iter().map(|column| (Name::from(""), column.data_type.clone())).collect()
}

pub(crate) fn table_to_hold(mut batch: Batch, columns: &[Typed]) -> Result<Table> {
    // A few rows may be a slice that would keep all of a large column alive.
    if batch.rows <= 1 << 16 {
        batch = batch.copied().map_err(Fault::into_error)?;
    }
    table_of(&batch, columns, unnamed(columns))
}

pub fn count(frame: &Frame, host: &SharedHost) -> Result<usize> {
    Ok(held(frame.runnable()?, &Needs::default(), host)?.rows)
}

/// Gives the rows to `take` in order, on this thread, in tables of any size.
pub fn stream(frame: &Frame, host: &SharedHost, mut take: impl FnMut(Table) -> Result<()>) -> Result<()> {
    context::current().retrying(|| streamed(frame, ReadAhead::Little, host, &mut take))
}

fn streamed(
    frame: &Frame,
    ahead: ReadAhead,
    host: &SharedHost,
    take: &mut dyn FnMut(Table) -> Result<()>,
) -> Result<()> {
    let (columns, schema) = (visible(frame), frame.schema());
    let plan = physical::plan(frame.runnable()?, &Needs::reading(&columns, true));
    let rows = exec::execute(&plan, host)?;
    exec::has_room_for_stream(&rows)?;
    let streamed = rows.stream(ahead, host, |batch| take(table_of(&batch, &columns, schema.clone())?));
    streamed.map_err(|error| plan.root.blamed(error))
}

/// Replaces the file, or without a path gives the bytes.
pub fn write(frame: &Frame, writing: &Writing, host: &SharedHost) -> Result<Option<Vec<u8>>> {
    let is_file = |step: &Step| matches!(step, Step::Source { table, .. } if provider_of(&**table).is_some_and(|it| !it.is_in_memory()));
    let produce = |take: &mut dyn FnMut(Table) -> Result<()>| streamed(frame, ReadAhead::Ample, host, take);
    let reads_files = frame.shape.plan.has_step(is_file);
    context::current().retrying(|| io::write(&RowStream::new(frame.schema(), &produce, reads_files, host), writing))
}

/// The plan that would run, as text.
pub fn explain(frame: &Frame) -> String {
    let columns = visible(frame);
    physical::plan(&frame.shape.plan, &Needs::reading(&columns, true)).explain(&columns)
}

pub fn profile(frame: &Frame, host: &SharedHost) -> Result<Profile> {
    let (start, columns) = (Instant::now(), visible(frame));
    let plan = physical::plan(frame.runnable()?, &Needs::reading(&columns, true));
    context::current().retrying(|| exec::profile::profile(&plan, &columns, start, host))
}

pub(crate) fn visible(frame: &Frame) -> Vec<Typed> {
    frame.shape.fields.iter().map(|field| field.column.clone()).collect()
}

fn held(plan: &Plan, needs: &Needs, host: &SharedHost) -> Result<Batch> {
    let plan = physical::plan(plan, needs);
    context::current().retrying(|| exec::execute(&plan, host)?.hold(host)).map_err(|error| plan.root.blamed(error))
}

/// Also makes sure that Polars gave each column the type that the plan promised.
pub(crate) fn table_of(batch: &Batch, columns: &[Typed], schema: Vec<(Name, DataType)>) -> Result<Table> {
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
