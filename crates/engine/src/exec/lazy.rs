//! Rows that Polars' streaming engine will compute, and the ways to run it.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use pipeframe_plan::logical::typed::ColumnId;
use pipeframe_plan::{Error, Result};
use polars::prelude::{self as pl, IntoLazy};

use super::expr::column;
use super::locate::located;
use super::profile;
use super::rows::Overhead;
use crate::columns::footprint::Meter;
use crate::columns::{Batch, FILLER};
use crate::context::{self, locked};
use crate::fault::{from_polars, into_polars};
use crate::host::SharedHost;
use crate::physical::tuning::few_rows;

/// The size of the morsels into which Polars cuts a frame in memory.
pub const MORSEL_ROWS: usize = 100_000;

#[derive(Clone)]
pub struct Lazy {
    /// Has at least one column, and may have more than `columns`.
    pub(super) frame: pl::LazyFrame,
    pub(super) columns: BTreeSet<ColumnId>,
    /// 0 where that is not known.
    pub(super) least_rows: usize,
    pub(super) depth: usize,
    /// `None` once a step carries something from one morsel to the next.
    pub(super) excerpts: Option<Excerpts>,
    /// Its sources in memory, which are counted already.
    pub(super) held: Vec<Batch>,
    /// Whether it only reads what an operator has spilled, and so needs nothing that was kept before.
    pub(super) is_on_disk: bool,
}

/// A lazy frame's steps on only some morsels of its source.
#[derive(Clone)]
pub struct Excerpts {
    pub morsels: usize,
    pub frame: Arc<dyn Fn(Range<usize>) -> pl::LazyFrame + Send + Sync>,
}

impl Lazy {
    pub(super) fn new(frame: pl::LazyFrame, columns: BTreeSet<ColumnId>) -> Self {
        Self { frame, columns, least_rows: 0, depth: 0, excerpts: None, held: Vec::new(), is_on_disk: false }
    }

    /// A source, of which `frame` gives any range of morsels.
    pub(super) fn source(
        morsels: usize,
        columns: BTreeSet<ColumnId>,
        frame: impl Fn(Range<usize>) -> pl::LazyFrame + Send + Sync + 'static,
    ) -> Self {
        let whole = Self::new(frame(0..morsels), columns);
        Self { excerpts: Some(Excerpts { morsels, frame: Arc::new(frame) }), ..whole }
    }

    pub(super) fn of(batch: Batch) -> Result<Self> {
        super::retained::need_threads()?;
        let (columns, least_rows, held) = (batch.columns.keys().copied().collect(), batch.rows, vec![batch.clone()]);
        let all = batch.into_polars()?;
        let frame = move |morsels: Range<usize>| match morsels.len() * MORSEL_ROWS {
            rows if rows >= all.height() => all.clone().lazy(),
            rows => all.slice((morsels.start * MORSEL_ROWS) as i64, rows).lazy(),
        };
        let lazy = Self { least_rows, held, ..Self::source(least_rows.div_ceil(MORSEL_ROWS), columns, frame) };
        if least_rows <= few_rows() && !profile::is_on() {
            return Ok(lazy);
        }
        let marked = lazy.tapped(|_| {
            profile::mark();
            Ok(())
        });
        Ok(Self { depth: 0, ..marked })
    }

    /// The rows after any step of Polars'.
    pub(super) fn then(self, step: impl FnOnce(pl::LazyFrame) -> pl::LazyFrame) -> Self {
        let (frame, depth) = (step(self.frame), self.depth + 1);
        Self { frame, depth, least_rows: 0, excerpts: None, is_on_disk: false, ..self }
    }

    /// Like `then`, for a step that treats each morsel by itself.
    pub(super) fn by_morsel(self, step: impl Fn(pl::LazyFrame) -> pl::LazyFrame + Send + Sync + 'static) -> Self {
        Self { least_rows: 0, ..self.by_row(step) }
    }

    /// Like `by_morsel`, for a step that drops no row.
    pub(super) fn by_row(self, step: impl Fn(pl::LazyFrame) -> pl::LazyFrame + Send + Sync + 'static) -> Self {
        let frame = step(self.frame);
        let after =
            |Excerpts { morsels, frame }| Excerpts { morsels, frame: Arc::new(move |range| step(frame(range))) };
        Self { frame, depth: self.depth + 1, excerpts: self.excerpts.map(after), is_on_disk: false, ..self }
    }

    /// Shows each morsel to `tap` as it passes, in the query's context. So the query can also be stopped there.
    pub(super) fn tapped(self, tap: impl Fn(&pl::DataFrame) -> Result<()> + Send + Sync + 'static) -> Self {
        let (context, tap) = (context::current(), Arc::new(tap));
        let pass = move |morsel| context.run(|| tap(&morsel)).flatten().map(|()| morsel).map_err(into_polars);
        self.by_row(move |frame| frame.map(pass.clone(), pl::OptFlags::STREAMING, None, None))
    }

