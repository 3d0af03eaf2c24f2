//! The pages of a column chunk, as Polars' decoder needs them.

use std::io::{Cursor, Read};
use std::ops::Range;

use parquet_format::thrift::protocol::{TCompactInputProtocol, TCompactOutputProtocol};
use parquet_format::{Encoding, PageHeader};
use polars::prelude::{self as pl, polars_ensure};
use polars_buffer::Buffer;
use polars_parquet::parquet::compression::{Compression, DecompressionContext, decompress};
use polars_parquet::parquet::read::PageMetaData;
use polars_parquet::read::{BasicDecompressor, ColumnChunkMetadata, PageReader, PhysicalType};
use polars_parquet::write::CompressedPage;

use crate::context;

/// Some writers give the offset 0 for a page that they lack.
pub fn range_of(chunk: &ColumnChunkMetadata) -> Range<u64> {
    let offsets = chunk.dictionary_page_offset().into_iter().chain([chunk.data_page_offset()]);
    let start = offsets.filter(|&offset| offset > 0).min().unwrap_or(0).cast_unsigned();
    start..start.saturating_add(chunk.compressed_size().cast_unsigned())
}

pub fn as_stored(bytes: Buffer<u8>, chunk: &ColumnChunkMetadata) -> pl::PolarsResult<BasicDecompressor> {
    checked(bytes, chunk, chunk.compression())
}

fn checked(bytes: Buffer<u8>, chunk: &ColumnChunkMetadata, codec: Compression) -> pl::PolarsResult<BasicDecompressor> {
    let about = PageMetaData::new(0, chunk.num_values(), codec, chunk.descriptor().descriptor.clone());
    let pages = || PageReader::new_with_page_meta(Cursor::new(bytes.clone()), about.clone(), Vec::new(), usize::MAX);
    // The decoder makes room for as many values as a page claims, so a damaged count would end the process.
    let mut left = Some(pages().total_num_values());
    for page in pages() {
        if let CompressedPage::Data(page) = page? {
            left = left.and_then(|left| left.checked_sub(page.num_values()));
            polars_ensure!(left.is_some(), ComputeError: "its counts of values differ");
        }
    }
    Ok(BasicDecompressor::new(pages(), Vec::new()))
}

/// The pages without compression and with plain values, for two things that Polars cannot read: gzip of several members,
/// and values of a fixed length that are split into a stream for each byte.
pub fn simplified(bytes: Buffer<u8>, chunk: &ColumnChunkMetadata) -> pl::PolarsResult<BasicDecompressor> {
    let is_affected = chunk.compression() == Compression::Gzip || width_of(chunk).is_some();
    let (mut rest, mut all) = (&bytes[..], Vec::new());
    while is_affected && !rest.is_empty() {
        if simplify_page(&mut rest, chunk, &mut all).is_none() {
            break;
        }
    }
    if rest.is_empty() { checked(all.into(), chunk, Compression::Uncompressed) } else { as_stored(bytes, chunk) }
}

fn width_of(chunk: &ColumnChunkMetadata) -> Option<usize> {
    if let PhysicalType::FixedLenByteArray(width @ 1..) = chunk.physical_type() { Some(width) } else { None }
}

/// Moves the first page of `rest` to `out`.
fn simplify_page(rest: &mut &[u8], chunk: &ColumnChunkMetadata, out: &mut Vec<u8>) -> Option<()> {
    let mut after = *rest;
    let mut header =
        PageHeader::read_from_in_protocol(&mut TCompactInputProtocol::new(&mut after, 16 * rest.len())).ok()?;
    let size = |stated: i32| usize::try_from(stated).ok();
    let (stored, length) =
        (after.split_off(..size(header.compressed_page_size)?)?, size(header.uncompressed_page_size)?);
    context::current().check_room(out.len() + length).ok()?;
    // The second version of a page leaves its levels as they are.
    let (mut levels, codec) = match &header.data_page_header_v2 {
        Some(page) => (
            size(page.definition_levels_byte_length)? + size(page.repetition_levels_byte_length)?,
            if page.is_compressed == Some(false) { Compression::Uncompressed } else { chunk.compression() },
        ),
        None => (0, chunk.compression()),
    };
    let (mut page, packed) = stored.split_at_checked(levels).map(|(levels, packed)| (levels.to_vec(), packed))?;
    match codec {
        _ if packed.is_empty() => {}
        Compression::Uncompressed => page.extend_from_slice(packed),
        Compression::Gzip => {
            _ = flate2::read::MultiGzDecoder::new(packed).take(length as u64).read_to_end(&mut page).ok()?
        }
        _ => {
            page.resize(length, 0);
            decompress(codec, packed, page.get_mut(levels..)?, &mut DecompressionContext::Unset).ok()?;
        }
    }
    let column = &chunk.descriptor().descriptor;
    let encoding = match (&mut header.data_page_header, &mut header.data_page_header_v2) {
        (Some(own), _) if own.encoding == Encoding::BYTE_STREAM_SPLIT => {
            for _ in [column.max_rep_level, column.max_def_level].into_iter().filter(|&most| most > 0) {
                levels += 4 + u32::from_le_bytes(*page.get(levels..)?.first_chunk()?) as usize;
            }
            Some(&mut own.encoding)
        }
        (_, Some(own)) if own.encoding == Encoding::BYTE_STREAM_SPLIT => Some(&mut own.encoding),
        _ => None,
    };
    if let Some((encoding, width)) = encoding.zip(width_of(chunk)) {
        let (streams, count) = (page.get(levels..)?.to_vec(), (page.len() - levels) / width);
        let joined = page[levels..].iter_mut().take(count * width).enumerate();
        joined.for_each(|(at, byte)| *byte = streams[at % width * count + at / width]);
        *encoding = Encoding::PLAIN;
    }
    (header.compressed_page_size, header.crc) =
        (Some(header.uncompressed_page_size).filter(|_| page.len() == length)?, None);
    header.write_to_out_protocol(&mut TCompactOutputProtocol::new(&mut *out)).ok()?;
    out.append(&mut page);
    *rest = after;
    Some(())
}
