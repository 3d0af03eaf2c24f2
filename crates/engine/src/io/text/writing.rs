//! Writing rows as lines of text, on all threads.

use std::io::Write;
use std::path::Path;

use pipeframe_plan::types::DataType;
use pipeframe_plan::types::text;
use pipeframe_plan::{Error, Result};
use polars::prelude as pl;

use crate::columns::Table;
use crate::columns::cells::{Blobs, Flags, Numbers, Texts};
use crate::context::parallel;
use crate::fault::{Fault, Outcome};
use crate::io::output::Output;
use crate::io::row_stream::RowStream;

/// Writes `start`, and then what `lines` makes of the rows, whose columns are in one chunk. `end` may change
/// the last of these texts. A path that ends in `.gz` or `.zst` is compressed.
pub fn write_lines(
    source: &RowStream,
    output: &mut Output,
    start: String,
    lines: impl Fn(&Table) -> Outcome<String> + Sync,
    end: impl Fn(&mut String),
) -> Result<()> {
    const SLICE_ROWS: usize = 8192;
    let write_all = |out: &mut dyn Write| {
        let mut last = start;
        source.in_tables(8 * SLICE_ROWS * crate::threads(), |table| {
            let text = |start| {
                let mut slice = table.slice(start, SLICE_ROWS);
                slice.columns.iter_mut().for_each(|column| *column = column.rechunk());
                lines(&slice)
            };
            let texts: Outcome<Vec<String>> = parallel::map((0..table.rows).step_by(SLICE_ROWS), text);
            let mut texts = texts.map_err(Fault::into_error)?.into_iter();
            texts
                .try_for_each(|text| out.write_all(std::mem::replace(&mut last, text).as_bytes()))
                .map_err(Error::internal)
        })?;
        end(&mut last);
        out.write_all(last.as_bytes()).map_err(Error::internal)
    };
    let extension = Path::new(output.name()).extension().and_then(|it| Some(it.to_str()?.to_ascii_lowercase()));
    match extension.as_deref() {
        Some("gz") => {
            let mut encoder = flate2::write::GzEncoder::new(output, flate2::Compression::new(3));
            write_all(&mut encoder)?;
            encoder.try_finish().map_err(Error::internal)
        }
        Some("zst") => {
            let mut encoder = zstd::Encoder::new(output, 0).map_err(Error::internal)?;
            encoder.include_checksum(true).map_err(Error::internal)?;
            write_all(&mut encoder)?;
            encoder.do_finish().map_err(Error::internal)
        }
        _ => write_all(output),
    }
}

/// Appends the cell at a row, and tells whether there was one.
pub type CellWriter<'a> = Box<dyn Fn(usize, &mut String) -> bool + 'a>;

/// Writes cells without any quoting. A list or struct has no such form, and counts as null.
pub fn plain_writer<'a>(column: &'a pl::Series, data_type: &DataType) -> CellWriter<'a> {
    fn numbers<'a, T: pl::NumericNative>(
        column: &'a pl::Series,
        write: impl Fn(&mut String, T) + 'a,
    ) -> CellWriter<'a> {
        let cells = Numbers::of(column);
        Box::new(move |row, out| cells.get(row).map(|cell| write(out, cell)).is_some())
    }
    fn integer<T: itoa::Integer>(out: &mut String, value: T) {
        out.push_str(itoa::Buffer::new().format(value));
    }
    /// A whole float keeps its `.0`, so that it reads back as one.
    fn float<T: zmij::Float + Into<f64> + Copy>(out: &mut String, value: T) {
        match value.into() {
            wide if wide.is_finite() => out.push_str(zmij::Buffer::new().format_finite(value)),
            wide => text::write_float(out, wide),
        }
    }
    match *data_type {
        DataType::Null | DataType::List(_) | DataType::Struct(_) => Box::new(|_, _| false),
        DataType::Boolean => {
            let flags = Flags::of(column);
            Box::new(move |row, out| flags.get(row).map(|it| out.push_str(if it { "true" } else { "false" })).is_some())
        }
        DataType::Int8 => numbers(column, integer::<i8>),
        DataType::Int16 => numbers(column, integer::<i16>),
        DataType::Int32 => numbers(column, integer::<i32>),
        DataType::Int64 | DataType::BigInt => numbers(column, integer::<i64>),
        DataType::UInt8 => numbers(column, integer::<u8>),
        DataType::UInt16 => numbers(column, integer::<u16>),
        DataType::UInt32 => numbers(column, integer::<u32>),
        DataType::UInt64 => numbers(column, integer::<u64>),
        DataType::Float32 => numbers(column, float::<f32>),
        DataType::Float64 => numbers(column, float::<f64>),
        DataType::Decimal { scale, .. } => numbers(column, move |out, units| text::write_decimal(out, units, scale)),
        DataType::String => {
            let texts = Texts::of(column);
            Box::new(move |row, out| texts.get(row).map(|it| out.push_str(it)).is_some())
        }
        DataType::Binary => {
            let blobs = Blobs::of(column);
            Box::new(move |row, out| blobs.get(row).map(|it| text::write_hex(out, it)).is_some())
        }
        DataType::Date => numbers(column, |out, days: i32| text::write_date(out, days.into())),
        DataType::Datetime(_) => numbers(column, |out, micros| {
            text::write_clock(out, micros, 'T');
            out.push('Z');
        }),
        DataType::Time => numbers(column, text::write_time),
        DataType::Duration => numbers(column, text::write_duration),
    }
}
