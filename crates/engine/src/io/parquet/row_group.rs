//! Decoding one row group of a Parquet file.

use pipeframe_plan::logical::typed::ColumnId;
use polars::prelude::{self as pl, polars_ensure};
use polars_arrow::bitmap::Bitmap;
use polars_parquet::read::{
    BasicDecompressor, FileMetadata, Filter, PageReader, RowGroupMetadata, column_iter_to_arrays,
};
use polars_parquet::write::CompressedPage;

use super::statistics::{is_full, may_match};
use crate::columns::Batch;
use crate::columns::cells::{self, UNNAMED, numbers};
use crate::columns::convert::physical_type;
use crate::context::{self, checkpoint, parallel};
use crate::fault::into_polars;
use crate::io::arrow::FileColumn;
use crate::io::input::Opened;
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

    /// About what its columns take in memory, by what the file states.
    fn bytes(&self) -> usize {
        const LEAST_CELL_BYTES: usize = 4;
        let chunks =
            self.found.iter().flat_map(|it| self.group().columns_under_root_iter(&it.field.name).into_iter().flatten());
        let stated = |size: i64| usize::try_from(size).unwrap_or(0);
        let sizes = chunks
            .map(|it| stated(it.uncompressed_size()).max(stated(it.num_values()).saturating_mul(LEAST_CELL_BYTES)));
        sizes.fold(0, usize::saturating_add)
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
        let (group, found) = (self.group(), &self.found[at]);
        let (rows, dtype) = (mask.map_or(group.num_rows(), Bitmap::set_bits), physical_type(&found.data_type));
        if self.request.only_nulls.contains(&self.request.columns[at]) && is_full(group, self.metadata, found) {
            return Ok(numbers(vec![0_i8], None).cast(&dtype)?.new_from_index(0, rows));
        }
        if let Some(mask) = mask.filter(|_| dtype.is_nested()) {
            return self.column(at, None)?.filter(&cells::mask(mask.clone()));
        }
        let (mut pages, mut types) = (Vec::new(), Vec::new());
        for chunk in group.columns_under_root_iter(&found.field.name).into_iter().flatten() {
            let bytes = std::io::Cursor::new(self.opened.slice(chunk.byte_range()).map_err(into_polars)?);
            check_pages(PageReader::new(bytes.clone(), chunk, Vec::new(), usize::MAX))?;
            pages.push(BasicDecompressor::new(PageReader::new(bytes, chunk, Vec::new(), usize::MAX), Vec::new()));
            types.push(&chunk.descriptor().descriptor.primitive_type);
        }
        let wanted = mask.map_or(Filter::new_limited(rows), |mask| Filter::new_masked(mask.clone()));
        let (arrays, _) = column_iter_to_arrays(pages, types, found.field.clone(), Some(wanted))?;
        let mut column = pl::Series::new_empty(UNNAMED, &dtype);
        for array in arrays {
            column.append_owned(found.column(&*array, self.first_row + column.len()).map_err(into_polars)?)?;
        }
        polars_ensure!(column.len() == rows, ComputeError: "a column lacks rows");
        Ok(column)
    }
}

/// The decoder makes room for as many values as a page claims, so a damaged count would end the process.
fn check_pages(pages: PageReader) -> pl::PolarsResult<()> {
    let mut left = Some(pages.total_num_values());
    for page in pages {
        if let CompressedPage::Data(page) = page? {
            left = left.and_then(|left| left.checked_sub(page.num_values()));
            polars_ensure!(left.is_some(), ComputeError: "its counts of values differ");
        }
    }
    Ok(())
}
