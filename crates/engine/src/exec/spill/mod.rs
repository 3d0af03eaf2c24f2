//! Operators on more rows than fit in memory. Polars' sort cannot spill, and its other operators know no limit for one query.
//!
//! An operator first tries in memory. If it is refused some, it reads its input again: a sort merges sorted runs, and the
//! others deal their rows into partitions by key and take one partition at a time.

mod block;
mod merge;
mod partition;
mod sorter;
mod spool;

use pipeframe_plan::Result;
use pipeframe_plan::logical::plan::SortKey;
use pipeframe_plan::logical::typed::{ColumnId, Typed};
use pipeframe_plan::types::DataType;

pub use self::partition::{Part, Side, by_keys, partitions};
pub use self::sorter::Sorter;
pub use self::spool::Spool;
use super::lazy::Lazy;
use super::morsels;
use super::rows::{ReadAhead, Rows};
use crate::columns::Batch;
use crate::context::{self, disk};
use crate::host::SharedHost;
use crate::io::Morsels;
use crate::physical::tuning;

/// The result of `in_memory`, or of `otherwise` if that lacks memory.
pub fn in_memory_or<T>(
    rows: Rows,
    in_memory: impl FnOnce(Rows) -> Result<T>,
    otherwise: impl FnOnce(Rows) -> Result<T>,
) -> Result<T> {
    let (rows, context) = (rows.rereadable()?, context::current());
    if super::retained::is_in_place() {
        return in_memory(rows);
    }
    if tuning::always_spills() {
        return otherwise(rows);
    }
    let mark = context.kept();
    match context.capped(memory_for_operator(), || in_memory(rows.clone())) {
        Err(error) if error.is_shortage() => {
            context.settle(mark);
            otherwise(rows)
        }
        result => result,
    }
}

/// The memory that one operator may take before it spills. The rest is for those before and after it.
fn memory_for_operator() -> usize {
    const LEAST_BYTES: usize = 1 << 20;
    if disk::is_allowed() { LEAST_BYTES.max(context::current().room() / 3 * 2) } else { usize::MAX }
}

/// Rows whose morsels `read` makes from temporary files alone.
fn on_disk(
    count: usize,
    no_rows: Batch,
    read: impl Fn(usize) -> Result<Batch> + Send + Sync + 'static,
) -> Result<Rows> {
    let source = morsels::source(Morsels { count, produce: Box::new(read) }, no_rows)?;
    Ok(Rows::Lazy(Lazy { is_on_disk: true, ..source }))
}

impl Rows {
    /// The rows computed once: in memory, or on disk if they do not fit.
    pub(super) fn stored(self, host: &SharedHost) -> Result<Self> {
        let spooled = |rows: Self| {
            let mut spool = Spool::new(rows.no_rows()?);
            rows.stream(ReadAhead::Ample, host, |batch| spool.push(batch)).and_then(|()| spool.finish())
        };
        match self {
            Self::Lazy(_) => in_memory_or(self, |rows| rows.hold(host).map(Self::Held), spooled),
            rows => rows.rereadable(),
        }
    }
}

/// The sizes in which one operator spills.
#[derive(Clone, Copy)]
pub struct Sizes {
    /// The bytes that it works in.
    pub memory: usize,
    /// The bytes of a block of a sorted run.
    block: usize,
    /// How many partitions it makes at a time, and how many runs it merges.
    ways: usize,
}

impl Sizes {
    /// For an operator that begins now.
    pub fn now() -> Self {
        match tuning::always_spills() {
            true => Self { memory: 256 << 10, block: 2 << 10, ways: 4 },
            // More memory would only miss the cache more often.
            false => Self::within((context::current().room() / 2).clamp(4 << 20, 512 << 20)),
        }
    }

    /// Each column adds a header to each block, so wide rows need larger blocks, and so fewer ways.
    fn for_columns(self, columns: usize) -> Self {
        let block = self.block.max(columns * if tuning::always_spills() { 0 } else { 1 << 10 });
        Self { block, ways: (self.ways * self.block / block).max(4), ..self }
    }

    fn within(memory: usize) -> Self {
        // Each thread merges three blocks for each run, and needs three times their size for it.
        let for_blocks = memory / (9 * crate::threads());
        let ways = (for_blocks / (64 << 10)).clamp(16, 256);
        Self { memory, block: (for_blocks / ways).clamp(8 << 10, 256 << 10), ways }
    }
}

/// Where the results of partitions go: in any order, or back into that of the input.
pub enum Sink {
    Unordered(Spool),
    Ordered(Sorter),
}

impl Sink {
    /// `numbers` are the columns of row numbers that tell the order. A null comes last.
    pub fn new(no_rows: Batch, numbers: &[ColumnId], sizes: Sizes) -> Self {
        let memory = sizes.memory / 2;
        let key = |id: &ColumnId| SortKey {
            value: Typed::column(*id, DataType::Int64),
            descending: false,
            nulls_first: false,
        };
        match numbers {
            [] => Self::Unordered(Spool::within(no_rows, memory)),
            _ => Self::Ordered(Sorter::new(no_rows, numbers.iter().map(key).collect(), Sizes { memory, ..sizes })),
        }
    }

    pub fn push(&mut self, batch: Batch) -> Result<()> {
        match self {
            Self::Unordered(spool) => spool.push(batch),
            Self::Ordered(sorter) => sorter.push(batch),
        }
    }

    pub fn finish(self) -> Result<Rows> {
        match self {
            Self::Unordered(spool) => spool.finish(),
            Self::Ordered(sorter) => sorter.finish(),
        }
    }
}
