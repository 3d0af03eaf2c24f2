//! Deals rows into partitions on disk by the hash of their keys, until each partition fits in memory or has only one key.

use std::sync::Arc;

use pipeframe_plan::Result;
use pipeframe_plan::logical::typed::{ColumnId, Typed};
use polars::prelude::{self as pl, IdxSize};

use super::block::{self, Block};
use super::{Sink, Sizes, spool};
use crate::columns::Batch;
use crate::columns::cells::numbers;
use crate::columns::keys::hashes;
use crate::context::disk::SpillFile;
use crate::context::{self, parallel, scratch};
use crate::exec::rows::{Overhead, ReadAhead, Rows};
use crate::fault::Fault;
use crate::host::SharedHost;

/// An input to be dealt.
pub struct Side {
    pub rows: Rows,
    /// Each is a column.
    pub keys: Vec<Typed>,
    /// The column in which to number the rows, so that their order can be restored.
    pub number: Option<ColumnId>,
}

/// The rows of one side in one partition, in their order.
#[derive(Clone)]
pub struct Part {
    pub no_rows: Batch,
    blocks: Vec<Block>,
    /// The least and the greatest hash.
    hashes: Option<(u64, u64)>,
}

impl Part {
    pub fn load(&self) -> Result<Batch> {
        block::read_all(&self.blocks, &self.no_rows)
    }

    pub fn rows(&self) -> Result<Rows> {
        spool::source(&self.blocks, self.no_rows.clone())
    }

    /// Consecutive parts of it, for each of which an operator needs about `memory`.
    pub fn cut(&self, overhead: Overhead, memory: usize) -> Vec<Self> {
        let bytes = self.bytes().div_ceil(self.memory(overhead).div_ceil(memory).max(1));
        let part =
            |blocks: &[Block]| Self { no_rows: self.no_rows.clone(), blocks: blocks.to_vec(), hashes: self.hashes };
        block::grouped(&self.blocks, bytes).into_iter().map(part).collect()
    }

    pub fn emptied(&self) -> Self {
        Self { no_rows: self.no_rows.clone(), blocks: Vec::new(), hashes: None }
    }

    pub fn is_empty(&self) -> bool {
        self.blocks.is_empty()
    }

    /// What an operator needs to load it and work on it.
    pub fn memory(&self, overhead: Overhead) -> usize {
        let rows: usize = self.blocks.iter().map(|block| block.rows).sum();
        self.bytes() * (1 + overhead.copies.max(1)) + rows * overhead.bytes_per_row
    }

    fn bytes(&self) -> usize {
        self.blocks.iter().map(Block::bytes).sum()
    }

    fn has_one_key(&self) -> bool {
        self.hashes.is_none_or(|(least, greatest)| least == greatest)
    }
}

/// Runs an operator whose result for some keys depends on no other rows. `small` gives it for rows in memory, on any
/// thread, and `large` for the rows of one key that do not fit. Both keep the column `side.number`, if there is one.
pub fn by_keys(
    side: Side,
    overhead: Overhead,
    host: &SharedHost,
    small: impl Fn(Batch) -> Result<Batch> + Sync,
    large: impl Fn(Rows) -> Result<Rows>,
) -> Result<Rows> {
    let (sizes, number, context) = (Sizes::now(), side.number, context::current());
    let memory = sizes.memory / crate::threads();
    let parts: Vec<Part> = partitions([side], overhead, sizes, host)?.into_iter().map(|[part]| part).collect();
    let mut sink = Sink::new(small(parts[0].no_rows.clone())?, number.as_slice(), sizes);
    let (fitting, others): (Vec<_>, Vec<_>) = parts.into_iter().partition(|part| part.memory(overhead) <= memory);
    for parts in fitting.chunks(crate::threads()) {
        let _room = scratch(parts.iter().map(|part| part.memory(overhead)).sum())?;
        let results: Result<Vec<_>> = parallel::map(parts, |part| small(part.load()?));
        results?.into_iter().try_for_each(|result| sink.push(result))?;
    }
    for part in others {
        let mark = context.kept();
        large(part.rows()?)?.stream(ReadAhead::Ample, host, |batch| sink.push(batch))?;
        context.settle(mark);
    }
    sink.finish()
}

