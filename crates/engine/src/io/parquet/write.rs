//! Writing Parquet, one row group at a time, whose columns are encoded in parallel.

use pipeframe_plan::error::quoted;
use pipeframe_plan::protocol::files::Writing;
use pipeframe_plan::types::DataType;
use pipeframe_plan::{Error, Result};
use polars::prelude as pl;
use polars_io::parquet::write::get_encodings;
use polars_parquet::read::{ParquetError, fallible_streaming_iterator};
use polars_parquet::write::{
    CompressedPage, CompressionOptions, Compressor, DynIter, DynStreamingIterator, FileWriter, KeyValue,
    StatisticsOptions, Version, WriteOptions, array_to_columns,
};

use super::statistics::recordable;
use crate::context::{self, parallel};
use crate::fault::{Fault, Outcome, from_polars};
use crate::io::arrow::{ArrayLayout, TYPES_KEY, exported, exported_schema, stored_types};
use crate::io::output::{Output, compression};
use crate::io::row_stream::RowStream;

const GROUP_ROWS: usize = 256 << 10;
/// About what Polars keeps of each column of each row group, until it writes the footer.
const FOOTER_BYTES: usize = 2 << 10;

pub fn write(source: &RowStream, writing: &Writing, output: &mut Output) -> Result<()> {
    let known = [
        ("zstd", CompressionOptions::Zstd(None)),
        ("snappy", CompressionOptions::Snappy),
        ("gzip", CompressionOptions::Gzip(None)),
        ("lz4", CompressionOptions::Lz4Raw),
        ("uncompressed", CompressionOptions::Uncompressed),
    ];
    let options = WriteOptions {
        compression: compression(writing.compression.as_deref(), &known)?,
        statistics: StatisticsOptions::default(),
        version: Version::V1,
        data_page_size: None,
    };
    let schema = source.schema.clone();
    if let Some((name, _)) = schema.iter().find(|(_, data_type)| has_empty_struct(data_type)) {
        let problem = format!("Parquet cannot hold a struct without fields. Drop column {}.", quoted(name));
        return Err(Error::unsupported(problem));
    }
    let fields = exported_schema(&schema, ArrayLayout::Views);
    let encodings = get_encodings(&fields);
    let mut writer = FileWriter::try_new(output, fields, options).map_err(from_polars)?;
    let types = writer.parquet_schema().fields().to_vec();
    // A nested column has several leaves, each with its own pages.
    let leaves = |(at, column): (usize, &pl::Series)| -> Outcome<Vec<Vec<CompressedPage>>> {
        let array = exported(column, &schema[at].1, ArrayLayout::Views)?;
        let options = WriteOptions { statistics: recordable(column, &schema[at].1)?, ..options };
        let compressed = |pages: DynIter<'static, pl::PolarsResult<_>>| {
            let pages = pages.map(|page| page.map_err(|error| ParquetError::FeatureNotSupported(error.to_string())));
            let pages = Compressor::new_from_vec(pages, options.compression, Vec::new());
            Ok(pages.collect::<Result<_, _>>().map_err(pl::PolarsError::from)?)
        };
        array_to_columns(array, types[at].clone(), options, &encodings[at])?.into_iter().map(compressed).collect()
    };
    source.in_tables(GROUP_ROWS, |table| {
        let columns: Outcome<Vec<_>> = parallel::map(table.columns.iter().enumerate(), leaves);
        let columns = columns.map_err(Fault::into_error)?;
        context::current()
            .keep(columns.iter().map(Vec::len).sum::<usize>() * FOOTER_BYTES)
            .map_err(|error| error.in_operator("Write"))?;
        let group = columns.iter().flatten().map(|pages| {
            Ok(DynStreamingIterator::new(fallible_streaming_iterator::convert(pages.iter().map(pl::PolarsResult::Ok))))
        });
        writer.write(table.rows as u64, DynIter::new(group)).map_err(from_polars)
    })?;
    // Told of views, pyarrow would make arrays that few of its functions take.
    let arrow_schema = polars_parquet::write::schema_to_metadata_key(&exported_schema(&schema, ArrayLayout::Classic));
    let ours = KeyValue { key: TYPES_KEY.to_owned(), value: Some(stored_types(&schema)) };
    writer.end(Some(vec![arrow_schema, ours])).map(drop).map_err(from_polars)
}

fn has_empty_struct(data_type: &DataType) -> bool {
    match data_type {
        DataType::List(item) => has_empty_struct(item),
        DataType::Struct(fields) => fields.is_empty() || fields.iter().any(|(_, field)| has_empty_struct(field)),
        _ => false,
    }
}
