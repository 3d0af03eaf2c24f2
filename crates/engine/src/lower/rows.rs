//! The rows between two steps, in memory or still a lazy plan, and the steps that look at one row at a time.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, mpsc};

use pipeframe_plan::logical::plan::{Definitions, as_column};
use pipeframe_plan::logical::typed::{ColumnId, Typed};
use pipeframe_plan::types::DataType;
use pipeframe_plan::{Error, Result, limits};
use polars::prelude::{self as pl, IntoLazy};

use super::expr::{self, column};
use crate::functions::evaluator::{Program, predicate};
use crate::columns::cells::{self, truths};
use crate::functions::{Fault, Outcome};
use crate::memory::{Watch, total_memory};
use crate::host::{Query, from_polars, check_cancelled, into_polars};
use crate::columns::{Batch, name_of};

/// Up to this many rows, one thread is done before Polars has planned and spread the work.
/// The tests lower it, to run their small tables on the streaming engine too.
static FEW_ROWS: LazyLock<usize> =
    LazyLock::new(|| std::env::var("PIPEFRAME_TEST_FEW_ROWS").ok().and_then(|it| it.parse().ok()).unwrap_or(16_384));
/// The rows in one call of a udf.
const SLICE_ROWS: usize = 65_536;
/// Polars' planner is far from linear in the depth of a plan, so deeper ones run in parts.
const MOST_STEPS: usize = 96;

#[expect(clippy::large_enum_variant, reason = "there is one for each step of a query")]
pub enum Rows {
    Held(Batch),
    Lazy(Lazy),
}

#[derive(Clone)]
pub struct Lazy {
    /// Has at least one column, and may have more than `columns`.
    pub frame: pl::LazyFrame,
    pub columns: BTreeSet<ColumnId>,
    /// `usize::MAX` where that is not known.
    pub most_rows: usize,
    /// 0 where that is not known.
    pub least_rows: usize,
    pub depth: usize,
}

impl Batch {
    pub(super) fn is_small(&self) -> bool {
        self.rows <= *FEW_ROWS
    }
}

impl Rows {
    pub fn lazy(self) -> Result<Lazy> {
        match self {
            Self::Lazy(lazy) => Ok(lazy),
            Self::Held(batch) => {
                let (columns, most_rows) = (batch.columns.keys().copied().collect(), batch.rows);
                Ok(Lazy { frame: batch.into_polars()?.lazy(), columns, most_rows, least_rows: most_rows, depth: 0 })
            }
        }
    }

    pub fn hold(self, query: &Query) -> Result<Batch> {
        let lazy = match self {
            Self::Held(batch) => return Ok(batch),
            Self::Lazy(lazy) => lazy,
        };
        lazy.may_fit_in_memory()?;
        let frame = if lazy.columns.is_empty() { lazy.frame.clone().select([row_count()]) } else { lazy.selected() };
        let frame = collect(frame, lazy.most_rows).map_err(|error| expr::located(error, query))?;
        if lazy.columns.is_empty() {
            return frame.columns()[0]
                .get(0)
                .and_then(|rows| rows.try_extract())
                .map(Batch::without_columns)
                .map_err(from_polars);
        }
        Ok(Batch::from_polars(&frame, lazy.columns))
    }

