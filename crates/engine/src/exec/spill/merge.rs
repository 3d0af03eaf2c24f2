//! Sorted runs as the morsels of one sorted stream, each of which any thread can make by itself.
//!
//! The first row of each block is a *fence*. Some of the fences, in their sorted order, cut the result into morsels. A morsel
//! reads the blocks that can have rows between its two cuts, keeps those rows and sorts them. Of equal rows, those of an
//! earlier run come first.

use pipeframe_plan::Result;
use pipeframe_plan::logical::plan::SortKey;
use polars::prelude::IdxSize;

use super::Sizes;
use super::block::{self, Block};
use crate::columns::Batch;
use crate::columns::keys::SortKeys;
use crate::fault::Fault;
use crate::io::Morsels;

pub struct Run {
    pub blocks: Vec<Block>,
    /// The keys of each block's first row.
    pub fences: Batch,
}

pub struct Merge {
    runs: Vec<Vec<Block>>,
    keys: Vec<SortKey>,
    no_rows: Batch,
    cuts: Vec<Cut>,
}

/// The first row of a morsel.
struct Cut {
    /// The run whose fence it is.
    run: usize,
    /// For each run, how many of its fences come before this one.
    fences_before: Vec<u32>,
}

impl Merge {
    /// There is at least one run.
    pub fn new(runs: Vec<Run>, keys: Vec<SortKey>, no_rows: Batch, sizes: Sizes) -> Result<Self> {
        let mut fences = runs[0].fences.slice(0, 0);
        runs.iter().try_for_each(|run| fences.append(&run.fences))?;
        let runs: Vec<Vec<Block>> = runs.into_iter().map(|run| run.blocks).collect();
        let blocks =
            Vec::from_iter(runs.iter().enumerate().flat_map(|(run, all)| all.iter().map(move |it| (run, it.bytes()))));
        // A morsel also reads a block of each run that begins before its cut. With three times as many of its own, that is little.
        let total: usize = blocks.iter().map(|(_, bytes)| bytes).sum();
        let morsel_bytes = (3 * runs.len() * sizes.block).max(total.div_ceil(Morsels::MOST - 1));
        let (mut cuts, mut fences_before, mut bytes) = (Vec::new(), vec![0; runs.len()], morsel_bytes);
        for fence in SortKeys::of(&fences, &keys).map_err(Fault::into_error)?.sorted_rows() {
            let (run, own_bytes) = blocks[fence as usize];
            if bytes >= morsel_bytes {
                cuts.push(Cut { run, fences_before: fences_before.clone() });
                bytes = 0;
            }
            (fences_before[run], bytes) = (fences_before[run] + 1, bytes + own_bytes);
        }
        Ok(Self { runs, keys, no_rows, cuts })
    }

    pub fn count(&self) -> usize {
        self.cuts.len()
    }

    pub fn morsel(&self, morsel: usize) -> Result<Batch> {
        let (from, to) = (&self.cuts[morsel], self.cuts.get(morsel + 1));
        // The blocks to read, the rows of each run among them, and the rows of the two cuts.
        let (mut blocks, mut spans, mut rows, mut cut_rows) = (Vec::new(), Vec::new(), 0, [0; 2]);
        for (run, all) in self.runs.iter().enumerate() {
            let first = (from.fences_before[run] as usize).saturating_sub(usize::from(run != from.run));
            let end = to.map_or(all.len(), |to| to.fences_before[run] as usize + usize::from(run == to.run));
            let start = rows;
            rows += all[first..end].iter().map(|block| block.rows).sum::<usize>();
            if run == from.run {
                cut_rows[0] = start;
            }
            if to.is_some_and(|to| run == to.run) {
                cut_rows[1] = rows - all[end - 1].rows;
            }
            blocks.extend(&all[first..end]);
            spans.push(start..rows);
        }
        let batch = block::read_all(blocks, &self.no_rows)?;
        let keys = SortKeys::of(&batch, &self.keys).map_err(Fault::into_error)?;
        let all = Vec::from_iter(0..rows as IdxSize);
        let mut order = Vec::with_capacity(rows);
        for own in spans.into_iter().map(|span| &all[span]) {
            let before = |cut: usize| {
                own.partition_point(|&row| keys.compare(row as usize, cut).then((row as usize).cmp(&cut)).is_lt())
            };
            order.extend(&own[before(cut_rows[0])..to.map_or(own.len(), |_| before(cut_rows[1]))]);
        }
        keys.sort(&mut order);
        batch.take(&order).map_err(Fault::into_error)
    }
}
