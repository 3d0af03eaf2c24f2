//! The rows between two operators: in memory, or a lazy frame that has yet to run.
//!
//! Few rows in memory are one morsel, which the query's own thread handles at once. Any other rows go through Polars'
//! streaming engine. Polars' optimizer is off, so the steps are the same either way, and so is what fails.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use pipeframe_plan::logical::typed::ColumnId;
use pipeframe_plan::{Error, Result, limits};
use polars::prelude::{self as pl, IntoLazy};

use super::expr::column;
use super::locate::located;
use super::profile;
use crate::columns::{Batch, FILLER};
use crate::fault::{from_polars, into_polars};
use crate::host::{SharedHost, check_cancelled};
use crate::memory::{Watch, total_memory};
use crate::physical::tuning::few_rows;

/// The rows that the query's own thread handles at a time, and so those in one call of a udf.
pub const SLICE_ROWS: usize = 65_536;
/// Polars' planner is far from linear in the depth of a plan, so deeper ones run in parts.
const MOST_STEPS: usize = 96;

#[expect(clippy::large_enum_variant, reason = "there is one for each operator of a query")]
pub enum Rows {
    Held(Batch),
    Lazy(Lazy),
}

#[derive(Clone)]
pub struct Lazy {
    /// Has at least one column, and may have more than `columns`.
    pub(super) frame: pl::LazyFrame,
    pub(super) columns: BTreeSet<ColumnId>,
    /// 0 where that is not known.
    pub(super) least_rows: usize,
    pub(super) depth: usize,
}

impl Rows {
    pub(super) fn is_few(&self) -> bool {
        matches!(self, Self::Held(batch) if batch.rows <= few_rows())
    }

    pub(super) fn lazy(self) -> Result<Lazy> {
        match self {
            Self::Lazy(lazy) => Ok(lazy),
            Self::Held(batch) => {
                let (columns, least_rows) = (batch.columns.keys().copied().collect(), batch.rows);
                Ok(Lazy { frame: profile::at_source(batch.into_polars()?.lazy()), columns, least_rows, depth: 0 })
            }
        }
    }

    /// The rows after a step of Polars', which keeps their columns.
    pub(super) fn then(self, step: impl FnOnce(pl::LazyFrame) -> pl::LazyFrame) -> Result<Self> {
        let is_few = self.is_few();
        let lazy = self.lazy()?.narrowed().then(step);
        if !is_few {
            return Ok(Self::Lazy(lazy));
        }
        let frame = collect(lazy.selected(), pl::Engine::InMemory).map_err(from_polars)?;
        Ok(Self::Held(Batch::from_polars(&frame, lazy.columns)))
    }

    pub fn hold(self, host: &SharedHost) -> Result<Batch> {
        let lazy = match self {
            Self::Held(batch) => return Ok(batch),
            Self::Lazy(lazy) => lazy,
        };
        lazy.may_fit_in_memory()?;
        let frame = if lazy.columns.is_empty() { lazy.selected().select([row_count()]) } else { lazy.selected() };
        let frame = collect(frame, pl::Engine::Streaming).map_err(|error| located(error, host))?;
        if lazy.columns.is_empty() {
            let rows = frame.columns()[0].get(0).and_then(|rows| rows.try_extract());
            return rows.map(Batch::without_columns).map_err(from_polars);
        }
        Ok(Batch::from_polars(&frame, lazy.columns))
    }

    /// Gives the rows to `take` in order, on this thread, and computes only a few batches ahead of it.
    pub fn stream(self, host: &SharedHost, mut take: impl FnMut(Batch) -> Result<()>) -> Result<()> {
        let lazy = match self {
            Self::Lazy(lazy) if !lazy.columns.is_empty() => lazy,
            rows => {
                let batch = rows.hold(host)?;
                return (0..batch.rows).step_by(SLICE_ROWS).try_for_each(|start| take(batch.slice(start, SLICE_ROWS)));
            }
        };
        let _permit = StreamPermit::take()?;
        let (sender, receiver) = mpsc::sync_channel::<pl::DataFrame>(1);
        // The sink keeps its sender for as long as Polars likes, so an empty frame marks the end.
        let done = sender.clone();
        let stops =
            pl::PlanCallback::new(move |frame: pl::DataFrame| Ok(frame.height() > 0 && sender.send(frame).is_err()));
        let sink = lazy.selected().sink_batches(stops, true, None).map_err(from_polars)?;
        std::thread::scope(|scope| {
            let run = move || {
                let run = std::panic::AssertUnwindSafe(|| collect(sink, pl::Engine::Streaming));
                let result = std::panic::catch_unwind(run);
                drop(done.send(pl::DataFrame::empty()));
                result
            };
            let runner = std::thread::Builder::new()
                .stack_size(crate::STACK_BYTES)
                .spawn_scoped(scope, run)
                .map_err(Error::internal)?;
            let mut frames = receiver.into_iter().take_while(|frame| frame.height() > 0);
            let taken = frames.try_for_each(|frame| take(Batch::from_polars(&frame, lazy.columns.iter().copied())));
            drop(frames);
            let ran = runner.join().flatten().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            taken?;
            ran.map(drop).map_err(|error| located(error, host))
        })
    }

