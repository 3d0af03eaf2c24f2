//! Decoding one row group of a Parquet file.

use std::ops::Range;

use pipeframe_plan::logical::typed::ColumnId;
use polars::prelude::{self as pl, polars_ensure};
use polars_arrow::bitmap::Bitmap;
use polars_buffer::Buffer;
use polars_parquet::read::{
    BasicDecompressor, ColumnChunkMetadata, FileMetadata, Filter, RowGroupMetadata, column_iter_to_arrays,
};

use super::pages;
use super::statistics::{is_full, may_match};
use crate::columns::Batch;
use crate::columns::cells::{self, UNNAMED, numbers};
use crate::columns::convert::physical_type;
use crate::context::{self, checkpoint, parallel};
use crate::fault::into_polars;
use crate::io::arrow::FileColumn;
use crate::io::opened::Opened;
use crate::io::parts::{Decoded, Request};
use crate::io::sieve::narrowed;

pub struct RowGroup<'a> {
    pub opened: &'a Opened,
    pub metadata: &'a FileMetadata,
    pub position: usize,
    pub first_row: usize,
    /// The columns of `request` in this file.
    pub found: &'a [FileColumn],
    pub request: &'a Request,
}

impl RowGroup<'_> {
    fn group(&self) -> &RowGroupMetadata {
        &self.metadata.row_groups[self.position]
    }

    pub fn decode(&self) -> pl::PolarsResult<Decoded> {
        if !may_match(self.group(), self.metadata, self.found, self.request) {
            return Ok(Decoded::default());
        }
        context::current().check_room(self.bytes()).map_err(|error| into_polars(error.in_operator("Scan")))?;
        // A cast can fail on a row, and whether it does must not depend on which sieves happen to be tried.
        if self.request.sieves.is_empty() || !self.found.iter().all(FileColumn::is_exact) {
            return self.completed(Batch::without_columns(self.group().num_rows()), None);
        }
        // Only a column that is decoded whole tells the right row in an error.
        self.sifted().or_else(|_| self.completed(Batch::without_columns(self.group().num_rows()), None))
    }

    fn chunks(&self, column: &FileColumn) -> impl Iterator<Item = &ColumnChunkMetadata> + use<'_> {
        let positions = self.group().columns_idxs_under_root_iter(&column.field.name).unwrap_or_default();
        positions.iter().map(|&at| &self.group().parquet_columns()[at])
    }

    /// The bytes that `decode` may read.
    pub fn ranges(&self) -> Vec<Range<u64>> {
        let read = (0..self.found.len()).filter(|&at| !self.is_only_counted(at));
        let ranges = read.flat_map(|at| self.chunks(&self.found[at])).map(pages::range_of);
        if may_match(self.group(), self.metadata, self.found, self.request) { ranges.collect() } else { Vec::new() }
    }

    /// Whether the query reads only that the column has no null.
    fn is_only_counted(&self, at: usize) -> bool {
        self.request.only_nulls.contains(&self.request.columns[at])
            && is_full(self.group(), self.metadata, &self.found[at])
    }

    fn bytes(&self) -> usize {
        unpacked_bytes(self.found.iter().flat_map(|column| self.chunks(column)))
    }

    fn sifted(&self) -> pl::PolarsResult<Decoded> {
        let (mut known, mut mask) = (Batch::without_columns(self.group().num_rows()), None::<Bitmap>);
        let ids = &self.request.ids;
        for sieve in &self.request.sieves {
            let spares = |id: &ColumnId| !known.columns.contains_key(id) && !sieve.columns.contains(id);
            if !ids.iter().any(spares) || !sieve.is_due() {
                continue;
            }
            for (at, id) in ids.iter().enumerate().filter(|(_, id)| sieve.columns.contains(id)) {
                if !known.columns.contains_key(id) {
                    known.columns.insert(*id, self.column(at, mask.as_ref())?);
                }
            }
            let Some(kept) = sieve.passing(&known) else { continue };
            if kept.set_bits() == 0 {
                return Ok(Decoded::default());
            }
            mask = Some(mask.map_or_else(|| kept.clone(), |mask| narrowed(&mask, &kept)));
            known = known.filtered(kept).map_err(|fault| into_polars(fault.error))?;
        }
        self.completed(known, mask.as_ref())
    }

    /// All columns for the rows of `mask`, of which `known` has some already.
    fn completed(&self, known: Batch, mask: Option<&Bitmap>) -> pl::PolarsResult<Decoded> {
        /// A thread for each group is enough, unless groups are few or large.
        const LARGE_GROUP_ROWS: usize = 500_000;
        let column = |at: usize| match self.request.ids.get(at).and_then(|id| known.columns.get(id)) {
            Some(column) => Ok(column.clone()),
            None => self.column(at, mask),
        };
        let all = 0..self.found.len();
        let columns: pl::PolarsResult<_> =
            match self.group().num_rows() * crate::threads() / self.metadata.row_groups.len() {
                LARGE_GROUP_ROWS.. => parallel::map(all, column),
                _ => all.map(column).collect(),
            };
        Ok(Decoded { columns: columns?, rows: known.rows, bad_rows: Vec::new() })
    }

    /// The column at this position of the request, in the rows of `mask` or in all.
    fn column(&self, at: usize, mask: Option<&Bitmap>) -> pl::PolarsResult<pl::Series> {
        checkpoint();
        let found = &self.found[at];
        let (rows, dtype) = (mask.map_or(self.group().num_rows(), Bitmap::set_bits), physical_type(&found.data_type));
        match mask {
            _ if found.position.is_none() => Ok(found.nulls(rows)),
            _ if self.is_only_counted(at) => Ok(numbers(vec![0_i8], None).cast(&dtype)?.new_from_index(0, rows)),
            Some(mask) if dtype.is_nested() => self.column(at, None)?.filter(&cells::mask(mask.clone())),
            _ => {
                let slice = |chunk| Ok((self.opened.slice(pages::range_of(chunk)).map_err(into_polars)?, chunk));
                let chunks = self.chunks(found).map(slice).collect::<pl::PolarsResult<Vec<_>>>()?;
                let wanted = mask.map_or(Filter::new_limited(rows), |mask| Filter::new_masked(mask.clone()));
                let arrays = |pages: fn(Buffer<u8>, &ColumnChunkMetadata) -> pl::PolarsResult<BasicDecompressor>| {
                    let types = chunks.iter().map(|(_, chunk)| &chunk.descriptor().descriptor.primitive_type).collect();
                    let pages = chunks.iter().map(|(bytes, chunk)| pages(bytes.clone(), chunk));
                    let (pages, field) = (pages.collect::<pl::PolarsResult<_>>()?, found.field.clone());
                    column_iter_to_arrays(pages, types, field, Some(wanted.clone()))
                };
                let mut column = pl::Series::new_empty(UNNAMED, &dtype);
                for array in arrays(pages::as_stored).or_else(|_| arrays(pages::simplified))?.0 {
                    column.append_owned(found.column(&*array, self.first_row + column.len()).map_err(into_polars)?)?;
                }
                polars_ensure!(column.len() == rows, ComputeError: "a column lacks rows");
                Ok(column)
            }
        }
    }
}

/// About what the chunks take in memory, by what the file states.
pub fn unpacked_bytes<'a>(chunks: impl Iterator<Item = &'a ColumnChunkMetadata>) -> usize {
    const LEAST_CELL_BYTES: usize = 4;
    let stated = |size: i64| usize::try_from(size).unwrap_or(0);
    let sizes =
        chunks.map(|it| stated(it.uncompressed_size()).max(stated(it.num_values()).saturating_mul(LEAST_CELL_BYTES)));
    sizes.fold(0, usize::saturating_add)
}
