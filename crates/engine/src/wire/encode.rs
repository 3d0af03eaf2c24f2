//! From columns to JS's buffers.

use pipeframe_plan::types::DataType;
use pipeframe_plan::{Error, Result};
use polars::prelude::{self as pl, NumericNative};
use polars_arrow::array::{BinaryViewArray, BooleanArray, PrimitiveArray, Utf8ViewArray};
use polars_arrow::bitmap::Bitmap;

use super::floats;
use crate::columns::Table;
use crate::columns::cells::array;
use crate::columns::nested::Lists;
use crate::fault::{Fault, Outcome};
use crate::functions::cast::to_text;

/// The typed arrays of JS.
#[derive(Clone, Copy)]
pub enum Element {
    Int8,
    Uint8,
    Int16,
    Uint16,
    Int32,
    Uint32,
    Float32,
    Float64,
    BigInt64,
    BigUint64,
}

impl Element {
    /// The array that holds a numeric type, if there is one.
    pub fn of(data_type: &DataType) -> Option<Self> {
        Some(match data_type {
            DataType::Int8 => Self::Int8,
            DataType::Int16 => Self::Int16,
            DataType::Int32 => Self::Int32,
            DataType::UInt8 => Self::Uint8,
            DataType::UInt16 => Self::Uint16,
            DataType::UInt32 => Self::Uint32,
            DataType::UInt64 => Self::BigUint64,
            DataType::BigInt => Self::BigInt64,
            DataType::Float32 => Self::Float32,
            DataType::Int64 | DataType::Float64 => Self::Float64,
            _ => return None,
        })
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::Int8 | Self::Uint8 => 1,
            Self::Int16 | Self::Uint16 => 2,
            Self::Int32 | Self::Uint32 | Self::Float32 => 4,
            Self::Float64 | Self::BigInt64 | Self::BigUint64 => 8,
        }
    }
}

/// Takes the buffers one after another.
pub trait Sink {
    fn null(&mut self) -> Result<()>;
    /// Adds a typed array, and gives its bytes to be filled.
    fn array(&mut self, element: Element, length: usize) -> Result<&mut [u8]>;
    fn ascii(&mut self, text: &[u8]) -> Result<()>;
    fn utf16(&mut self, text: &[u16]) -> Result<()>;
}

/// The longest string of V8.
const MAX_STRING: usize = (1 << 29) - 24;

/// `first_row` is the place of `table` in the result, for messages.
pub fn encode(table: &Table, first_row: usize, sink: &mut dyn Sink) -> Result<()> {
    let mut writer = Writer(sink);
    table.schema.iter().zip(&table.columns).try_for_each(|((name, data_type), column)| {
        let placed = |fault: Fault| {
            Fault { column: Some(name.clone()), ..fault.with_row(|row| Some(first_row + row)) }.into_error()
        };
        writer.column(column, data_type).map_err(placed)
    })
}

/// The first rows of `table` whose texts make strings of a moderate size; at least one.
pub fn rows_within(mut table: Table) -> Table {
    fn bytes(column: &pl::Series) -> usize {
        match column.dtype() {
            pl::DataType::String => {
                column.str().map_or(0, |texts| texts.downcast_iter().map(|chunk| chunk.total_bytes_len()).sum())
            }
            pl::DataType::Binary => {
                column.binary().map_or(0, |blobs| blobs.downcast_iter().map(|chunk| chunk.total_bytes_len()).sum())
            }
            pl::DataType::List(_) => Lists::of(column).map_or(0, |lists| lists.items.len() + bytes(&lists.items)),
            pl::DataType::Struct(_) => {
                column.struct_().map_or(0, |parts| parts.fields_as_series().iter().map(bytes).sum())
            }
            pl::DataType::Int128 => 40 * column.len(),
            _ => 0,
        }
    }
    while table.rows > 1 && table.columns.iter().any(|column| bytes(column) > 64 << 20) {
        table = table.slice(0, table.rows / 2);
    }
    table
}

fn fill<T: NumericNative>(bytes: &mut [u8], values: impl Iterator<Item = T>) {
    bytes
        .chunks_exact_mut(size_of::<T>())
        .zip(values)
        .for_each(|(bytes, value)| bytes.copy_from_slice(value.to_le_bytes().as_ref()));
}

fn write_offsets(lengths: impl ExactSizeIterator<Item = usize>, sink: &mut dyn Sink) -> Result<usize> {
    let bytes = sink.array(Element::Uint32, lengths.len() + 1)?;
    let mut end = 0;
    for (bytes, length) in bytes.chunks_exact_mut(4).zip([0].into_iter().chain(lengths)) {
        end += length;
        bytes.copy_from_slice(&(end as u32).to_le_bytes());
    }
    pipeframe_plan::limits::within(end, MAX_STRING, "characters or items in one cell").map(|()| end)
}

/// `text` gives the UTF-8 of each row.
pub(super) fn write_texts<'a>(rows: usize, text: impl Fn(usize) -> &'a [u8], sink: &mut dyn Sink) -> Result<()> {
    let cells = || (0..rows).map(&text);
    let mut joined = Vec::with_capacity(cells().map(<[u8]>::len).sum());
    cells().for_each(|text| joined.extend_from_slice(text));
    if joined.is_ascii() {
        write_offsets(cells().map(<[u8]>::len), sink)?;
        return sink.ascii(&joined);
    }
    let mut units = Vec::with_capacity(joined.len());
    let add = |text: &[u8]| {
        let before = units.len();
        if text.is_ascii() {
            units.extend(text.iter().copied().map(u16::from))
        } else {
            units.extend(String::from_utf8_lossy(text).encode_utf16())
        }
        units.len() - before
    };
    write_offsets(cells().map(add), sink)?;
    sink.utf16(&units)
}