    /// Lets an abort, or the end of the memory, stop rows that have multiplied. Polars' streaming engine has no other way to be told.
    pub(super) fn stoppable(self, host: &SharedHost) -> Self {
        let Self::Lazy(lazy) = self else { return self };
        let (host, memory) = (host.clone(), Watch::start());
        let check =
            move |frame| check_cancelled(&*host).and_then(|()| memory.check()).map(|()| frame).map_err(into_polars);
        Self::Lazy(lazy.then_on_all_rows(|frame| frame.map(check, pl::OptFlags::STREAMING, None, None)))
    }

    pub(super) fn not_too_deep(self, host: &SharedHost) -> Result<Self> {
        match self {
            Self::Lazy(Lazy { depth: MOST_STEPS.., .. }) => self.hold(host).map(Self::Held),
            rows => Ok(rows),
        }
    }

    pub(super) fn only(mut self, is_kept: impl Fn(&ColumnId) -> bool) -> Self {
        match &mut self {
            Self::Held(batch) => batch.columns.retain(|id, _| is_kept(id)),
            Self::Lazy(lazy) => lazy.columns.retain(is_kept),
        }
        self
    }
}

impl Lazy {
    pub(super) fn then(self, step: impl FnOnce(pl::LazyFrame) -> pl::LazyFrame) -> Self {
        Self { least_rows: 0, ..self.then_on_all_rows(step) }
    }

    /// Like `then`, for a step that drops no row.
    pub(super) fn then_on_all_rows(self, step: impl FnOnce(pl::LazyFrame) -> pl::LazyFrame) -> Self {
        Self { frame: step(self.frame), depth: self.depth + 1, ..self }
    }

    pub(super) fn adding(mut self, ids: impl IntoIterator<Item = ColumnId>) -> Self {
        self.columns.extend(ids);
        self
    }

    /// The same rows without the columns that nobody needs, which a step that moves rows would copy.
    pub(super) fn narrowed(self) -> Self {
        Self { frame: self.selected(), ..self }
    }

    /// The frame with exactly `columns`, in the order of their ids, or with the filler if there are none.
    pub(super) fn selected(&self) -> pl::LazyFrame {
        if self.columns.is_empty() {
            return self.frame.clone().with_column(pl::lit(false).alias(FILLER)).select([pl::Expr::Column(FILLER)]);
        }
        self.frame.clone().select(self.columns.iter().copied().map(column).collect::<Vec<_>>())
    }

    /// Refuses a result that is sure to be too large, such as that of a huge cross join, before any of it is made.
    fn may_fit_in_memory(&self) -> Result<()> {
        const SURELY_FITS: usize = 1 << 20;
        if self.least_rows <= SURELY_FITS {
            return Ok(());
        }
        let schema = self.selected().collect_schema().map_err(from_polars)?;
        let bytes_per_row: usize = schema
            .iter_values()
            .map(|dtype| if dtype.is_string() { 16 } else { usize::from(dtype.is_primitive_numeric()) * 4 })
            .sum();
        if self.least_rows > pl::IdxSize::MAX as usize
            || self.least_rows.saturating_mul(bytes_per_row) as u64 > total_memory()
        {
            let error = Error::limit(format!("a result of {} rows is too large for memory.", self.least_rows));
            return Err(error.hint("Join on keys, or filter the inputs first."));
        }
        Ok(())
    }
}

/// The number of rows, as an Int64.
pub fn row_count() -> pl::Expr {
    pl::len().cast(pl::DataType::Int64)
}

/// Our optimizer has moved the filters and limits and pruned the columns. Polars' would move them again, past functions
/// that it does not know can fail, and its simplifier has its own ideas of arithmetic.
fn collect(frame: pl::LazyFrame, engine: pl::Engine) -> pl::PolarsResult<pl::DataFrame> {
    let wanted = pl::OptFlags::TYPE_COERCION | pl::OptFlags::TYPE_CHECK | pl::OptFlags::FAST_PROJECTION;
    frame.with_optimizations(wanted).collect_with_engine(engine).map(|result| result.unwrap_single())
}

/// A stream that waits for its reader holds one of Polars' 512 blocking threads, and without those every query would hang.
struct StreamPermit;

static OPEN_STREAMS: AtomicUsize = AtomicUsize::new(0);

impl StreamPermit {
    fn take() -> Result<Self> {
        let (open, permit) = (OPEN_STREAMS.fetch_add(1, Ordering::Relaxed) + 1, Self);
        let within = limits::within(open, limits::STREAMS, "large results that stream at once");
        within.map(|()| permit).map_err(|error| error.hint("Read other batches to their end, or leave their loops."))
    }
}

impl Drop for StreamPermit {
    fn drop(&mut self) {
        OPEN_STREAMS.fetch_sub(1, Ordering::Relaxed);
    }
}
