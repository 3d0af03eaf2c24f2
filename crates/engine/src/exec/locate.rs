//! Tells the row on which a function failed.
//!
//! On the streaming engine a function sees a morsel and not its place, and the thread that fails first need not have had the
//! first row that fails. So the function's input is read once more, in order, until it fails again.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use pipeframe_plan::Error;
use pipeframe_plan::logical::needs::Needs;
use pipeframe_plan::logical::plan::Step;
use pipeframe_plan::logical::typed::{ColumnId, Typed};
use pipeframe_plan::optimizer::MovedInput;
use polars::prelude as pl;

use super::execute;
use super::lazy::Lazy;
use super::rows::{ReadAhead, Rows};
use crate::fault::{Fault, from_polars, wrapped};
use crate::functions::evaluator::Program;
use crate::host::SharedHost;
use crate::physical;

/// The input of a projection, and the inputs as written of its columns below which filters have moved.
pub type Site = Arc<(Lazy, Vec<MovedInput>)>;

/// The failure of a function on one morsel, on its way through Polars.
pub struct Failure {
    pub fault: Fault,
    pub value: Typed,
    pub site: Site,
}

/// Our error for one of Polars'.
pub fn located(error: pl::PolarsError, host: &SharedHost) -> Error {
    let Some(Failure { fault, value, site }) = wrapped(&error) else { return from_polars(error) };
    let in_input = || first_failure(Rows::Lazy(site.0.clone()), std::slice::from_ref(value), fault, host);
    let found = fault.row.and_then(|_| in_verb_input(fault, &site.1, host).or_else(in_input));
    found.unwrap_or_else(|| fault.clone().with_row(|_| None).into_error())
}

/// The failure again, with its row counted among all that the verb was given, before any filter moved below it.
pub fn in_verb_input(fault: &Fault, moved: &[MovedInput], host: &SharedHost) -> Option<Error> {
    let MovedInput { input, terms, .. } = moved.first().filter(|_| fault.row.is_some())?;
    let guarded = |moved: &MovedInput| moved.value.clone().only_where(Typed::all(terms.iter().cloned()));
    let values: Vec<Typed> = moved.iter().filter(|it| it.input.address() == input.address()).map(guarded).collect();
    // Without those filters a join could take far longer than the query, and a udf must not be called again.
    let calls_udf = |exprs: &[Typed]| exprs.iter().any(|expr| expr.traits.calls_udf);
    if calls_udf(&values) || input.has_step(|step| matches!(step, Step::Join(_)) || calls_udf(&step.exprs())) {
        return None;
    }
    first_failure(execute(&physical::plan(input, &Needs::reading(&values, true)), host).ok()?, &values, fault, host)
}

fn first_failure(rows: Rows, values: &[Typed], like: &Fault, host: &SharedHost) -> Option<Error> {
    let read: BTreeSet<ColumnId> = values.iter().flat_map(Typed::columns).collect();
    let (programs, mut before): (Vec<_>, _) = (values.iter().map(Program::new).collect(), 0);
    let tried = rows.only(|id| read.contains(id)).stream(ReadAhead::Ample, host, |batch| {
        for program in &programs {
            let run = program.run(&batch, &**host).map(drop);
            run.map_err(|fault| fault.with_row(|row| Some(before + row)).into_error())?;
        }
        before += batch.rows;
        Ok(())
    });
    tried.err().filter(|error| error.code == like.error.code)
}

impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.fault.fmt(f)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(&self.fault.error, f)
    }
}

impl std::error::Error for Failure {}
