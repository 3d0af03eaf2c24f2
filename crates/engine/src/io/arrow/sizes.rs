//! Checking the sizes that Arrow IPC states. Polars makes room for a buffer before it decompresses it, so a damaged
//! size would end the process.

use arrow_format::ipc::planus::ReadAsRoot;
use arrow_format::ipc::{Block, CompressionType, MessageHeaderRef, MessageRef};
use polars::prelude::{self as pl, polars_ensure};
use polars_buffer::Buffer;

use crate::context;
use crate::fault::into_polars;
use crate::io::input::Opened;

pub fn check_blocks<'a>(opened: &Opened, blocks: impl IntoIterator<Item = &'a Block>) -> pl::PolarsResult<()> {
    for block in blocks {
        if let Some((message, _)) = message_at(opened, block.offset.cast_unsigned()) {
            let body = block.offset.saturating_add(block.meta_data_length.into()).cast_unsigned();
            check(opened, MessageRef::read_as_root(&message)?, body)?;
        }
    }
    Ok(())
}

/// Gives the number of batches.
pub fn check_stream(opened: &Opened) -> pl::PolarsResult<usize> {
    let (mut position, mut batches) = (0, 0);
    while let Some((message, body)) = message_at(opened, position) {
        let message = MessageRef::read_as_root(&message)?;
        check(opened, message, body)?;
        batches += usize::from(matches!(message.header()?, Some(MessageHeaderRef::RecordBatch(_))));
        position = body.saturating_add(message.body_length()?.cast_unsigned());
        polars_ensure!(position <= opened.size, ComputeError: "a batch lacks its end");
    }
    Ok(batches)
}

/// The bytes of a message and where they end, unless the input ends first.
fn message_at(opened: &Opened, position: u64) -> Option<(Buffer<u8>, u64)> {
    const CONTINUATION: u32 = u32::MAX;
    let word = |at: u64| Some(u32::from_le_bytes(*opened.slice(at..at.checked_add(4)?).ok()?.first_chunk()?));
    let prefix = if word(position)? == CONTINUATION { 8 } else { 4 };
    let start = position + prefix;
    let end = start + u64::from(word(start - 4).filter(|&length| length > 0)?);
    Some((opened.slice(start..end).ok()?, end))
}

/// `body` is where the message's buffers start.
fn check(opened: &Opened, message: MessageRef, body: u64) -> pl::PolarsResult<()> {
    let batch = match message.header()? {
        Some(MessageHeaderRef::RecordBatch(batch)) => Some(batch),
        Some(MessageHeaderRef::DictionaryBatch(dictionary)) => dictionary.data()?,
        _ => None,
    };
    let Some(batch) = batch else { return Ok(()) };
    let mut lengths = batch.nodes()?.into_iter().flatten().map(|node| node.length()).chain([batch.length()?]);
    polars_ensure!(lengths.all(|rows| pl::IdxSize::try_from(rows).is_ok()), ComputeError: "a column has too many rows");
    let Some(compression) = batch.compression()? else { return Ok(()) };
    // The most that each codec can make of one byte.
    let most_growth = match compression.codec()? {
        CompressionType::Lz4Frame => 1 << 8,
        CompressionType::Zstd => 1 << 15,
    };
    for buffer in batch.buffers()?.into_iter().flatten().filter(|buffer| buffer.length() != 0) {
        let start = body.saturating_add(buffer.offset().cast_unsigned());
        let stated = opened.slice(start..start.saturating_add(8)).map_err(into_polars)?;
        let stated = i64::from_le_bytes(*stated.first_chunk().expect("the slice has eight bytes"));
        let is_possible =
            (8..=opened.size.cast_signed()).contains(&buffer.length()) && stated / most_growth <= buffer.length();
        polars_ensure!(is_possible, ComputeError: "a buffer has an impossible size");
        context::current().check_room(usize::try_from(stated).unwrap_or(0)).map_err(into_polars)?;
    }
    Ok(())
}