/// At least one partition, with a part of each side. The last side's part fits a thread's share of `sizes`, or has one key.
pub fn partitions<const N: usize>(
    sides: [Side; N],
    overhead: Overhead,
    sizes: Sizes,
    host: &SharedHost,
) -> Result<Vec<[Part; N]>> {
    let widths = sides.iter().map(|side| Ok(side.rows.no_rows()?.columns.len())).collect::<Result<Vec<_>>>()?;
    let sizes = sizes.for_columns(widths.into_iter().max().unwrap_or(0));
    let keys = sides.each_ref().map(|side| side.keys.clone());
    let (mut done, mut pending) = (Vec::new(), vec![Vec::from(sides)]);
    while !pending.is_empty() {
        let (file, hasher) = (SpillFile::create()?, pl::PlRandomState::default());
        for sides in std::mem::take(&mut pending) {
            let dealt = sides.into_iter().map(|side| Ok(deal(side, &file, &hasher, sizes, host)?.into_iter()));
            let mut dealt = dealt.collect::<Result<Vec<_>>>()?;
            for _ in 0..sizes.ways {
                let parts: [Part; N] = std::array::from_fn(|side| dealt[side].next().expect("each side has all parts"));
                if !done.is_empty() && parts.iter().all(Part::is_empty) {
                    continue;
                }
                if parts[N - 1].has_one_key() || parts[N - 1].memory(overhead) <= sizes.memory / crate::threads() {
                    done.push(parts);
                    continue;
                }
                let side = |(part, keys): (&Part, &Vec<Typed>)| {
                    Ok(Side { rows: part.rows()?, keys: keys.clone(), number: None })
                };
                pending.push(parts.iter().zip(&keys).map(side).collect::<Result<_>>()?);
            }
        }
    }
    Ok(done)
}

fn deal(
    side: Side,
    file: &Arc<SpillFile>,
    hasher: &pl::PlRandomState,
    sizes: Sizes,
    host: &SharedHost,
) -> Result<Vec<Part>> {
    let Side { rows, keys, number } = side;
    let numbered = |mut batch: Batch, first: usize| {
        batch.columns.extend(number.map(|id| (id, numbers((first as i64..).take(batch.rows).collect(), None))));
        batch
    };
    let no_rows = numbered(rows.no_rows()?, 0);
    let mut parts = vec![Part { no_rows: no_rows.clone(), blocks: Vec::new(), hashes: None }; sizes.ways];
    // Each thread deals a chunk, which it also copies and hashes.
    let chunk_bytes = (sizes.memory / (4 * crate::threads())).min(sizes.ways * sizes.block);
    let _room = scratch(4 * crate::threads() * chunk_bytes)?;
    let mut write = |chunks: Vec<Batch>| {
        let dealt: Result<Vec<_>> = parallel::map(chunks, |chunk| blocks_of(chunk, &keys, file, hasher, sizes.ways));
        for (at, block, (least, greatest)) in dealt?.into_iter().flatten() {
            let part: &mut Part = &mut parts[at];
            part.blocks.push(block);
            part.hashes = Some(part.hashes.map_or((least, greatest), |it| (it.0.min(least), it.1.max(greatest))));
        }
        Ok(())
    };
    let (mut chunks, mut chunk, mut bytes, mut before) = (Vec::new(), no_rows.clone(), 0, 0);
    rows.stream(ReadAhead::Ample, host, |batch| {
        for slice in block::slices(&batch, chunk_bytes / 4) {
            let slice = numbered(slice.compacted(), before);
            (bytes, before) = (bytes + slice.bytes() + slice.rows, before + slice.rows);
            chunk.append(&slice)?;
            if bytes >= chunk_bytes {
                chunks.push(std::mem::replace(&mut chunk, no_rows.clone()));
                bytes = 0;
            }
            if chunks.len() == crate::threads() {
                write(std::mem::take(&mut chunks))?;
            }
        }
        Ok(())
    })?;
    chunks.push(chunk);
    write(chunks).map(|()| parts)
}

/// For each partition that has rows of `chunk`: its number, their block, and their least and greatest hash.
type Dealt = Vec<(usize, Block, (u64, u64))>;

fn blocks_of(
    chunk: Batch,
    keys: &[Typed],
    file: &Arc<SpillFile>,
    hasher: &pl::PlRandomState,
    ways: usize,
) -> Result<Dealt> {
    let chunk = chunk.rechunked();
    let keys = Vec::from_iter(keys.iter().map(|key| chunk.computed(key)));
    let mut members: Vec<(Vec<IdxSize>, u64, u64)> = vec![(Vec::new(), u64::MAX, 0); ways];
    for (row, hash) in (0..).zip(hashes(&keys, chunk.rows, hasher).map_err(Fault::into_error)?) {
        let (rows, least, greatest) = &mut members[polars_utils::hashing::hash_to_partition(hash, ways)];
        rows.push(row);
        (*least, *greatest) = (hash.min(*least), hash.max(*greatest));
    }
    let write = |(at, (rows, least, greatest)): (usize, (Vec<IdxSize>, u64, u64))| {
        context::checkpoint();
        Ok((at, Block::write(file, chunk.take(&rows).map_err(Fault::into_error)?)?, (least, greatest)))
    };
    members.into_iter().enumerate().filter(|(_, (rows, ..))| !rows.is_empty()).map(write).collect()
}
