//! Reading and writing files. A reader cuts its input into parts, one after another, which any thread then decodes.
//! Only this module knows the logical types of Arrow and Polars.

mod arrow;
mod csv;
mod input;
mod json;
mod memory;
mod output;
mod parquet;
mod parts;
mod provider;
mod range;
mod replacement;
mod row_stream;
mod scan;
mod selection;
mod sieve;
mod text;

use std::sync::Arc;

use pipeframe_plan::bind::frame::Frame;
use pipeframe_plan::protocol::files::{Format, Reading, Writing};
use pipeframe_plan::{Error, ErrorCode, Result};

pub use self::arrow::{numbered_stream, table_of_streams};
use self::input::Input;
pub use self::memory::memory_source;
use self::output::Output;
pub use self::parts::Request;
use self::parts::{Reader, Sample};
pub use self::provider::{Morsels, Scanned, TableProvider, provider_of};
pub use self::row_stream::RowStream;
use self::scan::FileScan;
use self::selection::Selection;
pub use self::sieve::Sieve;
use crate::columns::Table;
use crate::context::{self, cancelled};
use crate::host::SharedHost;

/// Reads only enough to know the schema.
pub fn scan(reading: Reading) -> Result<Frame> {
    let inputs = Input::files(&reading)?;
    let scan = open(&reading, inputs, Sample::Start)?;
    let schema = scan.reader.schema();
    Frame::source(provider::source_of(scan), schema)
}

/// Reads the files, or `bytes` if there are none.
pub fn read(reading: Reading, bytes: Option<Vec<u8>>, host: &SharedHost) -> Result<Table> {
    let inputs = match bytes {
        Some(bytes) => vec![Input::bytes(bytes)],
        None => Input::files(&reading)?.into_iter().map(Input::rereadable).collect::<Result<_>>()?,
    };
    let context = context::current();
    let read_with = |sample| {
        context.release();
        let scan = open(&reading, inputs.clone(), sample)?;
        let schema = scan.reader.schema();
        let request = Request { columns: (0..schema.len()).collect(), ..Request::default() };
        let rows = scan.load(request, host)?;
        Ok(Table { schema, columns: rows.columns, rows: rows.rows, origin: Some(scan.description().into()) })
    };
    // The first rows nearly always tell the types, so the others are asked only once a value has not fitted.
    let read = || match reading.format {
        Format::Parquet | Format::Arrow => read_with(Sample::All),
        Format::Csv if reading.csv.on_bad_row.is_some() => read_with(Sample::All),
        Format::Csv | Format::Ndjson | Format::Json => match read_with(Sample::Glance) {
            Err(Error { code: ErrorCode::MalformedInput | ErrorCode::ColumnNotFound, .. }) => read_with(Sample::All),
            result => result,
        },
    };
    context.retrying(read).map_err(|error| error.in_operator("Scan"))
}

fn open(reading: &Reading, inputs: Vec<Input>, sample: Sample) -> Result<FileScan> {
    let selection = Selection::of(reading)?;
    let reader: Arc<dyn Reader> = match reading.format {
        Format::Csv => Arc::new(csv::Csv::open(&inputs, &selection, &reading.csv, sample)?),
        Format::Ndjson | Format::Json => Arc::new(json::Json::open(&inputs, &selection, reading, sample)?),
        Format::Parquet => Arc::new(parquet::Parquet::open(&inputs[0], &selection)?),
        Format::Arrow => Arc::new(arrow::Ipc::open(&inputs[0], &selection)?),
    };
    Ok(FileScan { format: reading.format, inputs, reader, on_bad_row: reading.csv.on_bad_row, runs: Arc::default() })
}

/// Replaces the file, or without a path gives the bytes.
pub fn write(rows: &RowStream, writing: &Writing) -> Result<Option<Vec<u8>>> {
    let mut output = Output::create(writing.path.as_deref())?;
    let written = match writing.format {
        Format::Csv => csv::write(rows, writing, &mut output),
        Format::Ndjson => json::write(rows, writing, &mut output),
        Format::Json => Err(Error::unsupported("a JSON document cannot be written. Use writeNdjson.")),
        Format::Parquet => parquet::write(rows, writing, &mut output),
        Format::Arrow => arrow::write(rows, writing, &mut output),
    };
    output.blame(written)?;
    rows.advance(0, Some(output.bytes));
    output.finish(|| if context::current().is_cancelled() { Err(cancelled()) } else { Ok(()) })
}
