//! Rows that are kept in their order: in memory while they are few, and otherwise on disk.

use std::sync::Arc;

use pipeframe_plan::Result;

use super::block::{self, Block};
use super::{memory_for_operator, on_disk};
use crate::columns::Batch;
use crate::columns::footprint::Meter;
use crate::context::disk::SpillFile;
use crate::context::{Scratch, parallel};
use crate::exec::rows::Rows;
use crate::io::Morsels;
use crate::physical::tuning;

/// The bytes of a block, which becomes a morsel.
const BLOCK_BYTES: usize = 1 << 20;

pub struct Spool {
    no_rows: Batch,
    memory: usize,
    pending: Pending,
    file: Option<Arc<SpillFile>>,
    blocks: Vec<Block>,
}

#[derive(Default)]
struct Pending {
    batches: Vec<Batch>,
    meter: Meter,
    bytes: usize,
    room: Scratch,
}

impl Spool {
    pub fn new(no_rows: Batch) -> Self {
        Self::within(no_rows, if tuning::always_spills() { 0 } else { memory_for_operator() })
    }

    pub(super) fn within(no_rows: Batch, memory: usize) -> Self {
        Self { no_rows, memory, pending: Pending::default(), file: None, blocks: Vec::new() }
    }

    pub fn push(&mut self, batch: Batch) -> Result<()> {
        let (batch, pending) = (batch.only(|id| self.no_rows.columns.contains_key(id)), &mut self.pending);
        pending.bytes += pending.meter.add(batch.columns.values());
        pending.batches.push(batch);
        if pending.bytes > self.memory || pending.room.grow_to(pending.bytes).is_err() { self.flush() } else { Ok(()) }
    }

    pub fn finish(mut self) -> Result<Rows> {
        if self.file.is_none() {
            self.pending.batches.iter().try_for_each(|batch| self.no_rows.append(batch))?;
            self.pending.room.unpin();
            return Ok(Rows::Held(self.no_rows));
        }
        self.flush()?;
        source(&self.blocks, self.no_rows)
    }

    fn flush(&mut self) -> Result<()> {
        let file = self.file.take().map_or_else(SpillFile::create, Ok)?;
        let (pending, mut all) = (std::mem::take(&mut self.pending), self.no_rows.clone());
        pending.batches.iter().try_for_each(|batch| all.append(batch))?;
        let blocks: Result<Vec<_>> =
            parallel::map(block::slices(&all, BLOCK_BYTES), |it| Block::write(&file, it.rechunked()));
        self.blocks.extend(blocks?);
        // The rows are bound for the disk now, so there is no use in holding many.
        (self.file, self.memory) = (Some(file), self.memory.min(8 * BLOCK_BYTES * crate::threads()));
        Ok(())
    }
}

/// The rows of `blocks` in turn.
pub(super) fn source(blocks: &[Block], no_rows: Batch) -> Result<Rows> {
    let bytes = blocks.iter().map(Block::bytes).sum::<usize>().div_ceil(Morsels::MOST - 1).max(BLOCK_BYTES);
    let (groups, columns): (Vec<Vec<Block>>, _) =
        (block::grouped(blocks, bytes).into_iter().map(Vec::from).collect(), no_rows.clone());
    if groups.is_empty() {
        return Ok(Rows::Held(no_rows));
    }
    on_disk(groups.len(), no_rows, move |morsel| block::read_all(&groups[morsel], &columns))
}
