//! Computes columns.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use pipeframe_plan::functions::Function;
use pipeframe_plan::logical::plan::{Definitions, as_column};
use pipeframe_plan::logical::typed::{ColumnId, Op, Typed};
use pipeframe_plan::optimizer::MovedInput;
use pipeframe_plan::types::scalar::Scalar;
use pipeframe_plan::{Result, limits};
use polars::prelude as pl;

use super::expr::lowered;
use super::lazy::MORSEL_ROWS;
use super::locate::in_verb_input;
use super::pipe::FIRST_ROWS;
use super::rows::{Rows, SLICE_ROWS};
use crate::columns::cells::numbers;
use crate::columns::{Batch, footprint, name_of};
use crate::context::{self, Scratch};
use crate::fault::{Fault, Outcome};
use crate::functions::bindings::program_of;
use crate::functions::evaluator::Program;
use crate::host::SharedHost;
use crate::physical::tuning::few_rows;

/// Under a tight limit, the rows in one call of a udf that gives texts or lists, whose size nothing tells beforehand.
const LONG_REPLY_ROWS: usize = 1024;

/// `rows` with these columns added. `moved` serves to tell the row on which one fails.
pub fn project(rows: Rows, columns: &[(ColumnId, Typed)], moved: &[MovedInput], host: &SharedHost) -> Result<Rows> {
    if columns.is_empty() {
        return Ok(rows);
    }
    let values = || columns.iter().map(|(_, value)| value);
    let only_renames = values().all(|value| value.as_column().is_some());
    // Only the query's own thread may wait for JS.
    let calls_udf = values().any(|value| value.traits.calls_udf);
    let is_single = matches!(&rows, Rows::Held(batch) if batch.rows <= FIRST_ROWS);
    let slice_rows = slice_rows(columns).filter(|_| !is_single);
    let needs_slices = slice_rows.is_some();
    let lazy = match rows {
        Rows::Held(batch)
            if !needs_slices
                && (batch.rows <= few_rows() || only_renames || (calls_udf && batch.rows <= SLICE_ROWS)) =>
        {
            let batch = extended(batch, 0, &compiled(columns), moved, host)?;
            let made =
                columns.iter().filter(|(_, value)| value.as_column().is_none()).map(|(id, _)| &batch.columns[id]);
            return context::current().keep(made.map(footprint::bytes).sum()).map(|()| Rows::Held(batch));
        }
        rows if calls_udf || needs_slices || matches!(rows, Rows::Piped(_)) => {
            let (programs, moved, own_host) = (compiled(columns), moved.to_vec(), host.clone());
            let extend = move |batch, first_row| extended(batch, first_row, &programs, &moved, &own_host);
            let no_rows = extend(rows.no_rows()?, 0)?;
            return Ok(rows.by_slices_within(slice_rows.unwrap_or(SLICE_ROWS), no_rows, host, extend));
        }
        rows => rows.lazy()?,
    };
    // A function of no column needs one to tell it the number of rows.
    let lazy = if lazy.columns.is_empty() { lazy.narrowed() } else { lazy };
    let site = Arc::new((lazy.clone(), moved.to_vec()));
    let siblings = values().filter(|value| value.data_type.has_any_size() && !value.args.is_empty()).count();
    let exprs: Vec<pl::Expr> =
        columns.iter().map(|(id, value)| lowered(value, siblings, &site, host).alias(name_of(*id))).collect();
    Ok(Rows::Lazy(lazy.by_row(move |frame| frame.with_columns(&exprs)).adding(columns.iter().map(|(id, _)| *id))))
}

/// The most rows to compute at a time, if the new columns of a whole morsel could take a large share of the query's memory.
pub(super) fn slice_rows(columns: &[(ColumnId, Typed)]) -> Option<usize> {
    const BYTES_PER_CELL: usize = 16;
    const FEW_COLUMNS: usize = 8;
    const LONG_TEXT_BYTES: usize = 100;
    let context = context::current();
    let new = || columns.iter().map(|(_, value)| value).filter(|value| value.as_column().is_none());
    let is_long_reply = |node: &Typed| matches!(node.op, Op::Udf(_)) && node.data_type.has_any_size();
    if context.is_tight() && new().flat_map(Typed::nodes).any(is_long_reply) {
        return Some(LONG_REPLY_ROWS);
    }
    let swells = |node: &Typed| match &node.op {
        Op::Call(Function::StrRepeat | Function::StrPadStart | Function::StrPadEnd | Function::StrSplit) => true,
        Op::Literal(Scalar::Text(text)) => text.len() > LONG_TEXT_BYTES,
        _ => false,
    };
    let is_long = |value: &Typed| value.data_type.has_any_size() && value.nodes().any(swells);
    let fitting = context.memory_limit() / 4 / (BYTES_PER_CELL * new().count().max(1));
    let is_wide = new().count() > FEW_COLUMNS && fitting < MORSEL_ROWS;
    (is_wide || (context.is_tight() && new().any(is_long))).then(|| (fitting / 4).clamp(FIRST_ROWS, SLICE_ROWS))
}

