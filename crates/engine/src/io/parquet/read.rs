//! Reading Parquet: only the columns that a query needs, of the row groups that its filter may match.

use std::sync::Arc;

use pipeframe_plan::logical::source::ColumnStatistics;
use pipeframe_plan::types::{DataType, Name};
use pipeframe_plan::{Error, Result};
use polars::prelude::{self as pl, polars_ensure};
use polars_arrow::datatypes::ArrowSchema;
use polars_parquet::read::{FileMetadata, RowGroupMetadata};

use super::row_group::{RowGroup, unpacked_bytes};
use super::statistics::of_file;
use super::{footer, schema};
use crate::io::arrow::{Columns, FileColumn, FileTypes, TYPES_KEY, guarded, types_of};
use crate::io::input::Input;
use crate::io::opened::Opened;
use crate::io::parts::{Decoded, Part, Parts, Reader, Request};
use crate::io::selection::Selection;

const FORMAT: &str = "Parquet";

pub struct Parquet {
    columns: Columns,
    /// The footer of the first file when the frame was made. Only estimates use it, since the file may have changed.
    first: (Name, FileMetadata, ArrowSchema),
}

impl Parquet {
    pub fn open(inputs: &[Input], selection: &Selection) -> Result<Self> {
        let file = File::open(&inputs[0])?;
        let columns =
            Columns::new(file.types(), inputs, selection, |input| File::open(input).map(|file| file.types()))?;
        Ok(Self { columns, first: (inputs[0].name.clone(), file.metadata, file.fields) })
    }
}

impl Reader for Parquet {
    fn schema(&self) -> Vec<(Name, DataType)> {
        self.columns.schema.clone()
    }

    fn count_parts(&self, input: &Input) -> Result<usize> {
        Ok(File::open(input)?.metadata.row_groups.len())
    }

    fn estimate_rows(&self, _: &Input) -> Result<usize> {
        Ok(self.first.1.row_groups.iter().map(RowGroupMetadata::num_rows).sum())
    }

    fn statistics(&self, position: usize) -> ColumnStatistics {
        let (name, metadata, fields) = &self.first;
        let found = self.columns.find(&Request { columns: vec![position], ..Request::default() }, fields, name);
        let recorded = found.and_then(|found| guarded(name, FORMAT, || Ok(of_file(metadata, &found[0]))));
        recorded.unwrap_or_default()
    }

    fn parts(self: Arc<Self>, input: &Input, request: &Arc<Request>) -> Result<Parts<Decoded>> {
        let (file, request) = (Arc::new(File::open(input)?), request.clone());
        let found: Arc<[FileColumn]> = self.columns.find(&request, &file.fields, &input.name)?.into();
        let (groups, size) = (file.metadata.row_groups.len(), file.opened.size);
        let mut rows_before = 0;
        Ok(Box::new((0..groups).map(move |position| {
            let (file, found, request, first_row) = (file.clone(), found.clone(), request.clone(), rows_before);
            rows_before += file.metadata.row_groups[position].num_rows();
            let bytes = size / groups as u64 + if position == 0 { size % groups as u64 } else { 0 };
            let opened = file.opened.ahead(|| {
                let (File { opened, metadata, .. }, found, request) = (&*file, &*found, &*request);
                RowGroup { opened, metadata, position, first_row, found, request }.ranges()
            });
            Ok(Part::new(bytes, move || {
                let (opened, metadata, found, request) = (&*opened, &file.metadata, &*found, &*request);
                let group = RowGroup { opened, metadata, position, first_row, found, request };
                guarded(&opened.name, FORMAT, || group.decode())
            }))
        })))
    }
}

struct File {
    opened: Arc<Opened>,
    metadata: FileMetadata,
    fields: ArrowSchema,
}

impl File {
    fn open(input: &Input) -> Result<Self> {
        let opened = input.open()?;
        let (metadata, listed) = guarded(&input.name, FORMAT, || {
            let metadata = footer::read(&opened)?;
            // The decoder makes room for as many rows as it is told of.
            let is_plausible = |group: &RowGroupMetadata| {
                let rows = group.num_rows();
                rows < pl::IdxSize::MAX as usize
                    && group.parquet_columns().iter().all(|chunk| chunk.num_values() >= rows as i64)
            };
            polars_ensure!(metadata.row_groups.iter().all(is_plausible), ComputeError: "its counts of rows differ");
            let fields = schema::fields(&metadata);
            Ok((metadata, fields))
        })?;
        let (count, fields) = (listed.len(), ArrowSchema::from_iter(listed));
        if fields.len() < count {
            return Err(Error::unsupported("two of its columns have the same name.").in_file(&input.name));
        }
        input.check_unpacked(unpacked_bytes(metadata.row_groups.iter().flat_map(|it| it.parquet_columns())) as u64)?;
        Ok(Self { opened, metadata, fields })
    }

    fn types(&self) -> FileTypes {
        let stored = self.metadata.key_value_metadata().iter().flatten().find(|pair| pair.key == TYPES_KEY);
        types_of(&self.fields, stored.and_then(|pair| pair.value.as_deref()), &self.opened.name)
    }
}
