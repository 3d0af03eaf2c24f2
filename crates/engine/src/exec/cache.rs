//! Keeps the rows of a step that has several readers.

use std::sync::atomic::{AtomicUsize, Ordering};

use pipeframe_plan::Result;

use super::{Execution, Rows};
use crate::context::Scratch;
use crate::physical::PhysicalNode;

pub struct Cached {
    rows: Rows,
    memory: Scratch,
    readers_left: usize,
    pub varies_by_round: bool,
}

impl Execution<'_> {
    /// The rows are let go once the last reader has them.
    pub(super) fn cache(&mut self, node: &PhysicalNode, readers: &AtomicUsize, varies_by_round: bool) -> Result<Rows> {
        let mut cached = match self.cached.remove(&node.address()) {
            Some(cached) => cached,
            None => {
                let mark = self.context.kept();
                let rows = self.run(&node.inputs[0])?.stored(self.host)?;
                let readers_left = readers.load(Ordering::Relaxed);
                Cached { rows, memory: self.context.pin(mark), readers_left, varies_by_round }
            }
        };
        cached.readers_left -= 1;
        if cached.readers_left == 0 {
            cached.memory.unpin();
            return Ok(cached.rows);
        }
        Ok(self.cached.entry(node.address()).or_insert(cached).rows.clone())
    }
}
