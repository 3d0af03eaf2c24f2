//! Runs the step of a recursive query once for each round. What does not change between rounds is cached.

use std::collections::HashSet;
use std::sync::Arc;

use pipeframe_plan::logical::plan::Definitions;
use pipeframe_plan::logical::typed::Typed;
use pipeframe_plan::{Error, Result, limits};
use polars::prelude as pl;
use polars_core::chunked_array::ops::row_encode::encode_rows_unordered;

use super::{Execution, Rows};
use crate::columns::Batch;
use crate::context::{checkpoint, scratch};
use crate::fault::{Fault, Outcome};
use crate::physical::PhysicalNode;

impl Execution<'_> {
    /// `working` is the address of the working table.
    pub(super) fn recursion(
        &mut self,
        columns: &Definitions<Vec<Typed>>,
        working: usize,
        distinct: bool,
        inputs: &[Arc<PhysicalNode>],
    ) -> Result<Rows> {
        /// About what a row takes in `seen`, beside its cells.
        const SEEN_BYTES: usize = 80;
        let mut seen = HashSet::new();
        let mut found = |this: &mut Self, input: usize| {
            let own: Definitions = columns.iter().map(|(id, values)| (*id, values[input].clone())).collect();
            let mark = this.context.kept();
            let batch = this.run(&inputs[input])?.select(&own, this.host)?.hold(this.host)?;
            this.context.settle(mark);
            let _seen = scratch(if distinct { 2 * batch.bytes() + SEEN_BYTES * batch.rows } else { 0 })?;
            let batch = if distinct { unseen(batch, &mut seen).map_err(Fault::into_error)? } else { batch };
            // All rounds are copied into one chunk at the end.
            let bytes = 2 * batch.bytes() + if distinct { SEEN_BYTES * batch.rows } else { 0 };
            this.context.keep(bytes).map(|()| batch)
        };
        let endless = |error: Error| error.hint("Give the recursive SELECT a WHERE that ends it.");
        let mut last = found(self, 0)?;
        let mut all = last.clone();
        for round in 1.. {
            if last.rows == 0 {
                break;
            }
            limits::within(round, limits::RECURSION_ROUNDS, "rounds of a recursive query").map_err(endless)?;
            limits::within(all.rows, limits::RECURSION_ROWS, "rows of a recursive query").map_err(endless)?;
            self.working.insert(working, (columns.iter().map(|(id, _)| last.columns[id].clone()).collect(), last.rows));
            self.cached.retain(|_, cached| !cached.varies_by_round);
            last = found(self, 1)?;
            all.append(&last)?;
        }
        Ok(Rows::Held(all.rechunked()))
    }
}

/// The rows that are not in `seen`, to which they are added.
fn unseen(batch: Batch, seen: &mut HashSet<Vec<u8>>) -> Outcome<Batch> {
    let encoded = encode_rows_unordered(&batch.columns.values().cloned().map(pl::Column::from).collect::<Vec<_>>())?;
    let is_new = |row: Option<&[u8]>| {
        checkpoint();
        seen.insert(row.unwrap_or_default().to_vec())
    };
    batch.filtered(encoded.iter().map(is_new).collect())
}
