//! What a prepared step keeps from run to run: the rows and the join indexes that depend on no input and no parameter.

use std::sync::{Arc, Mutex};

use pipeframe_plan::{Error, Result};
use polars::prelude as pl;

use super::join::IndexJoin;
use super::{Execution, Rows};
use crate::columns::Batch;
use crate::context::locked;
use crate::functions::bindings::bound;
use crate::physical::PhysicalNode;

/// Each by the address of its operator. The first run that needs one computes it.
#[derive(Default)]
pub struct Retained {
    rows: Mutex<pl::PlHashMap<usize, Batch>>,
    indexes: Mutex<pl::PlHashMap<usize, Arc<IndexJoin>>>,
}

impl Retained {
    pub(super) fn index(&self, join: &PhysicalNode) -> Option<Arc<IndexJoin>> {
        locked(&self.indexes).get(&join.address()).cloned()
    }

    pub(super) fn keep_index(&self, join: &PhysicalNode, index: Arc<IndexJoin>) {
        locked(&self.indexes).insert(join.address(), index);
    }
}

impl Execution<'_> {
    /// Rows that are too many to hold, or that fail, pass on as they are. Their reader may need only the first.
    pub(super) fn retain(&mut self, node: &PhysicalNode, may_hold: bool) -> Result<Rows> {
        let Some(retained) = self.retained else { return self.run(&node.inputs[0]) };
        if let Some(known) = locked(&retained.rows).get(&node.address()) {
            return Ok(Rows::Held(known.clone()));
        }
        let rows = self.run(&node.inputs[0])?;
        let mark = self.context.kept();
        match (may_hold || matches!(rows, Rows::Held(_))).then(|| rows.clone().hold(self.host)) {
            Some(Ok(batch)) => Ok(Rows::Held(locked(&retained.rows).entry(node.address()).or_insert(batch).clone())),
            _ => {
                self.context.settle(mark);
                Ok(rows)
            }
        }
    }
}

/// Whether this is a prepared run on the JS thread.
pub(super) fn is_in_place() -> bool {
    bound(|run| run.is_in_place) == Some(true)
}

/// Fails in such a run, which then starts again as a query with threads.
pub(super) fn need_threads() -> Result<()> {
    if is_in_place() { Err(Error::internal("a run in place needs other threads")) } else { Ok(()) }
}