struct Writer<'a>(&'a mut dyn Sink);

impl Writer<'_> {
    fn values<T: NumericNative>(&mut self, element: Element, values: impl ExactSizeIterator<Item = T>) -> Result<()> {
        fill(self.0.array(element, values.len())?, values);
        Ok(())
    }

    fn bits(&mut self, bits: &Bitmap) -> Result<()> {
        self.values(Element::Uint8, bits.iter().map(u8::from))
    }

    fn same<T: NumericNative>(&mut self, element: Element, column: &pl::Series) -> Outcome<()> {
        let mut rest = self.0.array(element, column.len())?;
        for chunk in column.chunks().iter().filter_map(|chunk| chunk.as_any().downcast_ref::<PrimitiveArray<T>>()) {
            rest.split_off_mut(..chunk.values().len() * size_of::<T>())
                .into_iter()
                .for_each(|bytes| fill(bytes, chunk.values().iter().copied()));
        }
        Ok(())
    }

    /// Integers as floats, unless `convert` refuses one.
    fn limited<T: NumericNative>(
        &mut self,
        column: &pl::Series,
        convert: impl Fn(T) -> (f64, bool),
        error: impl Fn(T) -> String,
    ) -> Outcome<()> {
        let integers = array::<PrimitiveArray<T>>(column);
        let is_beyond = |value: &T| convert(*value).1;
        if integers.values().iter().fold(false, |any, value| any | is_beyond(value))
            && let Some(row) = integers.iter().position(|value| value.is_some_and(is_beyond))
        {
            return Err(Fault::at(row, Error::overflow(error(integers.value(row)))));
        }
        Ok(self.values(Element::Float64, integers.values().iter().map(|&value| convert(value).0))?)
    }

    fn texts(&mut self, column: &pl::Series) -> Outcome<()> {
        let texts = array::<Utf8ViewArray>(column);
        Ok(write_texts(texts.len(), |row| texts.get(row).unwrap_or_default().as_bytes(), self.0)?)
    }

    fn column(&mut self, column: &pl::Series, data_type: &DataType) -> Outcome<()> {
        match column.rechunk_validity().filter(|valid| valid.unset_bits() > 0) {
            _ if data_type.is_null() => return Ok(()),
            Some(valid) => self.bits(&valid)?,
            None => self.0.null()?,
        }
        // Floats, the bulk of large results, go straight from their chunks.
        let column = &if data_type.is_float() { column.clone() } else { column.rechunk() };
        let no_date = || "this time is outside the range of a JS Date. Cast it to String.".to_owned();
        match data_type {
            DataType::Null | DataType::Boolean => Ok(self.bits(array::<BooleanArray>(column).values())?),
            DataType::Int8 => self.same::<i8>(Element::Int8, column),
            DataType::Int16 => self.same::<i16>(Element::Int16, column),
            DataType::Int32 => self.same::<i32>(Element::Int32, column),
            DataType::UInt8 => self.same::<u8>(Element::Uint8, column),
            DataType::UInt16 => self.same::<u16>(Element::Uint16, column),
            DataType::UInt32 => self.same::<u32>(Element::Uint32, column),
            DataType::UInt64 => self.same::<u64>(Element::BigUint64, column),
            DataType::BigInt => self.same::<i64>(Element::BigInt64, column),
            DataType::Float32 => self.same::<f32>(Element::Float32, column),
            DataType::Float64 => self.same::<f64>(Element::Float64, column),
            DataType::Int64 => self.limited(column, floats::of_integer, |it| {
                format!("{it} is too large for a JS number. Cast it to BigInt to get a bigint.")
            }),
            DataType::Date => self.limited(column, floats::of_days, |_| no_date()),
            DataType::Datetime(_) => self.limited(column, floats::of_micros, |_| no_date()),
            DataType::Duration => Ok(self.values(
                Element::Float64,
                crate::columns::cells::values::<i64>(column).iter().map(|&micros| micros as f64 / 1000.0),
            )?),
            DataType::String => self.texts(column),
            DataType::Decimal { .. } | DataType::Time => self.texts(&to_text(column, data_type)?),
            DataType::Binary => {
                let cells = || array::<BinaryViewArray>(column).iter().map(Option::unwrap_or_default);
                let length = write_offsets(cells().map(<[u8]>::len), self.0)?;
                let mut rest = self.0.array(Element::Uint8, length)?;
                cells().for_each(|bytes| {
                    rest.split_off_mut(..bytes.len()).into_iter().for_each(|own| own.copy_from_slice(bytes))
                });
                Ok(())
            }
            DataType::List(item) => {
                let lists = Lists::of(column)?;
                write_offsets(lists.offsets.windows(2).map(|list| (list[1] - list[0]) as usize), self.0)?;
                self.column(&lists.items, item).map_err(|fault| fault.with_row(|item| Some(lists.row_of(item))))
            }
            DataType::Struct(fields) => column
                .struct_()?
                .fields_as_series()
                .iter()
                .zip(fields.iter())
                .try_for_each(|(part, (_, field))| self.column(part, field)),
        }
    }
}
