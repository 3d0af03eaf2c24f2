//! Some rows in a temporary file, as an Arrow stream.

use std::ops::Range;
use std::sync::Arc;

use pipeframe_plan::Result;
use polars::prelude::{self as pl, SerReader, SerWriter};

use crate::columns::Batch;
use crate::context::disk::SpillFile;
use crate::fault::from_polars;

#[derive(Clone)]
pub struct Block {
    file: Arc<SpillFile>,
    place: Range<u64>,
    pub rows: usize,
}

impl Block {
    pub fn write(file: &Arc<SpillFile>, batch: Batch) -> Result<Self> {
        let (rows, batch) = (batch.rows, batch.compacted());
        let mut bytes = Vec::with_capacity(batch.bytes() + 512 * (batch.columns.len() + 1));
        let mut writer = pl::IpcStreamWriter::new(&mut bytes).with_compat_level(pl::CompatLevel::newest());
        writer.finish(&mut batch.into_polars()?).map_err(from_polars)?;
        Ok(Self { file: file.clone(), place: file.append(&bytes)?, rows })
    }

    /// `no_rows` has the columns that were written.
    pub fn read(&self, no_rows: &Batch) -> Result<Batch> {
        let reader = pl::IpcStreamReader::new(std::io::Cursor::new(self.file.read(self.place.clone())?));
        let frame = reader.set_rechunk(false).finish().map_err(from_polars)?;
        Ok(Batch::from_polars(&frame, no_rows.columns.keys().copied()))
    }

    pub fn bytes(&self) -> usize {
        (self.place.end - self.place.start) as usize
    }
}

/// The rows of `blocks` in turn, with each column in one chunk.
pub fn read_all<'a>(blocks: impl IntoIterator<Item = &'a Block>, no_rows: &Batch) -> Result<Batch> {
    let mut all = no_rows.clone();
    for block in blocks {
        crate::context::checkpoint();
        all.append(&block.read(no_rows)?)?;
    }
    Ok(all.rechunked())
}

/// `batch` in slices of about `bytes`.
pub fn slices(batch: &Batch, bytes: usize) -> impl Iterator<Item = Batch> {
    let rows = rows_in(batch, bytes);
    (0..batch.rows).step_by(rows).map(move |start| batch.slice(start, rows))
}

/// About how many rows of `batch` take `bytes`; at least one.
pub fn rows_in(batch: &Batch, bytes: usize) -> usize {
    (bytes / batch.bytes().div_ceil(batch.rows.max(1)).max(1)).max(1)
}

/// `blocks` in consecutive groups, each of which is complete once it has `bytes`.
pub fn grouped(blocks: &[Block], bytes: usize) -> Vec<&[Block]> {
    let mut so_far = 0;
    let is_last = |block: &Block| {
        so_far = if so_far >= bytes { 0 } else { so_far } + block.bytes();
        so_far >= bytes
    };
    let ends: Vec<usize> = (1..).zip(blocks.iter().map(is_last)).filter(|it| it.1).map(|it| it.0).collect();
    let bounds = Vec::from_iter([0].into_iter().chain(ends).chain([blocks.len()]));
    bounds.windows(2).map(|group| &blocks[group[0]..group[1]]).filter(|group| !group.is_empty()).collect()
}