pub fn compiled(columns: &[(ColumnId, Typed)]) -> Definitions<Arc<Program>> {
    columns.iter().map(|(id, value)| (*id, program_of(value))).collect()
}

/// `batch` with the columns of `programs`, computed on this thread. `first_row` rows came before it.
fn extended(
    mut batch: Batch,
    first_row: usize,
    programs: &Definitions<Arc<Program>>,
    moved: &[MovedInput],
    host: &SharedHost,
) -> Result<Batch> {
    let (mut bytes, mut room) = (0, Scratch::default());
    let compute = |(id, program): &(ColumnId, Arc<Program>)| {
        if let Some(column) = program.node.as_column().and_then(|id| batch.columns.get(&id)) {
            return Ok((*id, column.clone()));
        }
        let column = program.run(&batch, &**host)?;
        bytes += footprint::bytes(&column);
        room.grow_to(bytes)?;
        Ok((*id, column))
    };
    let failed = |fault: Fault| {
        in_verb_input(&fault, moved, host).unwrap_or_else(|| fault.with_row(|row| Some(first_row + row)).into_error())
    };
    let computed = programs.iter().map(compute).collect::<Outcome<Vec<_>>>().map_err(failed)?;
    batch.columns.extend(computed);
    Ok(batch)
}

pub fn row_ids(rows: Rows, id: ColumnId, host: &SharedHost) -> Result<Rows> {
    let number = move |mut batch: Batch, first: usize| {
        limits::within(first + batch.rows, pl::IdxSize::MAX as usize, "rows in one step")?;
        batch.columns.insert(id, numbers((first as pl::IdxSize..).take(batch.rows).collect(), None));
        Ok(batch)
    };
    match rows {
        Rows::Held(batch) => {
            context::current().keep(batch.rows * size_of::<pl::IdxSize>())?;
            number(batch, 0).map(Rows::Held)
        }
        Rows::Lazy(lazy) => {
            Ok(Rows::Lazy(lazy.narrowed().then(|frame| frame.with_row_index(name_of(id), None)).adding([id])))
        }
        rows @ Rows::Piped(_) => {
            let no_rows = number(rows.no_rows()?, 0)?;
            Ok(rows.by_slices(no_rows, host, number))
        }
    }
}

impl Rows {
    pub(super) fn extend(self, columns: &[(ColumnId, Typed)], host: &SharedHost) -> Result<Self> {
        project(self, columns, &[], host)
    }

    /// Exactly these columns.
    pub(super) fn select(self, columns: &[(ColumnId, Typed)], host: &SharedHost) -> Result<Self> {
        let ids: BTreeSet<ColumnId> = columns.iter().map(|(id, _)| *id).collect();
        let new: Definitions = columns.iter().filter(|(id, value)| value.as_column() != Some(*id)).cloned().collect();
        Ok(self.extend(&new, host)?.only(|id| ids.contains(id)))
    }

    /// Computes each of `exprs` that is no column yet, and puts that column in its place.
    pub(super) fn computing<'a>(
        self,
        exprs: impl IntoIterator<Item = &'a mut Typed>,
        host: &SharedHost,
    ) -> Result<Self> {
        self.extend(&as_columns(exprs), host)
    }
}

/// Puts a new column in the place of each of `exprs` that is none yet, and gives their definitions.
pub fn as_columns<'a>(exprs: impl IntoIterator<Item = &'a mut Typed>) -> Definitions {
    let (mut columns, mut known) = (Vec::new(), HashMap::new());
    for expr in exprs {
        *expr = known.entry(expr.clone()).or_insert_with(|| as_column(&mut columns, expr.clone())).clone();
    }
    columns
}
