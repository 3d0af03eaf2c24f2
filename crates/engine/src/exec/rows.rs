//! The rows between two operators: in memory, a lazy frame that has yet to run, or a pipe.
//!
//! Few rows in memory are one morsel, which the query's own thread handles at once. Any other rows go through Polars'
//! streaming engine. Polars' optimizer is off, so the steps are the same either way, and so is what fails.

use std::ops::ControlFlow;

use pipeframe_plan::Result;
use pipeframe_plan::logical::typed::ColumnId;
use polars::prelude as pl;

use super::lazy::Lazy;
use super::pipe::Pipe;
use crate::columns::Batch;
use crate::context;
use crate::host::SharedHost;
use crate::physical::tuning::few_rows;

/// The rows that the query's own thread handles at a time, and so those in one call of a udf.
pub const SLICE_ROWS: usize = 65_536;
/// Polars' planner is far from linear in the depth of a plan, so deeper ones run in parts.
const MOST_STEPS: usize = 96;

/// Whether the reader of some rows wants more.
pub type Flow = Result<ControlFlow<()>>;
pub const MORE: Flow = Ok(ControlFlow::Continue(()));

/// How far a stream may compute ahead of its reader.
#[derive(Clone, Copy)]
pub enum ReadAhead {
    /// For a reader that waits for JS, which may take any time.
    Little,
    /// For a reader that never pauses: enough to keep all threads busy.
    Ample,
}

/// What an operator needs beside the rows that it holds.
#[derive(Clone, Copy)]
pub struct Overhead {
    pub bytes_per_row: usize,
    /// How often it copies the rows.
    pub copies: usize,
}

impl Overhead {
    pub fn of(self, batch: &Batch) -> usize {
        batch.rows.saturating_mul(self.bytes_per_row).saturating_add(self.copies * batch.copied_bytes())
    }
}

#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "there is one for each operator of a query")]
pub enum Rows {
    Held(Batch),
    Lazy(Lazy),
    Piped(Pipe),
}

impl Rows {
    pub(super) fn is_few(&self) -> bool {
        matches!(self, Self::Held(batch) if batch.rows <= few_rows())
    }

    pub(super) fn lazy(self) -> Result<Lazy> {
        match self {
            Self::Lazy(lazy) => Ok(lazy),
            Self::Held(batch) => Lazy::of(batch),
            Self::Piped(pipe) => pipe.stored()?.lazy(),
        }
    }

    /// The same rows, in a form that can be read again without calling a udf again.
    pub(super) fn rereadable(self) -> Result<Self> {
        if let Self::Piped(pipe) = self { pipe.stored() } else { Ok(self) }
    }

    /// The columns, without a row.
    pub(super) fn no_rows(&self) -> Result<Batch> {
        match self {
            Self::Held(batch) => Ok(batch.slice(0, 0)),
            Self::Lazy(lazy) => lazy.no_rows(),
            Self::Piped(pipe) => Ok(pipe.no_rows.clone()),
        }
    }

    /// The rows after a step of Polars', which keeps their columns.
    pub(super) fn then(self, step: impl FnOnce(pl::LazyFrame) -> pl::LazyFrame) -> Result<Self> {
        let is_few = self.is_few();
        let lazy = self.lazy()?.narrowed().then(step);
        if is_few { lazy.hold_few().map(Self::Held) } else { Ok(Self::Lazy(lazy)) }
    }

    /// The rows in memory, where they count against the query's limit.
    pub fn hold(self, host: &SharedHost) -> Result<Batch> {
        self.hold_with(Overhead { bytes_per_row: 0, copies: 0 }, host)
    }

    pub(super) fn hold_with(self, overhead: Overhead, host: &SharedHost) -> Result<Batch> {
        match self {
            Self::Held(batch) => context::current().keep(overhead.of(&batch)).map(|()| batch),
            Self::Lazy(lazy) => lazy.hold(overhead, host),
            Self::Piped(pipe) => pipe.hold(overhead),
        }
    }

    /// Gives the rows to `take` in order, on this thread, until it has had enough.
    pub fn each(self, ahead: ReadAhead, host: &SharedHost, take: &mut dyn FnMut(Batch) -> Flow) -> Flow {
        match self {
            Self::Lazy(lazy) if !lazy.columns.is_empty() => lazy.stream(ahead, host, take),
            Self::Piped(pipe) => pipe.each(take),
            rows => each_slice(&rows.hold(host)?, take),
        }
    }

    /// Gives all rows to `take` in order, on this thread.
    pub fn stream(self, ahead: ReadAhead, host: &SharedHost, mut take: impl FnMut(Batch) -> Result<()>) -> Result<()> {
        self.each(ahead, host, &mut |batch| take(batch).and(MORE)).map(drop)
    }

    pub(super) fn not_too_deep(self, host: &SharedHost) -> Result<Self> {
        match self {
            Self::Lazy(Lazy { depth: MOST_STEPS.., .. }) | Self::Piped(Pipe { depth: MOST_STEPS.., .. }) => {
                self.stored(host)
            }
            rows => Ok(rows),
        }
    }

    pub(super) fn only(mut self, is_kept: impl Fn(&ColumnId) -> bool) -> Self {
        match &mut self {
            Self::Held(batch) => batch.columns.retain(|id, _| is_kept(id)),
            Self::Lazy(lazy) => lazy.columns.retain(is_kept),
            Self::Piped(pipe) => pipe.no_rows.columns.retain(|id, _| is_kept(id)),
        }
        self
    }
}

pub(super) fn each_slice(batch: &Batch, take: &mut dyn FnMut(Batch) -> Flow) -> Flow {
    until_enough((0..batch.rows).step_by(SLICE_ROWS), |start| take(batch.slice(start, SLICE_ROWS)))
}

pub(super) fn until_enough<T>(items: impl IntoIterator<Item = T>, mut take: impl FnMut(T) -> Flow) -> Flow {
    for item in items {
        context::checkpoint();
        if take(item)?.is_break() {
            return Ok(ControlFlow::Break(()));
        }
    }
    MORE
}
