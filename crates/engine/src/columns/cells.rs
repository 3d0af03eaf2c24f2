//! Reading and building the cells of columns.

use pipeframe_plan::Result;
use pipeframe_plan::limits::TEXT_BYTES;
use polars::prelude::{self as pl, IntoSeries, NumericNative};
use polars_arrow::array::{
    Array, BinaryViewArray, BooleanArray, MutableBinaryViewArray, PrimitiveArray, Utf8ViewArray,
};
use polars_arrow::bitmap::{Bitmap, BitmapBuilder};
use polars_arrow::compute::utils::combine_validities_and;

use crate::context::{self, Scratch, checkpoint};
use crate::fault::{Fault, Outcome};

const LONG_TEXT_BYTES: usize = 1 << 16;

pub const UNNAMED: pl::PlSmallStr = pl::PlSmallStr::EMPTY;

/// The length of a result: that of any argument that is not one value for all rows.
pub fn rows<'a>(args: impl IntoIterator<Item = &'a pl::Series>) -> usize {
    args.into_iter().map(|arg| arg.len()).find(|&len| len != 1).unwrap_or(1)
}

pub fn expanded(column: pl::Series, rows: usize) -> pl::Series {
    if column.len() == rows { column } else { column.new_from_index(0, rows) }
}

pub fn array<A: Array>(column: &pl::Series) -> &A {
    assert_eq!(column.chunks().len(), 1, "kernels take one chunk");
    column.chunks()[0].as_any().downcast_ref().expect("the checker fixed the type")
}

/// The values, with anything under a null.
pub fn values<T: NumericNative>(column: &pl::Series) -> &[T] {
    array::<PrimitiveArray<T>>(column).values()
}

/// Where none of `args` is null; `None` is everywhere.
pub fn validity<'a>(args: impl IntoIterator<Item = &'a pl::Series>, rows: usize) -> Option<Bitmap> {
    args.into_iter().filter(|arg| arg.has_nulls()).fold(None, |so_far, arg| {
        let own = if arg.len() == rows { arg.rechunk_validity() } else { Some(Bitmap::new_zeroed(rows)) };
        combine_validities_and(so_far.as_ref(), own.as_ref())
    })
}

/// Where a Boolean column is true, and so not null.
pub fn truths(column: &pl::Series, rows: usize) -> Bitmap {
    let flags = array::<BooleanArray>(column);
    let own = flags.validity().map_or_else(|| flags.values().clone(), |valid| flags.values() & valid);
    if own.len() == rows { own } else { Bitmap::new_with_value(own.get_bit(0), rows) }
}

pub fn numbers<T: NumericNative>(values: Vec<T>, validity: Option<Bitmap>) -> pl::Series {
    of_buffer(values.into(), validity)
}

pub fn of_buffer<T: NumericNative>(values: polars_buffer::Buffer<T>, validity: Option<Bitmap>) -> pl::Series {
    let array = PrimitiveArray::new(T::PRIMITIVE.into(), values, validity);
    let dtype = pl::DataType::from_arrow_dtype(array.dtype());
    // SAFETY: the type is the array's own.
    unsafe { pl::Series::from_chunks_and_dtype_unchecked(UNNAMED, vec![array.boxed()], &dtype) }
}

pub fn booleans(values: Bitmap, validity: Option<Bitmap>) -> pl::Series {
    mask(values).with_validity(validity).into_series()
}

pub fn mask(values: Bitmap) -> pl::BooleanChunked {
    pl::BooleanChunked::from_bitmap(UNNAMED, values)
}

/// Which of `values` pass `test`. It takes eight at a time, which the compiler vectorises.
#[inline]
pub fn flags_of<T: Copy>(values: &[T], test: impl Fn(T) -> bool) -> Bitmap {
    let byte = |values: &[T]| (0..).zip(values).fold(0_u8, |byte, (bit, &value)| byte | u8::from(test(value)) << bit);
    let (whole, rest) = values.as_chunks::<8>();
    Bitmap::from_u8_vec(whole.iter().map(|values| byte(values)).chain([byte(rest)]).collect(), values.len())
}

/// Bits that are equal where floats are: all NaNs are one, and so are both zeros.
pub fn hashed_bits(value: f64) -> u64 {
    if value.is_nan() { u64::MAX } else { (value + 0.0).to_bits() }
}

/// The cells of `column` at `rows`, and null for `None`.
pub fn gather(column: &pl::Series, rows: impl IntoIterator<Item = Option<usize>>) -> Outcome {
    let indices: pl::IdxCa = rows.into_iter().map(|row| row.map(|row| row as pl::IdxSize)).collect();
    Ok(column.take(&indices)?)
}

/// `column` with nulls added where `keep` is not set.
pub fn kept(column: &pl::Series, keep: &Bitmap) -> Outcome {
    if keep.unset_bits() == 0 {
        return Ok(expanded(column.clone(), keep.len()));
    }
    Ok(column.zip_with(&mask(keep.clone()), &pl::Series::full_null(UNNAMED, 1, column.dtype()))?)
}

/// Cells by row, whether the column has one for each row or one for all.
pub struct Cells<'a, A> {
    array: &'a A,
    /// All ones, or zero to read the only cell whatever the row.
    row_mask: usize,
}

impl<'a, A: Array> Cells<'a, A> {
    pub fn of(column: &'a pl::Series) -> Self {
        Self { array: array(column), row_mask: if column.len() == 1 { 0 } else { usize::MAX } }
    }
}

