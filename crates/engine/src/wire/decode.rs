//! From JS's buffers to columns. JS code can call the addon with anything, so lengths and offsets are checked.

use pipeframe_plan::error::quoted;
use pipeframe_plan::logical::typed::CastMode;
use pipeframe_plan::types::scalar::Scalar;
use pipeframe_plan::types::{DataType, Name};
use pipeframe_plan::{Error, Result};
use polars::prelude::{self as pl, IntoSeries, NumericNative};
use polars_arrow::array::{BinaryArray, Utf8Array};
use polars_arrow::bitmap::Bitmap;
use polars_arrow::datatypes::ArrowDataType;
use polars_arrow::offset::OffsetsBuffer;
use polars_compute::cast::{binary_to_binview, utf8_to_utf8view};

use super::floats;
use crate::columns::Table;
use crate::columns::cells::{self, Numbers, Texts, UNNAMED, booleans, numbers, try_build};
use crate::columns::nested::{self, Lists};
use crate::fault::{Fault, Outcome};
use crate::functions::cast::cast;

/// `buffers` are the bytes of each typed array, and `None` for a null.
pub fn decode(schema: Vec<(Name, DataType)>, rows: usize, buffers: &[Option<&[u8]>]) -> Result<Table> {
    Ok(Table { columns: columns(&schema, rows, buffers)?, schema, rows, origin: None })
}

pub fn columns(schema: &[(Name, DataType)], rows: usize, buffers: &[Option<&[u8]>]) -> Result<Vec<pl::Series>> {
    read(schema, rows, buffers, false)
}

/// Like `columns`, but those of plain numbers are not copied.
///
/// # Safety
/// They, and every column that is computed from them, must be dropped before `buffers` are.
pub unsafe fn borrowed_columns(
    schema: &[(Name, DataType)],
    rows: usize,
    buffers: &[Option<&[u8]>],
) -> Result<Vec<pl::Series>> {
    read(schema, rows, buffers, true)
}

fn read(schema: &[(Name, DataType)], rows: usize, buffers: &[Option<&[u8]>], borrows: bool) -> Result<Vec<pl::Series>> {
    let mut reader = BufferReader { buffers: buffers.iter(), borrows };
    let column = |(name, data_type): &(Name, DataType)| {
        reader.column(data_type, rows).map_err(|fault| Fault { column: Some(name.clone()), ..fault }.into_error())
    };
    schema.iter().map(column).collect()
}

struct BufferReader<'a> {
    buffers: std::slice::Iter<'a, Option<&'a [u8]>>,
    borrows: bool,
}

fn misshapen() -> Fault {
    Error::internal("a column's buffers do not fit its type").into()
}

