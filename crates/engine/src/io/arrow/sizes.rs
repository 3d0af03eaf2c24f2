//! Checking the sizes that Arrow IPC states. Polars makes room for a buffer before it decompresses it, so a damaged
//! size would end the process.

use arrow_format::ipc::planus::ReadAsRoot;
use arrow_format::ipc::{Block, CompressionType, MessageHeaderRef, MessageRef};
use polars::prelude::{self as pl, polars_ensure};
use polars_buffer::Buffer;

use crate::context;
use crate::fault::into_polars;
use crate::io::opened::Opened;

/// Where a batch or a dictionary lies.
pub struct Message {
    pub block: Block,
    pub is_dictionary: bool,
}

/// Gives the size of the compressed buffers, once unpacked.
pub fn check_sizes(opened: &Opened, messages: &[Message]) -> pl::PolarsResult<u64> {
    let mut unpacked = 0_u64;
    for Message { block, .. } in messages {
        if let Some((message, _)) = message_at(opened, block.offset.cast_unsigned())? {
            let body = block.offset.saturating_add(block.meta_data_length.into()).cast_unsigned();
            unpacked = unpacked.saturating_add(check(opened, MessageRef::read_as_root(&message)?, body)?);
        }
    }
    Ok(unpacked)
}

pub fn messages_of_stream(opened: &Opened) -> pl::PolarsResult<Vec<Message>> {
    let (mut position, mut messages) = (0, Vec::new());
    while let Some((message, body)) = message_at(opened, position)? {
        let message = MessageRef::read_as_root(&message)?;
        let (meta_data_length, body_length) = ((body - position) as i32, message.body_length()?);
        let block = Block { offset: position.cast_signed(), meta_data_length, body_length };
        let is_dictionary = matches!(message.header()?, Some(MessageHeaderRef::DictionaryBatch(_)));
        // The first message is the schema.
        messages.extend((position > 0).then_some(Message { block, is_dictionary }));
        position = body.saturating_add(body_length.cast_unsigned());
        polars_ensure!(position <= opened.size, ComputeError: "a batch lacks its end");
    }
    Ok(messages)
}

/// The bytes of a message and where they end, or `None` at the end of a stream, whose mark is optional.
fn message_at(opened: &Opened, position: u64) -> pl::PolarsResult<Option<(Buffer<u8>, u64)>> {
    const CONTINUATION: u32 = u32::MAX;
    if position == opened.size {
        return Ok(None);
    }
    let bytes = |start: u64, length: u64| opened.slice(start..start.saturating_add(length)).map_err(into_polars);
    let word =
        |at: u64| bytes(at, 4).map(|it| u32::from_le_bytes(*it.first_chunk().expect("the slice has four bytes")));
    let start = position.saturating_add(if word(position)? == CONTINUATION { 8 } else { 4 });
    let length = u64::from(word(start - 4)?);
    (length > 0).then(|| Ok((bytes(start, length)?, start + length))).transpose()
}

/// `body` is where the message's buffers start.
fn check(opened: &Opened, message: MessageRef, body: u64) -> pl::PolarsResult<u64> {
    let batch = match message.header()? {
        Some(MessageHeaderRef::RecordBatch(batch)) => Some(batch),
        Some(MessageHeaderRef::DictionaryBatch(dictionary)) => dictionary.data()?,
        _ => None,
    };
    let Some(batch) = batch else { return Ok(0) };
    let mut lengths = batch.nodes()?.into_iter().flatten().map(|node| node.length()).chain([batch.length()?]);
    polars_ensure!(lengths.all(|rows| pl::IdxSize::try_from(rows).is_ok()), ComputeError: "a column has too many rows");
    let Some(compression) = batch.compression()? else { return Ok(0) };
    // The most that each codec can make of one byte.
    let most_growth = match compression.codec()? {
        CompressionType::Lz4Frame => 1 << 8,
        CompressionType::Zstd => 1 << 15,
    };
    let mut unpacked = 0;
    for buffer in batch.buffers()?.into_iter().flatten().filter(|buffer| buffer.length() != 0) {
        let start = body.saturating_add(buffer.offset().cast_unsigned());
        let stated = opened.slice(start..start.saturating_add(8)).map_err(into_polars)?;
        let stated = i64::from_le_bytes(*stated.first_chunk().expect("the slice has eight bytes"));
        let is_possible =
            (8..=opened.size.cast_signed()).contains(&buffer.length()) && stated / most_growth <= buffer.length();
        polars_ensure!(is_possible, ComputeError: "a buffer has an impossible size");
        context::current().check_room(usize::try_from(stated).unwrap_or(0)).map_err(into_polars)?;
        unpacked += stated.max(buffer.length()).cast_unsigned();
    }
    Ok(unpacked)
}
