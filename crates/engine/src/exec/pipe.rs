//! Rows that the query's own thread makes batch by batch, for steps that Polars' streaming engine cannot run: a udf, for
//! which only this thread may wait, and a step that makes too much of one morsel.

use std::ops::ControlFlow;
use std::rc::Rc;

use pipeframe_plan::Result;

use super::rows::{Flow, MORE, Overhead, ReadAhead, Rows, SLICE_ROWS};
use super::spill::Spool;
use crate::columns::Batch;
use crate::columns::footprint::Meter;
use crate::context;
use crate::host::SharedHost;

pub const FIRST_ROWS: usize = 256;

/// Gives batches to a function, in order, until that has had enough.
type Produce = dyn Fn(&mut dyn FnMut(Batch) -> Flow) -> Flow;

#[derive(Clone)]
pub struct Pipe {
    /// The columns that are needed. `produce` may give more.
    pub(super) no_rows: Batch,
    pub(super) depth: usize,
    produce: Rc<Produce>,
}

impl Rows {
    /// The rows that `produce` makes of these, with the columns of `no_rows`.
    pub(super) fn piped(
        self,
        no_rows: Batch,
        produce: impl Fn(Self, &mut dyn FnMut(Batch) -> Flow) -> Flow + 'static,
    ) -> Self {
        let depth = if let Self::Piped(pipe) = &self { pipe.depth + 1 } else { 1 };
        Self::Piped(Pipe { no_rows, depth, produce: Rc::new(move |take| produce(self.clone(), take)) })
    }

    /// The rows that `change` gives for each slice of these. It is also told how many rows came before the slice.
    pub(super) fn by_slices(
        self,
        no_rows: Batch,
        host: &SharedHost,
        change: impl Fn(Batch, usize) -> Result<Batch> + 'static,
    ) -> Self {
        self.by_slices_within(SLICE_ROWS, no_rows, host, change)
    }

    pub(super) fn by_slices_within(
        self,
        most_rows: usize,
        no_rows: Batch,
        host: &SharedHost,
        change: impl Fn(Batch, usize) -> Result<Batch> + 'static,
    ) -> Self {
        let host = host.clone();
        self.piped(no_rows, move |rows, take| {
            let context = context::current();
            // Under a tight limit, each slice has as many rows as would have given a sixteenth of it in the last.
            let (mut before, mut count) = (0, if context.is_tight() { FIRST_ROWS } else { most_rows });
            rows.each(ReadAhead::Little, &host, &mut |mut batch| {
                while batch.rows > 0 {
                    let slice = batch.slice(0, count);
                    let (start, rows) = (before, slice.rows);
                    (batch, before) = (batch.slice(rows, batch.rows), before + rows);
                    let changed = change(slice, start)?;
                    if context.is_tight() {
                        let fitting = (context.memory_limit() / 16).max(1 << 20) * rows / changed.bytes().max(1);
                        count = fitting.clamp(1, most_rows.min(8 * count));
                    }
                    if take(changed)?.is_break() {
                        return Ok(ControlFlow::Break(()));
                    }
                    context::checkpoint();
                }
                MORE
            })
        })
    }
}

impl Pipe {
    pub(super) fn each(&self, take: &mut dyn FnMut(Batch) -> Flow) -> Flow {
        (self.produce)(&mut |batch| match batch.rows {
            0 => MORE,
            _ => take(batch.only(|id| self.no_rows.columns.contains_key(id))),
        })
    }

    pub(super) fn hold(self, overhead: Overhead) -> Result<Batch> {
        let (context, mut meter, mut all) = (context::current(), Meter::default(), self.no_rows.clone());
        let mut add = |batch: Batch| {
            context.keep(meter.add(batch.columns.values()) + overhead.of(&batch))?;
            all.append(&batch).and(MORE)
        };
        self.each(&mut add).map(|_| all)
    }

    /// The rows in memory, or on disk if they do not fit.
    pub(super) fn stored(self) -> Result<Rows> {
        let mut spool = Spool::new(self.no_rows.clone());
        self.each(&mut |batch| spool.push(batch).and(MORE)).and_then(|_| spool.finish())
    }
}