    /// Gives the rows to `take` in order, on this thread, and computes only a few batches ahead of it.
    pub fn stream(self, query: &Query, mut take: impl FnMut(Batch) -> Result<()>) -> Result<()> {
        let lazy = match self {
            Self::Lazy(lazy) if lazy.most_rows > *FEW_ROWS && !lazy.columns.is_empty() => lazy,
            rows => {
                let batch = rows.hold(query)?;
                return (0..batch.rows).step_by(SLICE_ROWS).try_for_each(|start| take(batch.slice(start, SLICE_ROWS)));
            }
        };
        let _place = StreamPlace::take()?;
        let (sender, receiver) = mpsc::sync_channel::<pl::DataFrame>(1);
        // The sink keeps its sender for as long as Polars likes, so the end is told apart from it.
        let done = sender.clone();
        let stops =
            pl::PlanCallback::new(move |frame: pl::DataFrame| Ok(frame.height() > 0 && sender.send(frame).is_err()));
        let sink = lazy.selected().sink_batches(stops, true, None).map_err(from_polars)?;
        std::thread::scope(|scope| {
            let run = move || {
                let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| collect(sink, usize::MAX)));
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
            taken.and(ran.map(drop).map_err(|error| expr::located(error, query)))
        })
    }

    /// Lets an abort, or the end of the memory, stop rows that have multiplied. Polars' streaming engine has no other way to be told.
    pub fn stoppable(self, query: &Query) -> Self {
        match self {
            Self::Lazy(lazy) if lazy.most_rows > *FEW_ROWS => {
                let (lazy, query, memory) = (lazy.with_a_column(), query.clone(), Watch::start());
                let check =
                    move |frame| check_cancelled(&*query).and_then(|()| memory.check()).map(|()| frame).map_err(into_polars);
                Self::Lazy(Lazy { frame: lazy.selected().map(check, pl::OptFlags::STREAMING, None, None), ..lazy })
            }
            rows => rows,
        }
    }

    /// Whether some column is or holds a struct.
    pub fn has_structs(&self) -> bool {
        let is_one = |dtype: &pl::DataType| dtype.leaf_dtype().is_struct();
        match self {
            Self::Held(batch) => batch.columns.values().any(|column| is_one(column.dtype())),
            Self::Lazy(lazy) => lazy.selected().collect_schema().is_ok_and(|schema| schema.iter_values().any(is_one)),
        }
    }

    pub fn not_too_deep(self, query: &Query) -> Result<Self> {
        match self {
            Self::Lazy(Lazy { depth: MOST_STEPS.., .. }) => self.hold(query).map(Self::Held),
            rows => Ok(rows),
        }
    }

    pub fn only(mut self, is_kept: impl Fn(&ColumnId) -> bool) -> Self {
        match &mut self {
            Self::Held(batch) => batch.columns.retain(|id, _| is_kept(id)),
            Self::Lazy(lazy) => lazy.columns.retain(is_kept),
        }
        self
    }

    /// In memory, if `exprs` are better or only computed on this thread.
    fn placed_for<'a>(self, mut exprs: impl Iterator<Item = &'a Typed> + Clone, query: &Query) -> Result<Self> {
        match &self {
            _ if exprs.clone().any(|expr| expr.traits.calls_udf) => self.hold(query).map(Self::Held),
            Self::Held(batch) if batch.is_small() || exprs.all(|expr| expr.as_column().is_some()) => Ok(self),
            _ => self.lazy().map(Self::Lazy),
        }
    }

    pub fn extend(self, definitions: &[(ColumnId, Typed)], query: &Query) -> Result<Self> {
        if definitions.is_empty() {
            return Ok(self);
        }
        match self.placed_for(definitions.iter().map(|(_, value)| value), query)? {
            Self::Held(mut batch) => {
                let computed = definitions.iter().map(|(id, value)| Ok((*id, evaluate(&batch, value, query)?)));
                let computed = computed.collect::<Outcome<Vec<_>>>().map_err(Fault::into_error)?;
                batch.columns.extend(computed);
                Ok(Self::Held(batch))
            }
            Self::Lazy(lazy) => {
                let lazy = lazy.with_a_column();
                let input = Arc::new(lazy.clone());
                let exprs: Vec<pl::Expr> = definitions
                    .iter()
                    .map(|(id, value)| expr::lowered(value, &input, query).alias(name_of(*id)))
                    .collect();
                Ok(Self::Lazy(
                    lazy.then_on_all_rows(|frame| frame.with_columns(exprs))
                        .adding(definitions.iter().map(|(id, _)| *id)),
                ))
            }
        }
    }

    /// Exactly these columns.
    pub fn project(self, definitions: &[(ColumnId, Typed)], query: &Query) -> Result<Self> {
        let ids: BTreeSet<ColumnId> = definitions.iter().map(|(id, _)| *id).collect();
        let new: Definitions =
            definitions.iter().filter(|(id, value)| value.as_column() != Some(*id)).cloned().collect();
        Ok(self.extend(&new, query)?.only(|id| ids.contains(id)))
    }

    /// Computes each of `exprs` that is no column yet, and puts that column in its place.
    pub fn computing<'a>(self, exprs: impl IntoIterator<Item = &'a mut Typed>, query: &Query) -> Result<Self> {
        let mut definitions = Vec::new();
        let mut known = std::collections::HashMap::new();
        for expr in exprs {
            *expr = known.entry(expr.clone()).or_insert_with(|| as_column(&mut definitions, expr.clone())).clone();
        }
        self.extend(&definitions, query)
    }

    pub fn filter(self, terms: &[Typed], query: &Query) -> Result<Self> {
        if terms.is_empty() {
            return Ok(self);
        }
        let predicate = predicate(terms);
        match self.placed_for(terms.iter(), query)? {
            Self::Held(batch) => {
                let kept = evaluate(&batch, &predicate, query).map(|it| truths(&it.rechunk(), batch.rows));
                kept.and_then(|kept| batch.filtered(kept)).map(Self::Held).map_err(Fault::into_error)
            }
            // Polars would move a filter that can fail past others, but it leaves a computed column where it is.
            lazy @ Self::Lazy(_) if predicate.traits.can_fail => {
                let id = ColumnId::fresh();
                Ok(Self::Lazy(lazy.extend(&[(id, predicate)], query)?.lazy()?.then(|frame| frame.filter(column(id)))))
            }
            Self::Lazy(lazy) => {
                let lazy = lazy.with_a_column();
                let predicate = expr::lowered(&predicate, &Arc::new(lazy.clone()), query);
                Ok(Self::Lazy(lazy.then(|frame| frame.filter(predicate))))
            }
        }
    }

    pub fn explode(self, list: &Typed, item: ColumnId, query: &Query) -> Result<Self> {
        let options = pl::ExplodeOptions { empty_as_null: false, keep_nulls: false };
        let lazy = self.extend(&[(item, list.clone())], query)?.lazy()?;
        Ok(Self::Lazy(Lazy {
            most_rows: usize::MAX,
            ..lazy.then(|frame| frame.explode(pl::cols([name_of(item)]), options))
        }))
    }
}

