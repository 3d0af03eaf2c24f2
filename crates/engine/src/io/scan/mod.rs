//! Files as the source of a plan.

mod clock;

use std::collections::HashSet;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use pipeframe_plan::functions::Operator;
use pipeframe_plan::protocol::files::Format;
use pipeframe_plan::logical::typed::{ColumnId, Op, Typed};
use pipeframe_plan::types::DataType;
use pipeframe_plan::{Result};
use pipeframe_plan::logical::plan;
use polars::prelude as pl;

use super::input::Input;
use super::parts::{self, Bound, Decoded, Parts, Reader, Request};
use crate::columns::cells::UNNAMED;
use crate::lower::{Lazy, Rows};
use crate::host::{Host, Query};
use crate::columns::convert::physical_type;
use crate::columns::Batch;

/// Files whose rows are read when a query needs them.
#[derive(Clone)]
pub struct Scan {
    pub(super) format: Format,
    pub(super) inputs: Vec<Input>,
    pub(super) reader: Arc<dyn Reader>,
    pub(super) on_bad_row: Option<u64>,
    pub(super) runs: Arc<Mutex<Vec<Run>>>,
}

/// The files as one query sees them, however many passes it makes.
pub(super) struct Run {
    query: Weak<dyn Host>,
    inputs: Vec<Input>,
}

impl Scan {
    /// The columns at these positions of the schema, under these ids. Rows for which one of `terms` is not true may be skipped.
    pub(crate) fn rows(
        &self,
        wanted: &[(usize, ColumnId)],
        terms: &[Typed],
        only_counted: &HashSet<ColumnId>,
        query: &Query,
    ) -> Result<Rows> {
        let (columns, ids): (Vec<usize>, Vec<ColumnId>) = wanted.iter().copied().unzip();
        // A term that can fail must see every row that the terms before it let through.
        let safe = terms.iter().take_while(|term| !term.traits.can_fail);
        let only_counted = wanted.iter().filter(|(_, id)| only_counted.contains(id)).map(|(at, _)| *at).collect();
        let request = Request { columns, bounds: safe.flat_map(|term| bounds(term, wanted)).collect(), only_counted };
        let parts = self.inputs.iter().map(|input| self.reader.count_parts(input)).sum::<Result<usize>>()?;
        let scan = self.within(query);
        if parts <= 1 {
            let Decoded { columns, rows, .. } = scan.load(request, query)?;
            return Ok(Rows::Held(Batch { columns: ids.into_iter().zip(columns).collect(), rows }));
        }
        if scan.on_bad_row.is_some() {
            // Only this thread may call JS, so the bad rows are reported in a pass of their own.
            scan.for_each(Request::default(), query, |_| Ok(()))?;
        }
        let frame = clock::lazy(scan, request, &ids, parts, query)?;
        Ok(Rows::Lazy(Lazy::scanned(frame, ids)))
    }

    /// This scan, held to the files that `query` finds first.
    fn within(&self, query: &Query) -> Self {
        let mut runs = self.runs.lock().unwrap_or_else(PoisonError::into_inner);
        runs.retain(|run| run.query.strong_count() > 0);
        let query = Arc::downgrade(query);
        if let Some(run) = runs.iter().find(|run| run.query.ptr_eq(&query)) {
            return Self { inputs: run.inputs.clone(), ..self.clone() };
        }
        let inputs: Vec<Input> = self.inputs.iter().map(Input::pinned).collect();
        runs.push(Run { query, inputs: inputs.clone() });
        Self { inputs, ..self.clone() }
    }

    pub(super) fn load(&self, request: Request, query: &Query) -> Result<Decoded> {
        let mut all = self.no_rows(&request);
        self.for_each(request, query, |rows| all.append(rows))?;
        Ok(all)
    }

    fn for_each(&self, request: Request, query: &Query, mut take: impl FnMut(Decoded) -> Result<()>) -> Result<()> {
        let mut progress = Progress::of(self)?;
        parts::each(self.parts(Arc::new(request)), query, |mut decoded, bytes| {
            if let Some(listener) = self.on_bad_row.filter(|_| !decoded.bad_rows.is_empty()) {
                query.report(listener, std::mem::take(&mut decoded.bad_rows))?;
            }
            progress.advance(decoded.rows, bytes, query);
            take(decoded)
        })
    }

    fn parts(&self, request: Arc<Request>) -> Parts<Decoded> {
        let reader = self.reader.clone();
        parts::chained(&self.inputs, move |input| reader.clone().parts(input, &request))
    }

    fn no_rows(&self, request: &Request) -> Decoded {
        let schema = self.reader.schema();
        let empty = |&at: &usize| pl::Series::new_empty(UNNAMED, &physical_type(&schema[at].1));
        Decoded { columns: request.columns.iter().map(empty).collect(), ..Decoded::default() }
    }

    /// The format, the files, and what was guessed about them.
    pub(super) fn description(&self) -> String {
        let more = match self.inputs.len() {
            1 => String::new(),
            files => format!(" and {} more", files - 1),
        };
        let guesses = self.reader.guesses();
        let guesses = if guesses.is_empty() { String::new() } else { format!(" (found: {})", guesses.join("; ")) };
        format!("{:?} {}{more}{guesses}", self.format, self.inputs[0].name)
    }
}

impl plan::Table for Scan {
    fn describe(&self) -> String {
        format!("scan{}", self.description())
    }

    fn estimated_rows(&self) -> Option<usize> {
        self.reader.estimate_rows(&self.inputs[0]).ok().map(|rows| rows.saturating_mul(self.inputs.len()))
    }
}

impl fmt::Debug for Scan {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.description())
    }
}

/// The comparisons of a column with a literal that `term` implies.
fn bounds(term: &Typed, wanted: &[(usize, ColumnId)]) -> Vec<Bound> {
    let bound = |column: &Typed, operator, value: &Typed| {
        let is_plain = |it: &DataType| !it.is_nested() && *it == value.data_type;
        let id = column.as_column().filter(|_| is_plain(&column.data_type))?;
        let &(column, _) = wanted.iter().find(|(_, other)| *other == id)?;
        Some(Bound { column, operator, value: value.as_literal()?.clone() })
    };
    let found = match (&term.op, &term.args[..]) {
        (&Op::Binary(operator), [left, right]) => [bound(left, operator, right), None],
        (Op::Between, [value, low, high]) => [bound(value, Operator::GtEq, low), bound(value, Operator::LtEq, high)],
        _ => [None, None],
    };
    found.into_iter().flatten().collect()
}

struct Progress {
    rows: u64,
    bytes: u64,
    total_bytes: u64,
}

impl Progress {
    fn of(scan: &Scan) -> Result<Self> {
        Ok(Self { rows: 0, bytes: 0, total_bytes: scan.inputs.iter().map(Input::size).sum::<Result<_>>()? })
    }

    fn advance(&mut self, rows: usize, bytes: u64, query: &Query) {
        self.rows += rows as u64;
        self.bytes += bytes;
        // A plan that reads its source twice passes the end.
        if self.bytes <= self.total_bytes {
            query.progress(self.rows, Some(self.bytes), Some(self.total_bytes));
        }
    }
}
