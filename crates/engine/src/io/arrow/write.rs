//! Writing the file form of Arrow IPC.

use std::sync::Arc;

use pipeframe_plan::Result;
use pipeframe_plan::protocol::files::Writing;
use polars_arrow::io::ipc::write::{Compression, FileWriter, WriteOptions};
use polars_arrow::record_batch::RecordBatch;

use super::columns::{TYPES_KEY, stored_types};
use super::export::{ArrayLayout, exported, exported_schema};
use crate::fault::from_polars;
use crate::fault::{Fault, Outcome};
use crate::io::output::{Output, compression};
use crate::io::row_stream::RowStream;

const BATCH_ROWS: usize = 128 << 10;

pub fn write(source: &RowStream, writing: &Writing, output: &mut Output) -> Result<()> {
    let known = [
        ("uncompressed", None),
        ("lz4", Some(Compression::LZ4)),
        ("zstd", Some(Compression::ZSTD(Default::default()))),
    ];
    let options = WriteOptions { compression: compression(writing.compression.as_deref(), &known)? };
    let schema = source.schema.clone();
    let fields = Arc::new(exported_schema(&schema, ArrayLayout::Classic));
    let mut writer = FileWriter::new(output, fields.clone(), None, options);
    writer.set_custom_schema_metadata(Arc::new([(TYPES_KEY.into(), stored_types(&schema).into())].into()));
    writer.start().map_err(from_polars)?;
    source.in_tables(BATCH_ROWS, |table| {
        let arrays = table.columns.iter().zip(&schema).map(|(it, (_, from))| exported(it, from, ArrayLayout::Classic));
        let arrays = arrays.collect::<Outcome<_>>().map_err(Fault::into_error)?;
        RecordBatch::try_new(table.rows, fields.clone(), arrays)
            .and_then(|batch| writer.write(&batch, None))
            .map_err(from_polars)
    })?;
    writer.finish().map_err(from_polars)
}
