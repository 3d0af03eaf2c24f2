//! Recursive queries, which run their step once for each round.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use pipeframe_plan::logical::plan::{self, Definitions, Plan};
use pipeframe_plan::logical::typed::Typed;
use pipeframe_plan::{Result, limits};
use polars::prelude as pl;
use polars_core::chunked_array::ops::row_encode::encode_rows_unordered;

use super::{Lowering, Rows};
use crate::functions::{Fault, Outcome, cells};
use crate::columns::{Batch, Table};

impl Lowering<'_> {
    pub(super) fn recursion(
        &mut self,
        columns: &Definitions<Vec<Typed>>,
        working: &Arc<dyn plan::Table>,
        distinct: bool,
        inputs: &[Plan],
    ) -> Result<Rows> {
        let mut seen = HashSet::new();
        let mut found = |lowering: &mut Lowering, input: usize| {
            let own: Definitions = columns.iter().map(|(id, values)| (*id, values[input].clone())).collect();
            let batch = lowering.lower(&inputs[input])?.project(&own, lowering.query)?.hold(lowering.query)?;
            if distinct { unseen(&batch, &mut seen).map_err(Fault::into_error) } else { Ok(batch) }
        };
        let endless = |error: pipeframe_plan::Error| error.hint("Give the recursive SELECT a WHERE that ends it.");
        let mut last = found(self, 0)?;
        let mut all = last.clone();
        for round in 1.. {
            if last.rows == 0 {
                break;
            }
            limits::within(round, limits::RECURSION_ROUNDS, "rounds of a recursive query").map_err(endless)?;
            limits::within(all.rows, limits::RECURSION_ROWS, "rows of a recursive query").map_err(endless)?;
            let rows = Table {
                schema: Vec::new(),
                columns: columns.iter().map(|(id, _)| last.columns[id].clone()).collect(),
                rows: last.rows,
                origin: None,
            };
            let working = [&self.working[..], &[(working.clone(), rows)]].concat();
            last = found(&mut Lowering { plan: self.plan, query: self.query, waiting: HashMap::new(), working }, 1)?;
            all.append(&last)?;
        }
        all.map(all.rows, |column| Ok(column.rechunk())).map(Rows::Held).map_err(Fault::into_error)
    }
}

/// The rows that are not in `seen`, to which they are added.
fn unseen(batch: &Batch, seen: &mut HashSet<Vec<u8>>) -> Outcome<Batch> {
    let encoded = encode_rows_unordered(&batch.columns.values().cloned().map(pl::Column::from).collect::<Vec<_>>())?;
    let is_new = cells::mask(encoded.iter().map(|row| seen.insert(row.unwrap_or_default().to_vec())).collect());
    batch.map(is_new.num_trues(), |column| column.filter(&is_new))
}
