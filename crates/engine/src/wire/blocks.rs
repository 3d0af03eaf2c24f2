//! JS's buffers as blocks, and blocks as JS's buffers, for the types whose cells are plain.

use std::ops::Range;

use bytemuck::Pod;
use pipeframe_plan::types::DataType;

use super::encode::{Element, Sink, write_texts};
use super::floats;
use crate::functions::blocks::{Block, Bytes, Inputs, Kernel, Register};

/// What follows a column's validity.
#[derive(Clone, Copy)]
pub enum Layout {
    Array(Element),
    Text,
}

/// The kernel from the float that JS has for a value to the value.
pub fn from_js(data_type: &DataType) -> Option<Kernel> {
    Some(match data_type {
        DataType::Int64 => Kernel::try_map(floats::integer_of),
        DataType::Date => Kernel::map(floats::days_of),
        DataType::Datetime(_) => Kernel::map(floats::micros_of),
        _ => return None,
    })
}

/// The reverse, which fails on a value that JS cannot have.
pub fn to_js(data_type: &DataType) -> Option<Kernel> {
    Some(match data_type {
        DataType::Int64 => Kernel::try_map(floats::of_integer),
        DataType::Date => Kernel::try_map(floats::of_days),
        DataType::Datetime(_) => Kernel::try_map(floats::of_micros),
        _ => return None,
    })
}

impl Layout {
    pub fn of(data_type: &DataType) -> Option<Self> {
        match data_type {
            DataType::String => Some(Self::Text),
            DataType::Boolean => Some(Self::Array(Element::Uint8)),
            DataType::Date | DataType::Datetime(_) => Some(Self::Array(Element::Float64)),
            _ => Element::of(data_type).map(Self::Array),
        }
    }

    /// Writes the `kept` cells of a block of so many rows, or all of them.
    pub fn write(self, block: &Block, rows: usize, kept: Option<&[u32]>, sink: &mut dyn Sink) -> Option<()> {
        let count = kept.map_or(rows, <[u32]>::len);
        match has_null(block, kept) {
            true => copy(block.valid, kept, sink.array(Element::Uint8, count).ok()?),
            false => sink.null().ok()?,
        }
        match self {
            Self::Array(element) => copy_cells(element, block, kept, sink.array(element, count).ok()?),
            Self::Text => {
                let (texts, row_of) = (block.values::<Bytes>(), |at: usize| kept.map_or(at, |kept| kept[at] as usize));
                let text = |row: usize| texts[if block.rows == 1 { 0 } else { row }].get();
                write_texts(count, |at| text(row_of(at)), sink).ok()?;
            }
        }
        Some(())
    }

    /// Writes them into `array` from the cell `first` on, unless one is null or they are no numbers.
    pub fn write_at(
        self,
        block: &Block,
        rows: usize,
        kept: Option<&[u32]>,
        array: &mut [u8],
        first: usize,
    ) -> Option<()> {
        let (Self::Array(element), false) = (self, has_null(block, kept)) else { return None };
        let end = first + kept.map_or(rows, <[u32]>::len);
        copy_cells(element, block, kept, array.get_mut(first * element.bytes()..end * element.bytes())?);
        Some(())
    }
}

fn has_null(block: &Block, kept: Option<&[u32]>) -> bool {
    match kept {
        _ if block.valid.is_empty() => false,
        Some(kept) => kept.iter().any(|&row| block.valid[if block.rows == 1 { 0 } else { row as usize }] == 0),
        None => block.valid.contains(&0),
    }
}

fn copy_cells(element: Element, block: &Block, kept: Option<&[u32]>, out: &mut [u8]) {
    match element.bytes() {
        1 => copy(block.bytes, kept, out),
        2 => copy(block.bytes.as_chunks::<2>().0, kept, out.as_chunks_mut().0),
        4 => copy(block.bytes.as_chunks::<4>().0, kept, out.as_chunks_mut().0),
        _ => copy(block.bytes.as_chunks::<8>().0, kept, out.as_chunks_mut().0),
    }
}

#[inline]
fn copy<T: Copy>(cells: &[T], kept: Option<&[u32]>, out: &mut [T]) {
    match (cells, kept) {
        (&[only], _) => out.fill(only),
        (_, Some(kept)) => out.iter_mut().zip(kept).for_each(|(out, &row)| *out = cells[row as usize]),
        (_, None) => out.copy_from_slice(cells),
    }
}

/// The buffers of some columns. JS code can call the addon with anything, so lengths and offsets are checked.
pub struct Buffers<'a>(Vec<Column<'a>>);

struct Column<'a> {
    layout: Layout,
    rows: usize,
    valid: &'a [u8],
    /// The values, or the offsets of texts.
    cells: &'a [u8],
    texts: &'a [u8],
}

impl<'a> Buffers<'a> {
    /// The first `single` columns have one row, and the others `rows`.
    pub fn new(layouts: &[Layout], single: usize, buffers: &[Option<&'a [u8]>], rows: usize) -> Option<Self> {
        let (mut buffers, mut columns) = (buffers.iter().copied(), Vec::with_capacity(layouts.len()));
        for (position, &layout) in layouts.iter().enumerate() {
            let rows = if position < single { 1 } else { rows };
            let valid = buffers.next()?.map_or(Some(&[][..]), |valid| valid.get(..rows))?;
            let cells = buffers.next()??;
            let texts = if matches!(layout, Layout::Text) { buffers.next()?? } else { &[] };
            columns.push(Column { layout, rows, valid, cells, texts });
        }
        Some(Self(columns))
    }
}

impl Inputs for Buffers<'_> {
    fn load<'a>(&'a self, input: usize, rows: Range<usize>, spare: &'a mut Register) -> Option<Block<'a>> {
        let column = &self.0[input];
        let rows = if column.rows == 1 { 0..1 } else { rows };
        let valid = column.valid.get(rows.clone()).unwrap_or_default();
        match column.layout {
            Layout::Array(element) => {
                let bytes = column.cells.get(rows.start * element.bytes()..rows.end * element.bytes())?;
                let is_aligned = bytes.as_ptr().addr() & (element.bytes() - 1) == 0;
                is_aligned.then_some(Block { rows: rows.len(), bytes, valid })
            }
            Layout::Text => {
                let offsets: &[u32] = cast(column.cells.get(4 * rows.start..4 * (rows.end + 1))?)?;
                for (out, ends) in spare.begin(rows.len()).iter_mut().zip(offsets.windows(2)) {
                    // SAFETY: the block borrows these buffers.
                    *out = unsafe { Bytes::new(column.texts.get(ends[0] as usize..ends[1] as usize)?) };
                }
                Some(Block { valid, ..spare.block() })
            }
        }
    }
}

fn cast<T: Pod>(bytes: &[u8]) -> Option<&[T]> {
    bytemuck::try_cast_slice(bytes).ok()
}