impl Lazy {
    /// Rows from a file.
    pub fn scanned(frame: pl::LazyFrame, columns: impl IntoIterator<Item = ColumnId>) -> Self {
        Self { frame, columns: columns.into_iter().collect(), most_rows: usize::MAX, least_rows: 0, depth: 1 }
    }

    pub fn then(self, step: impl FnOnce(pl::LazyFrame) -> pl::LazyFrame) -> Self {
        Self { least_rows: 0, ..self.then_on_all_rows(step) }
    }

    /// Like `then`, for a step that drops no row.
    pub fn then_on_all_rows(self, step: impl FnOnce(pl::LazyFrame) -> pl::LazyFrame) -> Self {
        Self { frame: step(self.frame), depth: self.depth + 1, ..self }
    }

    pub fn adding(mut self, ids: impl IntoIterator<Item = ColumnId>) -> Self {
        self.columns.extend(ids);
        self
    }

    pub fn with_row_numbers(self) -> (Self, ColumnId) {
        let id = ColumnId::fresh();
        (self.then(|frame| frame.with_row_index(name_of(id), None)).adding([id]), id)
    }

    pub fn with_a_column(self) -> Self {
        if !self.columns.is_empty() {
            return self;
        }
        let id = ColumnId::fresh();
        self.then_on_all_rows(|frame| frame.with_column(pl::lit(false).alias(name_of(id)))).adding([id])
    }

    /// Refuses a result that is sure to be too large, such as that of a huge cross join, before any of it is made.
    fn may_fit_in_memory(&self) -> Result<()> {
        if self.least_rows <= *FEW_ROWS {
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

    /// The frame with exactly `columns`, in the order of their ids.
    pub fn selected(&self) -> pl::LazyFrame {
        self.frame.clone().select(self.columns.iter().copied().map(column).collect::<Vec<_>>())
    }
}

/// The number of rows, as an Int64. Polars rewrites a bare `len` over a union into a type that this build lacks.
pub fn row_count() -> pl::Expr {
    pl::len().cast(pl::DataType::Int64)
}

pub fn collect(frame: pl::LazyFrame, most_rows: usize) -> pl::PolarsResult<pl::DataFrame> {
    // Shared steps are ours to find, and Polars' simplifier has its own ideas of arithmetic.
    let unwanted = pl::OptFlags::COMM_SUBPLAN_ELIM | pl::OptFlags::COMM_SUBEXPR_ELIM | pl::OptFlags::SIMPLIFY_EXPR;
    let engine = if most_rows <= *FEW_ROWS { pl::Engine::InMemory } else { pl::Engine::Streaming };
    frame
        .with_optimizations(pl::OptFlags::default() - unwanted)
        .collect_with_engine(engine)
        .map(|result| result.unwrap_single())
}

fn evaluate(batch: &Batch, value: &Typed, query: &Query) -> Outcome {
    if let Some(column) = value.as_column().and_then(|id| batch.columns.get(&id)) {
        return Ok(column.clone());
    }
    let program = Program::new(value);
    if batch.rows <= SLICE_ROWS {
        return program.run(batch, &**query);
    }
    let read =
        Batch { columns: value.columns().map(|id| (id, batch.columns[&id].clone())).collect(), rows: batch.rows };
    let mut result = pl::Series::new_empty(cells::UNNAMED, &crate::columns::convert::physical_type(&value.data_type));
    for start in (0..batch.rows).step_by(SLICE_ROWS) {
        result.append(
            &program
                .run(&read.slice(start, SLICE_ROWS), &**query)
                .map_err(|fault| fault.with_row(|row| Some(start + row)))?,
        )?;
    }
    Ok(result)
}

/// A column that is known to be there, as an expression.
pub fn flag(id: ColumnId) -> Typed {
    Typed::column(id, DataType::Boolean)
}

/// A stream that waits for its reader holds one of Polars' 512 blocking threads, and without those every query would hang.
struct StreamPlace;

static OPEN_STREAMS: AtomicUsize = AtomicUsize::new(0);

impl StreamPlace {
    fn take() -> Result<Self> {
        let (open, place) = (OPEN_STREAMS.fetch_add(1, Ordering::Relaxed) + 1, Self);
        let within = limits::within(open, limits::STREAMS, "large results that stream at once");
        within.map(|()| place).map_err(|error| error.hint("Read other batches to their end, or leave their loops."))
    }
}

impl Drop for StreamPlace {
    fn drop(&mut self) {
        OPEN_STREAMS.fetch_sub(1, Ordering::Relaxed);
    }
}