pub type Texts<'a> = Cells<'a, Utf8ViewArray>;
pub type Blobs<'a> = Cells<'a, BinaryViewArray>;
pub type Numbers<'a, T> = Cells<'a, PrimitiveArray<T>>;
pub type Flags<'a> = Cells<'a, BooleanArray>;

impl<'a, A: polars_arrow::array::StaticArray> Cells<'a, A> {
    #[inline]
    pub fn get(&self, row: usize) -> Option<A::ValueT<'a>> {
        self.array.get(row & self.row_mask)
    }
}

pub fn map<A: NumericNative, T: NumericNative>(a: &pl::Series, f: impl Fn(A) -> T) -> pl::Series {
    numbers(values(a).iter().map(|&a| f(a)).collect(), a.rechunk_validity())
}

/// A column of what `cell` gives for each row; `None` is null.
pub fn build<T: NumericNative>(rows: usize, mut cell: impl FnMut(usize) -> Option<T>) -> pl::Series {
    const BLOCK_ROWS: usize = 1 << 18;
    let (mut values, mut valid) = (Vec::with_capacity(rows), BitmapBuilder::with_capacity(rows));
    for start in (0..rows).step_by(BLOCK_ROWS) {
        if start > 0 {
            checkpoint();
        }
        values.extend((start..rows.min(start + BLOCK_ROWS)).map(|row| {
            let value = cell(row);
            valid.push(value.is_some());
            value.unwrap_or_default()
        }));
    }
    numbers(values, valid.into_opt_validity())
}

/// Turns a cell function that can fail into one that cannot, keeping its first fault for afterwards.
fn catching<T, R>(
    mut cell: impl FnMut(usize) -> Option<Result<T>>,
    build: impl FnOnce(&mut dyn FnMut(usize) -> Option<T>) -> R,
) -> Outcome<R> {
    let mut fault = None;
    let built = build(&mut |row| match fault {
        Some(_) => None,
        None => {
            now_and_then(row);
            cell(row)?.map_err(|error| fault = Some(Fault::at(row, error))).ok()
        }
    });
    fault.map_or(Ok(built), Err)
}

/// A checkpoint for a loop in which one row, such as a long text under a regex, may take a while.
#[inline]
fn now_and_then(row: usize) {
    if row.is_multiple_of(64) {
        checkpoint();
    }
}

pub fn try_build<T: NumericNative>(rows: usize, cell: impl FnMut(usize) -> Option<Result<T>>) -> Outcome {
    catching(cell, |cell| build(rows, cell))
}

pub fn build_booleans(rows: usize, mut cell: impl FnMut(usize) -> Option<bool>) -> pl::Series {
    let (mut values, mut valid) = (BitmapBuilder::with_capacity(rows), BitmapBuilder::with_capacity(rows));
    for row in 0..rows {
        let value = cell(row);
        values.push(value == Some(true));
        valid.push(value.is_some());
    }
    booleans(values.freeze(), valid.into_opt_validity())
}

pub fn try_build_booleans(rows: usize, cell: impl FnMut(usize) -> Option<Result<bool>>) -> Outcome {
    catching(cell, |cell| build_booleans(rows, cell))
}

pub fn borrowed_texts<'a>(rows: usize, cell: impl FnMut(usize) -> Option<&'a str>) -> pl::Series {
    texts(MutableBinaryViewArray::from_iterator((0..rows).map(cell)))
}

pub fn texts(built: MutableBinaryViewArray<str>) -> pl::Series {
    pl::StringChunked::with_chunk(UNNAMED, built.freeze()).into_series()
}

pub fn blobs<B: AsRef<[u8]>>(rows: usize, cell: impl FnMut(usize) -> Option<B>) -> pl::Series {
    pl::BinaryChunked::with_chunk(UNNAMED, MutableBinaryViewArray::<[u8]>::from_iterator((0..rows).map(cell)).freeze())
        .into_series()
}

/// A column of what `write` puts in an empty text for each row; `None` is null.
pub fn build_texts(rows: usize, mut write: impl FnMut(usize, &mut String) -> Option<Result<()>>) -> Outcome {
    let mut built = MutableBinaryViewArray::<str>::with_capacity(rows);
    let (mut out, mut total, mut room) = (String::new(), 0, Scratch::default());
    for row in 0..rows {
        now_and_then(row);
        out.clear();
        let is_valid = write(row, &mut out).transpose().map_err(|error| Fault::at(row, error))?.is_some();
        total += out.len();
        text_within_limit(out.len()).and(batch_within_limit(total)).map_err(|error| Fault::at(row, error))?;
        room.grow_to(total + out.capacity())?;
        built.push(is_valid.then_some(&out));
    }
    Ok(texts(built))
}

/// Refuses a text that is too long, or for which the query has no room.
#[inline]
pub fn text_within_limit(bytes: usize) -> Result<()> {
    if bytes < LONG_TEXT_BYTES {
        return Ok(());
    }
    checkpoint();
    pipeframe_plan::limits::within(bytes, TEXT_BYTES, "bytes in one text")?;
    // It is built in one buffer, and then copied to its column.
    context::current().check_room(2 * bytes)
}

/// Like `text_within_limit`, for a text that has grown to `bytes` by a part of which there may be millions.
#[inline]
pub fn growing_text(bytes: usize, part: usize) -> Result<()> {
    if bytes % LONG_TEXT_BYTES < part { text_within_limit(bytes) } else { Ok(()) }
}

pub fn batch_within_limit(bytes: usize) -> Result<()> {
    pipeframe_plan::limits::within(bytes, 8 * TEXT_BYTES, "bytes of text from one function in one batch of rows")
}
