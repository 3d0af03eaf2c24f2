//! Gives the rows of each input in turn.

use std::ops::Range;
use std::sync::Arc;

use pipeframe_plan::Result;
use pipeframe_plan::logical::plan::Definitions;
use polars::prelude as pl;

use super::lazy::{Excerpts, Lazy};
use super::project::compiled;
use super::rows::{Rows, SLICE_ROWS};
use super::{Execution, morsels};
use crate::columns::Batch;
use crate::fault::{Fault, Outcome, from_polars};
use crate::io::Morsels;
use crate::physical::PhysicalNode;

impl Execution<'_> {
    pub(super) fn union(&mut self, projections: &[Vec<Definitions>], node: &PhysicalNode) -> Result<Rows> {
        let mut parts: Vec<Rows> = Vec::new();
        for (input, projections) in node.inputs.iter().zip(projections) {
            let rows = self.run(input)?;
            let own = match &projections[..] {
                [only] => vec![rows.select(only, self.host)?],
                _ => match rows.stored(self.host)? {
                    Rows::Held(batch) => self.repeated(batch, projections, node)?,
                    spilled => {
                        projections.iter().map(|it| spilled.clone().select(it, self.host)).collect::<Result<_>>()?
                    }
                },
            };
            for part in own {
                match (parts.last_mut(), part.only(|id| node.columns.contains(id))) {
                    (_, Rows::Held(Batch { rows: 0, .. })) => {}
                    (Some(Rows::Held(last)), Rows::Held(next)) => last.append(&next)?,
                    (_, part) => parts.push(part),
                }
            }
        }
        if parts.len() <= 1 {
            return Ok(parts.pop().unwrap_or_else(|| Rows::Held(self.no_rows(node))));
        }
        let parts = parts.into_iter().map(Rows::lazy).collect::<Result<Vec<Lazy>>>()?;
        let frames: Vec<pl::LazyFrame> = parts.iter().map(Lazy::selected).collect();
        let frame = pl::concat(frames, pl::UnionArgs::default()).map_err(from_polars)?;
        let depth = parts.iter().map(|part| part.depth).max().unwrap_or(0) + 1;
        let excerpts = parts.iter().map(|part| part.clone().narrowed().excerpts).collect::<Option<_>>().map(in_turn);
        let held = parts.into_iter().flat_map(|part| part.held).collect();
        Ok(Rows::Lazy(Lazy { depth, excerpts, held, ..Lazy::new(frame, node.columns.clone()) }))
    }

    /// The rows of `batch` under each projection. Many rows are one source, which computes a slice when it is wanted.
    fn repeated(&self, batch: Batch, projections: &[Definitions], node: &PhysicalNode) -> Result<Vec<Rows>> {
        let mut values = projections.iter().flatten().map(|(_, value)| value);
        let slices = batch.rows.div_ceil(SLICE_ROWS);
        let only_renames = values.clone().all(|value| value.as_column().is_some());
        if Rows::Held(batch.clone()).is_few()
            || only_renames
            || slices * projections.len() > Morsels::MOST
            || values.any(|value| value.traits.calls_udf)
        {
            let read = |columns: &Definitions| {
                let ids = columns.iter().flat_map(|(_, value)| value.columns());
                Batch { columns: ids.map(|id| (id, batch.columns[&id].clone())).collect(), rows: batch.rows }
            };
            return projections.iter().map(|columns| Rows::Held(read(columns)).select(columns, self.host)).collect();
        }
        let (programs, host): (Vec<_>, _) =
            (projections.iter().map(|columns| compiled(columns)).collect(), self.host.clone());
        let produce = move |morsel: usize| {
            let (programs, start) = (&programs[morsel / slices], morsel % slices * SLICE_ROWS);
            let ids = programs.iter().flat_map(|(_, program)| program.node.columns());
            let read = Batch { columns: ids.map(|id| (id, batch.columns[&id].clone())).collect(), rows: batch.rows };
            let slice = read.slice(start, SLICE_ROWS);
            let columns = programs.iter().map(|(id, program)| Ok((*id, program.run(&slice, &*host)?)));
            let columns = columns
                .collect::<Outcome<_>>()
                .map_err(|fault: Fault| fault.with_row(|row| Some(start + row)).into_error())?;
            Ok(Batch { columns, rows: slice.rows })
        };
        let parts = Morsels { count: slices * projections.len(), produce: Box::new(produce) };
        Ok(vec![Rows::Lazy(morsels::source(parts, self.no_rows(node))?)])
    }
}

/// The morsels of each of `parts` in turn.
fn in_turn(parts: Vec<Excerpts>) -> Excerpts {
    let morsels = parts.iter().map(|part| part.morsels).sum();
    let frame = move |wanted: Range<usize>| {
        let starts = parts.iter().scan(0, |start, part| Some(std::mem::replace(start, *start + part.morsels)));
        let own = |(part, start): (&Excerpts, usize)| {
            let own = wanted.start.saturating_sub(start)..wanted.end.saturating_sub(start).min(part.morsels);
            (!own.is_empty()).then(|| (part.frame)(own))
        };
        let frames = Vec::from_iter(parts.iter().zip(starts).filter_map(own));
        pl::concat(frames, pl::UnionArgs::default()).expect("an excerpt has a morsel")
    };
    Excerpts { morsels, frame: Arc::new(frame) }
}
