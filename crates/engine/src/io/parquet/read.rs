//! Reading Parquet: only the columns that a query needs, of the row groups that its filter may match.

use std::sync::Arc;

use pipeframe_plan::Result;
use pipeframe_plan::logical::source::ColumnStatistics;
use pipeframe_plan::types::{DataType, Name};
use polars::prelude::{self as pl, polars_ensure};
use polars_arrow::datatypes::{ArrowDataType, ArrowSchema, TimeUnit};
use polars_parquet::read::schema::{SchemaInferenceOptions, infer_schema_with_options};
use polars_parquet::read::{
    FileMetadata, ParquetType, PrimitiveConvertedType, PrimitiveLogicalType, RowGroupMetadata, read_metadata,
};

use super::row_group::RowGroup;
use super::statistics::of_file;
use crate::io::arrow::{Columns, FileColumn, TYPES_KEY, guarded};
use crate::io::input::{Input, Opened};
use crate::io::parts::{Decoded, Part, Parts, Reader, Request};
use crate::io::selection::Selection;

const FORMAT: &str = "Parquet";

pub struct Parquet {
    columns: Columns,
    /// The footer of the first file when the frame was made. Only estimates use it, since the file may have changed.
    first: (Name, FileMetadata, ArrowSchema),
}

impl Parquet {
    pub fn open(input: &Input, selection: &Selection) -> Result<Self> {
        let file = File::open(input)?;
        let stored = file.metadata.key_value_metadata().iter().flatten().find(|pair| pair.key == TYPES_KEY);
        let columns =
            Columns::new(&file.fields, stored.and_then(|pair| pair.value.as_deref()), selection, &input.name)?;
        Ok(Self { columns, first: (input.name.clone(), file.metadata, file.fields) })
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
        Ok(self.first.1.num_rows)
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
            Ok(Part::new(bytes, move || {
                let (File { opened, metadata, .. }, found, request) = (&*file, &*found, &*request);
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
        guarded(&input.name, FORMAT, || {
            let metadata = read_metadata(&mut opened.cursor())?;
            // Nanoseconds would not reach the years that Spark and Impala write in this type.
            let options = SchemaInferenceOptions { int96_coerce_to_timeunit: TimeUnit::Microsecond };
            let mut fields = infer_schema_with_options(&metadata, &Some(options))?;
            for stored in metadata.schema().fields().iter().filter(|stored| is_text(stored)) {
                if let Some(field) = fields.get_mut(stored.name()) {
                    field.dtype = ArrowDataType::Utf8View;
                }
            }
            // The decoder makes room for as many rows as it is told of.
            let is_plausible = |group: &RowGroupMetadata| {
                let rows = group.num_rows();
                rows < pl::IdxSize::MAX as usize
                    && group.parquet_columns().iter().all(|chunk| chunk.num_values() >= rows as i64)
            };
            polars_ensure!(metadata.row_groups.iter().all(is_plausible), ComputeError: "its counts of rows differ");
            Ok(Self { opened, metadata, fields })
        })
    }
}

/// Whether a column holds JSON or the names of an enum, which Polars would give as bytes.
fn is_text(stored: &ParquetType) -> bool {
    let ParquetType::PrimitiveType(leaf) = stored else { return false };
    matches!(leaf.logical_type, Some(PrimitiveLogicalType::Json | PrimitiveLogicalType::Enum))
        || matches!(leaf.converted_type, Some(PrimitiveConvertedType::Json | PrimitiveConvertedType::Enum))
}
