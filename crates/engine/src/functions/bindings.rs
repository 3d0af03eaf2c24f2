//! What one run of a prepared step gives its plan. The query's context carries it to every thread.

use std::sync::{Arc, Mutex};

use pipeframe_plan::logical::typed::Typed;
use pipeframe_plan::types::Name;
use polars::prelude as pl;

use super::evaluator::Program;
use crate::context::{self, locked};

pub struct Bindings {
    /// Each has a column of one row.
    pub parameters: Vec<(Name, pl::Series)>,
    /// The columns of the input, and its number of rows.
    pub input: (Vec<pl::Series>, usize),
    pub programs: Arc<Programs>,
    /// Whether the run is on the JS thread, where it gives up rather than wait for other threads.
    pub is_in_place: bool,
}

/// The programs of a prepared step, which keep their constants, sets and regexes from run to run.
#[derive(Default)]
pub struct Programs(Mutex<pl::PlHashMap<Typed, Arc<Program>>>);

/// `read` of the current run's bindings, or `None` in any other query.
pub fn bound<T>(read: impl FnOnce(&Bindings) -> T) -> Option<T> {
    context::attached(read)
}

/// The program of `node`, which a prepared step compiles only once.
pub fn program_of(node: &Typed) -> Arc<Program> {
    /// A tree over a column that an operator has made is new in each run, so there must be a bound.
    const MOST_PROGRAMS: usize = 4096;
    let compiled = || Arc::new(Program::new(node));
    let kept = |Bindings { programs, .. }: &Bindings| {
        let mut programs = locked(&programs.0);
        if let Some(known) = programs.get(node) {
            return known.clone();
        }
        if programs.len() == MOST_PROGRAMS {
            programs.clear();
        }
        programs.entry(node.clone()).or_insert_with(compiled).clone()
    };
    bound(kept).unwrap_or_else(compiled)
}
