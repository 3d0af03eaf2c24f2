//! Rows that Polars' streaming engine will compute, and the ways to run it.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use pipeframe_plan::logical::typed::ColumnId;
use pipeframe_plan::{Error, Result};
use polars::prelude::{self as pl, IntoLazy};

use super::expr::column;
use super::locate::located;
use super::pace::Pace;
use super::profile;
use super::rows::Overhead;
use crate::columns::footprint::Meter;
use crate::columns::{Batch, FILLER};
use crate::context;
use crate::fault::{from_polars, into_polars};
use crate::host::SharedHost;
use crate::physical::tuning::few_rows;

#[derive(Clone)]
pub struct Lazy {
    /// Has at least one column, and may have more than `columns`.
    pub(super) frame: pl::LazyFrame,
    pub(super) columns: BTreeSet<ColumnId>,
    /// 0 where that is not known.
    pub(super) least_rows: usize,
    pub(super) depth: usize,
    /// One for each source.
    pub(super) paces: Vec<Arc<Pace>>,
    /// Its sources in memory, which are counted already.
    pub(super) held: Vec<Batch>,
    /// Whether it only reads what an operator has spilled, and so needs nothing that was kept before.
    pub(super) is_on_disk: bool,
}

impl Lazy {
    pub(super) fn new(frame: pl::LazyFrame, columns: BTreeSet<ColumnId>) -> Self {
        Self { frame, columns, least_rows: 0, depth: 0, paces: Vec::new(), held: Vec::new(), is_on_disk: false }
    }

    pub(super) fn of(batch: Batch) -> Result<Self> {
        let (columns, least_rows) = (batch.columns.keys().copied().collect(), batch.rows);
        let lazy = Self { least_rows, held: vec![batch.clone()], ..Self::new(batch.into_polars()?.lazy(), columns) };
        if least_rows <= few_rows() && !profile::is_on() {
            return Ok(lazy);
        }
        let pace = Arc::new(Pace::default());
        let begin =
            Self { paces: vec![pace.clone()], ..lazy }.tapped(move |_| pace.admit(0).inspect(|()| profile::mark()));
        Ok(Self { depth: 0, ..begin })
    }

    pub(super) fn then(self, step: impl FnOnce(pl::LazyFrame) -> pl::LazyFrame) -> Self {
        Self { least_rows: 0, ..self.then_on_all_rows(step) }
    }

    /// Like `then`, for a step that drops no row.
    pub(super) fn then_on_all_rows(self, step: impl FnOnce(pl::LazyFrame) -> pl::LazyFrame) -> Self {
        Self { frame: step(self.frame), depth: self.depth + 1, is_on_disk: false, ..self }
    }

    /// Shows each morsel to `tap` as it passes, in the query's context. So the query can also be stopped there.
    pub(super) fn tapped(self, tap: impl Fn(&pl::DataFrame) -> Result<()> + Send + Sync + 'static) -> Self {
        let context = context::current();
        let pass = move |morsel| context.run(|| tap(&morsel)).flatten().map(|()| morsel).map_err(into_polars);
        self.then_on_all_rows(|frame| frame.map(pass, pl::OptFlags::STREAMING, None, None))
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
            let bytes = meter.lock().unwrap_or_else(PoisonError::into_inner).add(morsel.columns.values());
            context::current().keep(bytes + overhead.of(morsel))
        })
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

    pub(super) fn no_rows(&self) -> Result<Batch> {
        let schema = self.selected().collect_schema().map_err(from_polars)?;
        Ok(Batch::from_polars(&pl::DataFrame::empty_with_schema(&schema), self.columns.iter().copied()))
    }

    pub(super) fn hold(self, overhead: Overhead, host: &SharedHost) -> Result<Batch> {
        self.may_fit_in_memory()?;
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
