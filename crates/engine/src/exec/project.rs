//! Computes columns.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use pipeframe_plan::Result;
use pipeframe_plan::logical::plan::{Definitions, as_column};
use pipeframe_plan::logical::typed::{ColumnId, Typed};
use pipeframe_plan::optimizer::MovedInput;
use polars::prelude as pl;

use super::expr::lowered;
use super::locate::in_verb_input;
use super::rows::{Rows, SLICE_ROWS};
use crate::columns::cells::{UNNAMED, numbers};
use crate::columns::convert::physical_type;
use crate::columns::{Batch, name_of};
use crate::fault::{Fault, Outcome};
use crate::functions::evaluator::Program;
use crate::host::SharedHost;

/// `rows` with these columns added. `moved` serves to tell the row on which one fails.
pub fn project(rows: Rows, columns: &[(ColumnId, Typed)], moved: &[MovedInput], host: &SharedHost) -> Result<Rows> {
    if columns.is_empty() {
        return Ok(rows);
    }
    let values = || columns.iter().map(|(_, value)| value);
    let only_renames = matches!(rows, Rows::Held(_)) && values().all(|value| value.as_column().is_some());
    // Only the query's own thread may wait for JS.
    if rows.is_few() || only_renames || values().any(|value| value.traits.calls_udf) {
        let mut batch = rows.hold(host)?;
        let computed = columns.iter().map(|(id, value)| Ok((*id, evaluate(&batch, value, host)?)));
        let failed = |fault: Fault| in_verb_input(&fault, moved, host).unwrap_or_else(|| fault.into_error());
        let computed = computed.collect::<Outcome<Vec<_>>>().map_err(failed)?;
        batch.columns.extend(computed);
        return Ok(Rows::Held(batch));
    }
    let lazy = rows.lazy()?;
    // A function of no column needs one to tell it the number of rows.
    let lazy = if lazy.columns.is_empty() { lazy.narrowed() } else { lazy };
    let site = Arc::new((lazy.clone(), moved.to_vec()));
    let exprs: Vec<pl::Expr> =
        columns.iter().map(|(id, value)| lowered(value, &site, host).alias(name_of(*id))).collect();
    Ok(Rows::Lazy(lazy.then_on_all_rows(|frame| frame.with_columns(exprs)).adding(columns.iter().map(|(id, _)| *id))))
}

pub fn row_ids(rows: Rows, id: ColumnId) -> Result<Rows> {
    Ok(match rows {
        Rows::Held(mut batch) => {
            batch.columns.insert(id, numbers((0..batch.rows as pl::IdxSize).collect(), None));
            Rows::Held(batch)
        }
        Rows::Lazy(lazy) => {
            Rows::Lazy(lazy.narrowed().then_on_all_rows(|frame| frame.with_row_index(name_of(id), None)).adding([id]))
        }
    })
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

/// The value for each row, computed on this thread.
pub fn evaluate(batch: &Batch, value: &Typed, host: &SharedHost) -> Outcome {
    if let Some(column) = value.as_column().and_then(|id| batch.columns.get(&id)) {
        return Ok(column.clone());
    }
    let program = Program::new(value);
    if batch.rows <= SLICE_ROWS {
        return program.run(batch, &**host);
    }
    let read =
        Batch { columns: value.columns().map(|id| (id, batch.columns[&id].clone())).collect(), rows: batch.rows };
    let mut result = pl::Series::new_empty(UNNAMED, &physical_type(&value.data_type));
    for start in (0..batch.rows).step_by(SLICE_ROWS) {
        let part = program.run(&read.slice(start, SLICE_ROWS), &**host);
        result.append(&part.map_err(|fault| fault.with_row(|row| Some(start + row)))?)?;
    }
    Ok(result)
}
