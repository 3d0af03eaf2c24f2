//! Some cells of one column as plain arrays. A Boolean is a byte, and so is the flag that a cell is not null.

use std::cmp::Ordering;

use bytemuck::{Pod, Zeroable};
use pipeframe_plan::types::DataType;
use polars_utils::total_ord::{TotalEq, TotalOrd};

/// A cell for each row of the block, or one for all.
#[derive(Clone, Copy, Default)]
pub struct Block<'a> {
    pub rows: usize,
    /// The values, with anything under a null.
    pub bytes: &'a [u8],
    /// 1 for each cell that is not null, and otherwise 0. It is empty if no cell is null.
    pub valid: &'a [u8],
}

impl<'a> Block<'a> {
    #[inline]
    pub fn values<T: Pod>(&self) -> &'a [T] {
        bytemuck::cast_slice(self.bytes)
    }

    /// `valid`, with one flag for all rows where that is empty.
    pub fn flags(&self) -> &'a [u8] {
        if self.valid.is_empty() { &[1] } else { self.valid }
    }

    #[inline]
    pub fn get<T: Pod>(&self, row: usize) -> Option<T> {
        let row = if self.rows == 1 { 0 } else { row };
        self.valid.get(row).is_none_or(|&flag| flag != 0).then(|| self.values()[row])
    }
}

/// The memory of a block.
#[derive(Default)]
pub struct Register {
    rows: usize,
    length: usize,
    words: Vec<u128>,
    pub valid: Vec<u8>,
}

impl Register {
    /// Begins a block without nulls. The caller must set every value.
    #[inline]
    pub fn begin<T: Pod>(&mut self, rows: usize) -> &mut [T] {
        (self.rows, self.length) = (rows, rows * size_of::<T>());
        self.valid.clear();
        if self.words.len() * size_of::<u128>() < self.length {
            self.words.resize(self.length.div_ceil(size_of::<u128>()), 0);
        }
        bytemuck::cast_slice_mut(&mut bytemuck::cast_slice_mut::<_, u8>(&mut self.words)[..self.length])
    }

    /// The flags, for a caller that sets them all.
    pub fn flags(&mut self) -> &mut [u8] {
        self.valid.resize(self.rows, 1);
        &mut self.valid
    }

    /// Makes null the cells for which `values`, one for each or one for all, has something that `keeps` refuses.
    #[inline]
    pub fn keep_where<T: Copy>(&mut self, values: &[T], keeps: impl Fn(T) -> bool) {
        match values {
            _ if values.iter().fold(true, |all, &value| all & keeps(value)) => {}
            [_] => self.flags().fill(0),
            _ => self.flags().iter_mut().zip(values).for_each(|(flag, &value)| *flag &= u8::from(keeps(value))),
        }
    }

    #[inline]
    pub fn block(&self) -> Block<'_> {
        Block { rows: self.rows, bytes: &bytemuck::cast_slice(&self.words)[..self.length], valid: &self.valid }
    }
}

/// A text or binary value, which lies in an input or a constant of the running program.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Bytes {
    address: usize,
    length: usize,
}

// SAFETY: it is two integers without padding. Only `get` takes them for an address.
unsafe impl Zeroable for Bytes {}
// SAFETY: as above.
unsafe impl Pod for Bytes {}

impl Bytes {
    /// # Safety
    /// `bytes` must outlive every use of the result and of its copies.
    #[inline]
    pub unsafe fn new(bytes: &[u8]) -> Self {
        Self { address: bytes.as_ptr().expose_provenance(), length: bytes.len() }
    }

    #[inline]
    pub fn get(&self) -> &[u8] {
        // SAFETY: a kernel reads as `Bytes` only blocks of texts, whose every value was made by `new`.
        unsafe { std::slice::from_raw_parts(std::ptr::with_exposed_provenance(self.address), self.length) }
    }
}

impl TotalEq for Bytes {
    #[inline]
    fn tot_eq(&self, other: &Self) -> bool {
        self.get() == other.get()
    }
}

impl TotalOrd for Bytes {
    #[inline]
    fn tot_cmp(&self, other: &Self) -> Ordering {
        self.get().cmp(other.get())
    }
}

/// Whether a block can hold values of this type.
pub fn has_element(data_type: &DataType) -> bool {
    !data_type.is_nested()
}

/// Evaluates `$body` with `$element` as the Rust type in which a block holds `$data_type`.
macro_rules! with_element {
    ($data_type:expr, $element:ident => $body:expr) => {{
        use pipeframe_plan::types::DataType as Type;
        macro_rules! with {
            ($type:ty) => {{
                type $element = $type;
                $body
            }};
        }
        match $data_type {
            Type::Null | Type::Boolean | Type::UInt8 => with!(u8),
            Type::Int8 => with!(i8),
            Type::Int16 => with!(i16),
            Type::Int32 | Type::Date => with!(i32),
            Type::Int64 | Type::BigInt | Type::Datetime(_) | Type::Time | Type::Duration => with!(i64),
            Type::UInt16 => with!(u16),
            Type::UInt32 => with!(u32),
            Type::UInt64 => with!(u64),
            Type::Float32 => with!(f32),
            Type::Float64 => with!(f64),
            Type::Decimal { .. } => with!(i128),
            Type::String | Type::Binary => with!($crate::functions::blocks::Bytes),
            Type::List(_) | Type::Struct(_) => unreachable!("a block holds no nested values"),
        }
    }};
}
pub(crate) use with_element;