    /// Like `tapped`, with exactly the needed columns.
    pub(super) fn watched(self, watch: impl Fn(&Batch) -> Result<()> + Send + Sync + 'static) -> Self {
        let ids = self.columns.clone();
        self.narrowed().tapped(move |morsel| watch(&Batch::from_polars(morsel, ids.iter().copied())))
    }

    /// Counts each morsel as memory that the query keeps.
    pub(super) fn metered(self, overhead: Overhead) -> Self {
        let meter = Mutex::new(Meter::ignoring(self.held.iter().flat_map(|batch| batch.columns.values())));
        self.watched(move |morsel| {
            let bytes = locked(&meter).add(morsel.columns.values());
            context::current().keep(bytes + overhead.of(morsel))
        })
    }

    pub(super) fn adding(mut self, ids: impl IntoIterator<Item = ColumnId>) -> Self {
        self.columns.extend(ids);
        self
    }

    /// The same rows without the columns that nobody needs, which a step that moves rows would copy.
    pub(super) fn narrowed(self) -> Self {
        let (columns, depth) = (self.columns.clone(), self.depth);
        Self { depth, ..self.by_row(move |frame| select(frame, &columns)) }
    }

    pub(super) fn selected(&self) -> pl::LazyFrame {
        select(self.frame.clone(), &self.columns)
    }

    pub(super) fn no_rows(&self) -> Result<Batch> {
        let schema = self.selected().collect_schema().map_err(from_polars)?;
        Ok(Batch::from_polars(&pl::DataFrame::empty_with_schema(&schema), self.columns.iter().copied()))
    }

    pub(super) fn hold(self, overhead: Overhead, host: &SharedHost) -> Result<Batch> {
        self.may_fit_in_memory()?;
        context::current().begin_streaming();
        let run = |frame| collect(frame, pl::Engine::Streaming).map_err(|error| located(error, host));
        if self.columns.is_empty() {
            let rows =
                run(self.selected().select([row_count()]))?.columns()[0].get(0).and_then(|rows| rows.try_extract());
            let batch = rows.map(Batch::without_columns).map_err(from_polars)?;
            return context::current().keep(overhead.of(&batch)).map(|()| batch);
        }
        let Self { frame, columns, .. } = self.metered(overhead);
        Ok(Batch::from_polars(&run(frame)?, columns))
    }

    /// Like `hold`, on this thread, for steps on few rows.
    pub(super) fn hold_few(self) -> Result<Batch> {
        let frame = collect(self.selected(), pl::Engine::InMemory).map_err(from_polars)?;
        let batch = Batch::from_polars(&frame, self.columns);
        context::current().keep(batch.copied_bytes()).map(|()| batch)
    }

    /// Refuses a result that is sure to be too large, such as that of a huge cross join, before any of it is made.
    fn may_fit_in_memory(&self) -> Result<()> {
        const SURELY_FITS: usize = 1 << 26;
        if self.least_rows <= SURELY_FITS {
            return Ok(());
        }
        let bytes = |column: &pl::Series| match column.dtype() {
            pl::DataType::String => 16,
            other => usize::from(other.is_primitive_numeric()),
        };
        let least_bytes = self.least_rows.saturating_mul(self.no_rows()?.columns.values().map(bytes).sum());
        let problem = format!("a result of {} rows is too large for memory.", self.least_rows);
        let error = match () {
            () if self.least_rows > pl::IdxSize::MAX as usize => Error::limit(problem),
            () if least_bytes > context::current().memory_limit() => Error::shortage(problem),
            () => return Ok(()),
        };
        Err(error.hint("Join on keys, or filter the inputs first."))
    }
}

/// The frame with exactly `columns`, in the order of their ids, or with the filler if there are none.
pub(super) fn select(frame: pl::LazyFrame, columns: &BTreeSet<ColumnId>) -> pl::LazyFrame {
    if columns.is_empty() {
        return frame.with_column(pl::lit(false).alias(FILLER)).select([pl::Expr::Column(FILLER)]);
    }
    frame.select(columns.iter().copied().map(column).collect::<Vec<_>>())
}

/// The number of rows, as an Int64.
pub fn row_count() -> pl::Expr {
    pl::len().cast(pl::DataType::Int64)
}

/// Our optimizer has moved the filters and limits and pruned the columns. Polars' would move them again, past functions
/// that it does not know can fail, and its simplifier has its own ideas of arithmetic.
pub(super) fn collect(frame: pl::LazyFrame, engine: pl::Engine) -> pl::PolarsResult<pl::DataFrame> {
    let wanted = pl::OptFlags::TYPE_COERCION | pl::OptFlags::TYPE_CHECK | pl::OptFlags::FAST_PROJECTION;
    frame.with_optimizations(wanted).collect_with_engine(engine).map(|result| result.unwrap_single())
}
