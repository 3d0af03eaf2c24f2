//! A stable sort of any number of rows: as many as fit are sorted and written as a run, and the runs are merged.

use std::sync::Arc;

use pipeframe_plan::Result;
use pipeframe_plan::logical::plan::SortKey;
use polars::prelude::IdxSize;

use super::block::{self, Block};
use super::merge::{Merge, Run};
use super::{Sizes, on_disk};
use crate::columns::Batch;
use crate::columns::keys::SortKeys;
use crate::context::disk::SpillFile;
use crate::context::{self, Scratch, parallel};
use crate::exec::rows::Rows;
use crate::exec::sort;
use crate::fault::Fault;

pub struct Sorter {
    no_rows: Batch,
    /// Each is a column.
    keys: Vec<SortKey>,
    sizes: Sizes,
    pending: Batch,
    /// What it takes to hold and sort `pending`.
    pending_bytes: usize,
    room: Scratch,
    file: Option<Arc<SpillFile>>,
    runs: Vec<Run>,
}

impl Sorter {
    pub fn new(no_rows: Batch, keys: Vec<SortKey>, sizes: Sizes) -> Self {
        let (pending, room, sizes) = (no_rows.clone(), Scratch::default(), sizes.for_columns(no_rows.columns.len()));
        Self { no_rows, keys, sizes, pending, pending_bytes: 0, room, file: None, runs: Vec::new() }
    }

    pub fn push(&mut self, batch: Batch) -> Result<()> {
        let batch = batch.only(|id| self.no_rows.columns.contains_key(id));
        for slice in block::slices(&batch, self.sizes.memory / 32) {
            self.pending_bytes += slice.bytes() + sort::OVERHEAD.of(&slice) + sort::text_bytes(&slice, &self.keys);
            self.pending.append(&slice.compacted())?;
            if self.pending_bytes > self.sizes.memory || self.room.grow_to(self.pending_bytes).is_err() {
                self.flush()?;
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Rows> {
        if self.runs.is_empty() {
            let order = self.order(&self.pending)?;
            self.room.unpin();
            return self.pending.take(&order).map(Rows::Held).map_err(Fault::into_error);
        }
        self.flush()?;
        self.room = Scratch::default();
        while self.runs.len() > 2 * self.sizes.ways {
            self.merge_into_fewer()?;
        }
        let merge = Merge::new(self.runs, self.keys, self.no_rows.clone(), self.sizes)?;
        on_disk(merge.count(), self.no_rows, move |morsel| merge.morsel(morsel))
    }

    fn order(&self, batch: &Batch) -> Result<Vec<IdxSize>> {
        SortKeys::of(batch, &self.keys).map(|keys| keys.sorted_rows()).map_err(Fault::into_error)
    }

    fn flush(&mut self) -> Result<()> {
        if self.pending.rows > 0 {
            let batch = std::mem::replace(&mut self.pending, self.no_rows.clone()).rechunked();
            let mut run = self.new_run()?;
            self.write(&batch, &self.order(&batch)?, &mut run)?;
            self.runs.push(run);
        }
        self.pending_bytes = 0;
        Ok(())
    }

    fn new_run(&mut self) -> Result<Run> {
        self.file = Some(self.file.take().map_or_else(SpillFile::create, Ok)?);
        let is_key = |id: &_| self.keys.iter().any(|key| key.value.as_column() == Some(*id));
        Ok(Run { blocks: Vec::new(), fences: self.no_rows.clone().only(is_key) })
    }

    /// Adds these rows of `batch` to the end of `run`.
    fn write(&self, batch: &Batch, order: &[IdxSize], run: &mut Run) -> Result<()> {
        let (file, rows) = (self.file.as_ref().expect("a run has a file"), block::rows_in(batch, self.sizes.block));
        let write = |rows: &[IdxSize]| Block::write(file, batch.take(rows).map_err(Fault::into_error)?);
        run.blocks.extend(parallel::map::<_, _, Result<Vec<_>>>(order.chunks(rows), write)?);
        let firsts = Vec::from_iter(order.iter().copied().step_by(rows));
        let keys = batch.clone().only(|id| run.fences.columns.contains_key(id));
        let fences = keys.take(&firsts).map_err(Fault::into_error)?.compacted();
        // Keys too long for a block to hold several would all stay in memory.
        context::current().check_room(self.runs.len().max(1) * fences.bytes())?;
        run.fences.append(&fences)
    }

    fn merge_into_fewer(&mut self) -> Result<()> {
        let mut runs = std::mem::take(&mut self.runs).into_iter().peekable();
        self.file = None;
        while runs.peek().is_some() {
            let some = runs.by_ref().take(self.sizes.ways).collect();
            let (merge, mut run) =
                (Merge::new(some, self.keys.clone(), self.no_rows.clone(), self.sizes)?, self.new_run()?);
            for morsels in Vec::from_iter(0..merge.count()).chunks(crate::threads()) {
                for batch in parallel::map::<_, _, Result<Vec<_>>>(morsels, |&morsel| merge.morsel(morsel))? {
                    self.write(&batch, &Vec::from_iter(0..batch.rows as IdxSize), &mut run)?;
                }
            }
            self.runs.push(run);
        }
        Ok(())
    }
}
