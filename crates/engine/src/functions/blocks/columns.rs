//! From Polars' columns to blocks and back.

use std::ops::Range;

use bytemuck::Pod;
use pipeframe_plan::types::DataType;
use pipeframe_plan::types::scalar::Scalar;
use polars::prelude::{self as pl, NumericNative};
use polars_arrow::array::{BinaryViewArray, BooleanArray, Utf8ViewArray};
use polars_arrow::bitmap::Bitmap;

use super::block::{Block, Bytes, Register};
use super::fused::{Builder, Fused, Inputs};
use super::kernel::Kernel;
use crate::columns::cells::{self, UNNAMED, array, booleans, flags_of, numbers};
use crate::columns::convert::{column_of, physical_type};

/// Evaluates `$body` with `$number` as the Rust type of a column of numbers.
macro_rules! with_number {
    ($dtype:expr, $number:ident => $body:expr) => {
        with_number!($dtype, $number, $body, Int8 i8, Int16 i16, Int32 i32, Int64 i64, Int128 i128, UInt8 u8, UInt16 u16,
            UInt32 u32, UInt64 u64, Float32 f32, Float64 f64)
    };
    ($dtype:expr, $number:ident, $body:expr, $($variant:ident $type:ty),*) => {
        match $dtype {
            $(pl::DataType::$variant => {
                type $number = $type;
                $body
            })*
            other => unreachable!("{other} is no number"),
        }
    };
}

/// A literal as a block.
pub struct Constant {
    register: Register,
    /// A text lies in here.
    _column: pl::Series,
}

impl Constant {
    pub fn new(scalar: &Scalar, data_type: &DataType) -> Option<Self> {
        let (column, mut register, mut spare) =
            (column_of(std::slice::from_ref(scalar), data_type).ok()?, Register::default(), Register::default());
        let block = load(&column, 0..1, &mut spare);
        super::with_element!(data_type, T => register.begin::<T>(1).copy_from_slice(block.values()));
        register.valid.extend_from_slice(block.valid);
        Some(Self { register, _column: column })
    }

    #[inline]
    pub fn block(&self) -> Block<'_> {
        self.register.block()
    }
}

/// Columns in one chunk each, with a value for each row or one for all.
struct Columns<'a>(&'a [pl::Series]);

impl Inputs for Columns<'_> {
    fn load<'a>(&'a self, input: usize, rows: Range<usize>, spare: &'a mut Register) -> Option<Block<'a>> {
        let column = &self.0[input];
        Some(load(column, if column.len() == 1 { 0..1 } else { rows }, spare))
    }
}

/// Its texts stay in `column`.
pub fn load<'a>(column: &'a pl::Series, rows: Range<usize>, spare: &'a mut Register) -> Block<'a> {
    fn texts<'a>(out: &mut [Bytes], rows: Range<usize>, cell: impl Fn(usize) -> &'a [u8]) {
        // SAFETY: the block borrows the column, and a `Constant` owns it.
        out.iter_mut().zip(rows).for_each(|(out, row)| *out = unsafe { Bytes::new(cell(row)) });
    }
    let borrowed: Option<&[u8]> = match column.dtype() {
        pl::DataType::Boolean => {
            unpack(array::<BooleanArray>(column).values(), rows.clone(), spare.begin(rows.len()));
            None
        }
        pl::DataType::String => {
            let cells = array::<Utf8ViewArray>(column);
            texts(spare.begin(rows.len()), rows.clone(), |row| cells.value(row).as_bytes());
            None
        }
        pl::DataType::Binary => {
            let cells = array::<BinaryViewArray>(column);
            texts(spare.begin(rows.len()), rows.clone(), |row| cells.value(row));
            None
        }
        dtype => with_number!(dtype, T => Some(bytemuck::cast_slice(&cells::values::<T>(column)[rows.clone()]))),
    };
    spare.valid.clear();
    if let Some(valid) = column.chunks()[0].validity().filter(|valid| valid.unset_bits() > 0) {
        spare.valid.resize(rows.len(), 0);
        unpack(valid, rows.clone(), &mut spare.valid);
    }
    let block = spare.block();
    Block { rows: rows.len(), bytes: borrowed.unwrap_or(block.bytes), ..block }
}

fn unpack(bits: &Bitmap, rows: Range<usize>, out: &mut [u8]) {
    let (bytes, offset, _) = bits.as_slice();
    let first = offset + rows.start;
    let (bytes, shift) = (&bytes[first / 8..], first % 8);
    let flags = |at: usize| {
        let byte = (u16::from_le_bytes([bytes[at], bytes.get(at + 1).copied().unwrap_or(0)]) >> shift) as u8;
        // Each byte of the word keeps one bit, and the addition carries that to the byte's highest.
        let spread = (u64::from(byte) * 0x0101_0101_0101_0101) & 0x8040_2010_0804_0201;
        (((spread + 0x7f7f_7f7f_7f7f_7f7f) >> 7) & 0x0101_0101_0101_0101).to_le_bytes()
    };
    let (whole, rest) = out.as_chunks_mut::<8>();
    whole.iter_mut().enumerate().for_each(|(at, out)| *out = flags(at));
    if !rest.is_empty() {
        rest.copy_from_slice(&flags(whole.len())[..rest.len()]);
    }
}

/// The program of one kernel.
pub fn alone(kernel: Kernel, args: usize) -> Fused {
    let mut builder = Builder::default();
    let args = Vec::from_iter((0..args).map(|_| builder.input()));
    let result = builder.apply(kernel, &args);
    builder.finish(vec![result])
}

/// The one output of `program`, which is no text, or the row on which it fails.
pub fn computed(program: &Fused, inputs: &[pl::Series], result: &DataType) -> Result<pl::Series, Option<usize>> {
    let (rows, dtype) = (cells::rows(inputs), physical_type(result));
    match dtype {
        _ if rows == 0 => Ok(pl::Series::new_empty(UNNAMED, &dtype)),
        pl::DataType::Boolean => {
            gathered(program, inputs, rows).map(|(flags, valid)| booleans(flags_of(&flags, |it: u8| it != 0), valid))
        }
        dtype => with_number!(dtype, T => of_numbers::<T>(program, inputs, rows)),
    }
}

fn of_numbers<T: NumericNative>(
    program: &Fused,
    inputs: &[pl::Series],
    rows: usize,
) -> Result<pl::Series, Option<usize>> {
    gathered::<T>(program, inputs, rows).map(|(values, valid)| numbers(values, valid))
}

fn gathered<T: Pod>(
    program: &Fused,
    inputs: &[pl::Series],
    rows: usize,
) -> Result<(Vec<T>, Option<Bitmap>), Option<usize>> {
    fn append<T: Copy>(all: &mut Vec<T>, more: &[T], end: usize) {
        if let [only] = more { all.resize(end, *only) } else { all.extend_from_slice(more) }
    }
    let (mut values, mut valid) = (Vec::with_capacity(rows), Vec::new());
    program.run(&Columns(inputs), rows, |results, own| {
        let block = results.output(0);
        append(&mut values, block.values(), own.end);
        if !block.valid.is_empty() {
            valid.resize(own.start, 1);
            append(&mut valid, block.valid, own.end);
        }
        Some(())
    })?;
    let valid = (!valid.is_empty()).then(|| {
        valid.resize(rows, 1);
        flags_of(&valid, |flag| flag != 0)
    });
    Ok((values, valid))
}
