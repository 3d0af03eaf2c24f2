//! Buffers that lie one after another in memory which JS uses again and again. `src/rows/mailbox.ts` has the layout.

use pipeframe_plan::types::DataType;
use pipeframe_plan::{Error, Result};

use super::encode::{Element, Sink};

/// Two Uint32s: the buffer's length in bytes, and whether it counts. For a text, they are where it begins and 1.
const HEADER_BYTES: usize = 8;

/// Adds the buffers that fill `bytes` to `buffers`.
pub fn read<'a>(mut bytes: &'a [u8], buffers: &mut Vec<Option<&'a [u8]>>) -> Option<()> {
    while let Some((header, rest)) = bytes.split_first_chunk::<HEADER_BYTES>() {
        let header = u64::from_le_bytes(*header);
        let length = header as u32 as usize;
        buffers.push((header >> 32 != 0).then_some(rest.get(..length)?));
        bytes = rest.get(length.next_multiple_of(8)..)?;
    }
    Some(())
}

/// How many buffers a column has, of the types that JS writes here.
pub fn buffers_of(data_type: &DataType) -> usize {
    match data_type {
        DataType::List(item) => 2 + buffers_of(item),
        DataType::String | DataType::Time | DataType::Decimal { .. } => 3,
        _ => 2,
    }
}

/// The texts of all columns, as one string.
pub enum Text {
    Ascii(Vec<u8>),
    Utf16(Vec<u16>),
}

pub struct Writer<'a> {
    rest: &'a mut [u8],
    pub text: Text,
}

impl<'a> Writer<'a> {
    pub fn new(bytes: &'a mut [u8]) -> Self {
        Self { rest: bytes, text: Text::Ascii(Vec::new()) }
    }

    fn next(&mut self, header: [usize; 2], bytes: usize) -> Result<&mut [u8]> {
        let own = self.rest.split_off_mut(..HEADER_BYTES + bytes.next_multiple_of(8));
        let (start, own) = own.ok_or_else(|| Error::limit("the mailbox is full."))?.split_at_mut(HEADER_BYTES);
        start.copy_from_slice(&(header[0] as u64 | (header[1] as u64) << 32).to_le_bytes());
        Ok(&mut own[..bytes])
    }

    fn begin_text(&mut self, more: usize) -> Result<()> {
        const MOST_UNITS: usize = 1 << 24;
        let start = match &self.text {
            Text::Ascii(all) => all.len(),
            Text::Utf16(all) => all.len(),
        };
        pipeframe_plan::limits::within(start + more, MOST_UNITS, "characters")?;
        self.next([start, 1], 0).map(drop)
    }
}

impl Sink for Writer<'_> {
    fn null(&mut self) -> Result<()> {
        self.next([0, 0], 0).map(drop)
    }

    fn array(&mut self, element: Element, length: usize) -> Result<&mut [u8]> {
        self.next([length * element.bytes(), 1], length * element.bytes())
    }

    fn ascii(&mut self, text: &[u8]) -> Result<()> {
        self.begin_text(text.len())?;
        match &mut self.text {
            Text::Ascii(all) => all.extend_from_slice(text),
            Text::Utf16(all) => all.extend(text.iter().copied().map(u16::from)),
        }
        Ok(())
    }

    fn utf16(&mut self, text: &[u16]) -> Result<()> {
        self.begin_text(text.len())?;
        match &mut self.text {
            Text::Ascii(all) => {
                self.text = Text::Utf16(all.iter().copied().map(u16::from).chain(text.iter().copied()).collect())
            }
            Text::Utf16(all) => all.extend_from_slice(text),
        }
        Ok(())
    }
}
