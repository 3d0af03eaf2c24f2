//! The rows that a writer is given.

use std::any::Any;
use std::cell::Cell;

use pipeframe_plan::Result;
use pipeframe_plan::bind::frame::Frame;
use pipeframe_plan::logical::plan::{Plan, Step};

use super::Scan;
use crate::host::{Query, from_polars, check_cancelled};
use crate::run;
use crate::columns::Table;

pub struct Source<'a> {
    pub frame: &'a Frame,
    query: &'a Query,
    /// The rows so far, unless a scan tells the progress, which it knows better.
    rows: Option<Cell<u64>>,
}

impl<'a> Source<'a> {
    pub fn new(frame: &'a Frame, query: &'a Query) -> Self {
        let is_scan = |(node, _): &(&Plan, usize)| matches!(&node.step, Step::Source { table, .. } if (&**table as &dyn Any).is::<Scan>());
        Self { frame, query, rows: (!frame.shape.plan.nodes().iter().any(is_scan)).then(Cell::default) }
    }

    /// Tells of `rows` more rows. The size of the output is known at its end.
    pub fn advance(&self, rows: usize, bytes: Option<u64>) {
        if let Some(so_far) = &self.rows {
            so_far.update(|it| it + rows as u64);
            self.query.progress(so_far.get(), bytes, bytes);
        }
    }

    /// Gives the rows to `take` in order, in tables of `most_rows`, or of fewer where they are large.
    pub fn in_tables(&self, most_rows: usize, mut take: impl FnMut(&Table) -> Result<()>) -> Result<()> {
        const MOST_BYTES: usize = 32 << 20;
        let (mut held, mut held_bytes) = (Table::default(), 0);
        let mut give = |table: &Table| {
            check_cancelled(&**self.query)?;
            take(table)?;
            self.advance(table.rows, None);
            Ok(())
        };
        run::stream(self.frame, self.query, |table| {
            let row_bytes = table.bytes().div_ceil(table.rows.max(1));
            let mut start = 0;
            while start < table.rows {
                let room = (most_rows - held.rows).min((MOST_BYTES - held_bytes).div_ceil(row_bytes.max(1)));
                let next = table.slice(start, room);
                (start, held_bytes) = (start + next.rows, held_bytes + next.rows * row_bytes);
                append(&mut held, next)?;
                if held.rows == most_rows || held_bytes >= MOST_BYTES {
                    held_bytes = 0;
                    give(&std::mem::take(&mut held))?;
                }
            }
            Ok(())
        })?;
        if held.rows > 0 { give(&held) } else { Ok(()) }
    }
}

fn append(table: &mut Table, next: Table) -> Result<()> {
    if table.rows == 0 {
        *table = next;
        return Ok(());
    }
    table.rows += next.rows;
    let mut pairs = table.columns.iter_mut().zip(next.columns);
    pairs.try_for_each(|(column, more)| column.append_owned(more).map(drop)).map_err(from_polars)
}
