//! Tables as Arrow streams, for another engine that holds our columns in types of its own.

use std::sync::Arc;

use pipeframe_plan::types::{DataType, Name};
use pipeframe_plan::{Error, ErrorCode, Result};
use polars::prelude as pl;
use polars_arrow::io::ipc::read::{StreamReader, StreamState, read_stream_metadata};
use polars_arrow::io::ipc::write::{StreamWriter, WriteOptions};
use polars_arrow::record_batch::RecordBatch;

use super::export::{ArrayLayout, exported, exported_schema};
use super::import::imported;
use crate::columns::Table;
use crate::columns::cells::{UNNAMED, numbers};
use crate::columns::convert::physical_type;
use crate::fault::{Fault, Outcome};

const BATCH_ROWS: usize = 16 << 10;

/// Each column in the type that `carried` gives for its own, and then the rows' numbers.
pub fn numbered_stream(table: &Table, carried: fn(&DataType) -> DataType) -> Result<Vec<u8>> {
    let types = table.schema.iter().map(|(_, own)| carried(own)).chain([DataType::Int64]);
    let schema: Vec<(Name, DataType)> = types.enumerate().map(|(at, it)| (format!("s{at}").into(), it)).collect();
    let fields = Arc::new(exported_schema(&schema, ArrayLayout::Classic));
    let mut bytes = Vec::new();
    let mut write = || -> Outcome<()> {
        let mut writer = StreamWriter::new(&mut bytes, WriteOptions { compression: None });
        writer.start(&fields, None)?;
        for start in (0..table.rows.max(1)).step_by(BATCH_ROWS) {
            let Table { mut columns, rows, .. } = table.slice(start, BATCH_ROWS);
            columns.push(numbers((start..start + rows).map(|row| row as i64).collect(), None));
            let array = |(column, (_, to)): (&pl::Series, &(Name, DataType))| {
                exported(&column.cast(&physical_type(to))?, to, ArrayLayout::Classic)
            };
            let arrays = columns.iter().zip(&schema).map(array).collect::<Outcome<_>>()?;
            writer.write(&RecordBatch::try_new(rows, fields.clone(), arrays)?, None)?;
        }
        Ok(writer.finish()?)
    };
    write().map_err(Fault::into_error)?;
    Ok(bytes)
}

/// The rows of streams that lie end to end, whose first columns are those of `schema`.
pub fn table_of_streams(mut bytes: &[u8], lengths: &[usize], schema: Vec<(Name, DataType)>) -> Result<Table> {
    let columns = schema.iter().map(|(_, own)| pl::Series::new_empty(UNNAMED, &physical_type(own))).collect();
    let mut table = Table { schema, columns, rows: 0, origin: None };
    let mut read = |length: &usize| -> Outcome<()> {
        let stream = bytes.split_off(..*length).ok_or_else(|| Error::internal("a stream is cut short"))?;
        let mut stream = std::io::Cursor::new(stream);
        let metadata = read_stream_metadata(&mut stream)?;
        for state in StreamReader::new(stream, metadata, None) {
            let StreamState::Some(batch) = state? else { break };
            if batch.arrays().len() < table.columns.len() {
                return Err(Error::malformed("a column is missing.").into());
            }
            for (column, array) in table.columns.iter_mut().zip(batch.arrays()) {
                column.append_owned(imported(&**array)?.strict_cast(column.dtype())?)?;
            }
            table.rows += batch.len();
        }
        Ok(())
    };
    let unreadable = |fault: Fault| Error::new(ErrorCode::Remote, format!("the result is unreadable: {}", fault.error));
    lengths.iter().try_for_each(&mut read).map_err(unreadable)?;
    Ok(table)
}