impl<'a> BufferReader<'a> {
    fn bytes(&mut self, length: usize) -> Outcome<&'a [u8]> {
        self.buffers.next().copied().flatten().and_then(|bytes| bytes.get(..length)).ok_or_else(misshapen)
    }

    fn values<T: NumericNative>(&mut self, count: usize) -> Outcome<impl Iterator<Item = T> + use<'a, T>> {
        let bytes = self.bytes(count.saturating_mul(size_of::<T>()))?;
        Ok(bytes.chunks_exact(size_of::<T>()).map(|bytes| {
            // SAFETY: the chunk has the size of a `T`, and every pattern of bits is a number.
            unsafe { bytes.as_ptr().cast::<T>().read_unaligned() }
        }))
    }

    fn numbers<T: NumericNative>(&mut self, rows: usize, validity: Option<Bitmap>) -> Outcome {
        let next = self
            .buffers
            .clone()
            .next()
            .copied()
            .flatten()
            .filter(|bytes| self.borrows && bytes.as_ptr().cast::<T>().is_aligned());
        if next.is_none() {
            return Ok(numbers(self.values::<T>(rows)?.collect(), validity));
        }
        let bytes = self.bytes(rows.saturating_mul(size_of::<T>()))?;
        // SAFETY: the bytes are aligned and hold `rows` numbers, and the caller of `borrowed_columns` keeps them alive.
        let values: &'static [T] = unsafe { std::slice::from_raw_parts(bytes.as_ptr().cast(), rows) };
        Ok(cells::of_buffer(polars_buffer::Buffer::from_static(values), validity))
    }

    fn offsets(&mut self, rows: usize) -> Outcome<OffsetsBuffer<i64>> {
        let offsets: Vec<i64> = self.values::<u32>(rows.saturating_add(1))?.map(i64::from).collect();
        OffsetsBuffer::try_from(offsets).map_err(|_| misshapen())
    }

    fn texts(&mut self, rows: usize, validity: Option<Bitmap>) -> Outcome {
        let offsets = self.offsets(rows)?;
        let bytes = self.bytes(*offsets.last() as usize)?.to_vec();
        let texts =
            Utf8Array::try_new(ArrowDataType::LargeUtf8, offsets, bytes.into(), validity).map_err(|_| misshapen())?;
        Ok(pl::StringChunked::with_chunk(UNNAMED, utf8_to_utf8view(&texts)).into_series())
    }

    /// An empty buffer before a column announces texts, whose casts fill its nulls.
    fn column(&mut self, data_type: &DataType, rows: usize) -> Outcome {
        if data_type.is_null() || !matches!(self.buffers.as_slice(), [Some([]), ..]) {
            return self.values_of(data_type, rows);
        }
        self.buffers.next();
        let parsed = cast(&self.values_of(&DataType::String, rows)?, &DataType::String, data_type, CastMode::Strict)?;
        let own = self.values_of(data_type, rows)?;
        Ok(own.zip_with(&own.is_not_null(), &parsed)?.rechunk())
    }

    fn values_of(&mut self, data_type: &DataType, rows: usize) -> Outcome {
        if data_type.is_null() {
            return Ok(pl::Series::full_null(UNNAMED, rows, &pl::DataType::Boolean));
        }
        let bits = |bytes: &[u8]| cells::flags_of(bytes, |byte| byte != 0);
        let validity = self
            .buffers
            .next()
            .ok_or_else(misshapen)?
            .map(|bytes| bytes.get(..rows).map(bits).ok_or_else(misshapen))
            .transpose()?;
        match data_type {
            DataType::Null | DataType::Boolean => Ok(booleans(bits(self.bytes(rows)?), validity)),
            DataType::Int8 => self.numbers::<i8>(rows, validity),
            DataType::Int16 => self.numbers::<i16>(rows, validity),
            DataType::Int32 => self.numbers::<i32>(rows, validity),
            DataType::UInt8 => self.numbers::<u8>(rows, validity),
            DataType::UInt16 => self.numbers::<u16>(rows, validity),
            DataType::UInt32 => self.numbers::<u32>(rows, validity),
            DataType::UInt64 => self.numbers::<u64>(rows, validity),
            DataType::BigInt => self.numbers::<i64>(rows, validity),
            DataType::Float32 => self.numbers::<f32>(rows, validity),
            DataType::Float64 => self.numbers::<f64>(rows, validity),
            DataType::Int64 => {
                let mut any_odd = false;
                let integer = |float| {
                    let (integer, is_odd) = floats::integer_of(float);
                    any_odd |= is_odd;
                    integer
                };
                let integers = self.values::<f64>(rows)?.map(integer).collect();
                if any_odd { Err(misshapen()) } else { Ok(numbers(integers, validity)) }
            }
            DataType::Date => Ok(numbers(self.values::<f64>(rows)?.map(floats::days_of).collect(), validity)),
            DataType::Datetime(_) => Ok(numbers(self.values::<f64>(rows)?.map(floats::micros_of).collect(), validity)),
            DataType::Duration => {
                let millis = self.numbers::<f64>(rows, validity)?;
                let millis = Numbers::<f64>::of(&millis);
                parsed(rows, data_type, |row| millis.get(row).map(|millis| Scalar::of(&millis.into(), data_type)))
            }
            DataType::String => self.texts(rows, validity),
            DataType::Decimal { .. } | DataType::Time => {
                let texts = self.texts(rows, validity)?;
                let texts = Texts::of(&texts);
                let wrong =
                    |text| Error::type_mismatch(format!("{} is not {}.", quoted(text), data_type.with_article()));
                parsed(rows, data_type, |row| {
                    texts.get(row).map(|text| Scalar::parse(text, data_type).ok_or_else(|| wrong(text)))
                })
            }
            DataType::Binary => {
                let offsets = self.offsets(rows)?;
                let bytes = self.bytes(*offsets.last() as usize)?.to_vec();
                let blobs = BinaryArray::try_new(ArrowDataType::LargeBinary, offsets, bytes.into(), validity)?;
                Ok(pl::BinaryChunked::with_chunk(UNNAMED, binary_to_binview(&blobs)).into_series())
            }
            DataType::List(item) => {
                let offsets = self.offsets(rows)?.to_vec();
                let row_of = |item: usize| offsets.partition_point(|&start| start as usize <= item).checked_sub(1);
                let items = self.column(item, offsets[rows] as usize).map_err(|fault| fault.with_row(row_of))?;
                Lists { offsets, items, validity }.into_column()
            }
            DataType::Struct(fields) => nested::structs(
                fields.iter().map(|(_, field)| self.column(field, rows)).collect::<Outcome<_>>()?,
                rows,
                validity,
            ),
        }
    }
}

fn parsed(rows: usize, data_type: &DataType, cell: impl Fn(usize) -> Option<Result<Scalar>>) -> Outcome {
    let integers = try_build(rows, |row| {
        Some(cell(row)?.map(|scalar| if let Scalar::Int(integer) = scalar { integer } else { 0 }))
    })?;
    Ok(integers.cast(&crate::columns::convert::physical_type(data_type))?)
}
