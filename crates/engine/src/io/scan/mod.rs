//! Files as the source of a plan.

mod passes;

use std::fmt;
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use pipeframe_plan::Result;
use pipeframe_plan::logical::source::ColumnStatistics;
use pipeframe_plan::protocol::files::Format;
use polars::prelude as pl;

use super::input::Input;
use super::parts::{self, Decoded, Part, Parts, Reader, Request};
use super::provider::{Scanned, TableProvider};
use crate::columns::Batch;
use crate::columns::cells::UNNAMED;
use crate::columns::convert::physical_type;
use crate::columns::footprint::Meter;
use crate::context;
use crate::host::{Host, SharedHost};

/// Files whose rows are read when a query needs them.
#[derive(Clone)]
pub struct FileScan {
    pub(super) format: Format,
    pub(super) inputs: Vec<Input>,
    pub(super) reader: Arc<dyn Reader>,
    pub(super) on_bad_row: Option<u64>,
    pub(super) runs: Arc<Mutex<Vec<Run>>>,
}

/// The files as one query sees them, however many passes it makes.
pub(super) struct Run {
    host: Weak<dyn Host>,
    inputs: Vec<Input>,
}

impl TableProvider for FileScan {
    fn describe(&self) -> String {
        format!("scan{}", self.description())
    }

    fn rows(&self) -> Option<usize> {
        self.reader.estimate_rows(&self.inputs[0]).ok().map(|rows| rows.saturating_mul(self.inputs.len()))
    }

    /// The first file's range says little of the others', since files are often cut by a key.
    fn statistics(&self, position: usize) -> ColumnStatistics {
        let (first, files) = (self.reader.statistics(position), self.inputs.len() as u64);
        let nulls = first.nulls.map(|nulls| nulls.saturating_mul(files));
        ColumnStatistics { range: first.range.filter(|_| files == 1), nulls, ..first }
    }

    fn is_in_memory(&self) -> bool {
        false
    }

    fn scan(&self, request: Request, meter: Option<Arc<AtomicU64>>, host: &SharedHost) -> Result<Scanned> {
        let parts = self.inputs.iter().map(|input| self.reader.count_parts(input)).sum::<Result<usize>>()?;
        let mut scan = self.within(host);
        scan.inputs.iter_mut().for_each(|input| input.meter.clone_from(&meter));
        if parts <= 1 {
            let ids = request.ids.clone();
            let Decoded { columns, rows, .. } = scan.load(request, host)?;
            return Ok(Scanned::Whole(Batch { columns: ids.into_iter().zip(columns).collect(), rows }));
        }
        if scan.on_bad_row.is_some() {
            // Only this thread may call JS, so the bad rows are reported in a pass of their own.
            scan.for_each(scan.parts(Arc::default()), host, |_| Ok(()))?;
        }
        passes::morsels(scan, request, parts, host).map(Scanned::Morsels)
    }
}

impl FileScan {
    /// This scan, held to the files that the query of `host` finds first.
    fn within(&self, host: &SharedHost) -> Self {
        let mut runs = self.runs.lock().unwrap_or_else(PoisonError::into_inner);
        runs.retain(|run| run.host.strong_count() > 0);
        let host = Arc::downgrade(host);
        if let Some(run) = runs.iter().find(|run| run.host.ptr_eq(&host)) {
            return Self { inputs: run.inputs.clone(), ..self.clone() };
        }
        let inputs: Vec<Input> = self.inputs.iter().map(Input::pinned).collect();
        runs.push(Run { host, inputs: inputs.clone() });
        Self { inputs, ..self.clone() }
    }

    pub(super) fn load(&self, request: Request, host: &SharedHost) -> Result<Decoded> {
        let mut all = self.no_rows(&request);
        let kept = |Part { bytes, decode }: Part<Decoded>| {
            Part::new(bytes, || {
                let rows = decode()?;
                context::current().keep(Meter::default().add(&rows.columns)).map(|()| rows)
            })
        };
        let parts = self.parts(Arc::new(request)).map(move |part| part.map(kept));
        self.for_each(Box::new(parts), host, |rows| all.append(rows))?;
        Ok(all)
    }

    fn for_each(
        &self,
        parts: Parts<Decoded>,
        host: &SharedHost,
        mut take: impl FnMut(Decoded) -> Result<()>,
    ) -> Result<()> {
        let mut progress = Progress::of(self)?;
        parts::each(parts, |mut decoded, bytes| {
            if let Some(listener) = self.on_bad_row.filter(|_| !decoded.bad_rows.is_empty()) {
                host.report(listener, std::mem::take(&mut decoded.bad_rows))?;
            }
            progress.advance(decoded.rows, bytes, host);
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

impl fmt::Debug for FileScan {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.description())
    }
}

struct Progress {
    rows: u64,
    bytes: u64,
    total_bytes: u64,
}

impl Progress {
    fn of(scan: &FileScan) -> Result<Self> {
        Ok(Self { rows: 0, bytes: 0, total_bytes: scan.inputs.iter().map(Input::size).sum::<Result<_>>()? })
    }

    fn advance(&mut self, rows: usize, bytes: u64, host: &SharedHost) {
        self.rows += rows as u64;
        self.bytes += bytes;
        // A plan that reads its source twice passes the end.
        if self.bytes <= self.total_bytes {
            host.progress(self.rows, Some(self.bytes), Some(self.total_bytes));
        }
    }
}
