//! The memory that a column holds. Texts and bytes are views of 16 bytes into buffers that columns share.

use std::collections::HashSet;

use polars::prelude as pl;
use polars_arrow::array::{
    Array, ArrayRef, BinaryViewArray, BinaryViewArrayGeneric, ListArray, PrimitiveArray, StructArray, Utf8ViewArray,
    View, ViewType,
};

use crate::context;

/// About how many bytes the cells take.
pub fn bytes(column: &pl::Series) -> usize {
    column.estimated_size() + column.chunks().iter().map(|array| views_in(&**array)).sum::<usize>() * size_of::<View>()
}

fn views_in(array: &dyn Array) -> usize {
    let any = array.as_any();
    if let Some(lists) = any.downcast_ref::<ListArray<i64>>() {
        let (first, items) = (*lists.offsets().first() as usize, lists.offsets().range() as usize);
        views_in(&*lists.values().sliced(first, items))
    } else if let Some(structs) = any.downcast_ref::<StructArray>() {
        structs.values().iter().map(|field| views_in(&**field)).sum()
    } else if any.is::<Utf8ViewArray>() || any.is::<BinaryViewArray>() {
        array.len()
    } else {
        0
    }
}

/// The bytes that a copy of all rows takes, which shares the buffers of its texts.
pub fn copied_bytes(column: &pl::Series) -> usize {
    let mut total = 0;
    let mut count = |buffer: Buffer| total += if buffer.is_shared { 0 } else { buffer.bytes };
    column.chunks().iter().for_each(|array| each_buffer(&**array, &mut |_| false, &mut count));
    total
}

/// Counts the memory of columns that all stay alive: each shared buffer once, and none of a frame that the query was given.
#[derive(Default)]
pub struct Meter {
    seen: HashSet<usize>,
    ignored: HashSet<usize>,
    /// The lists of buffers that it has gone through. Each slice of a column has the whole list.
    seen_lists: HashSet<usize>,
}

impl Meter {
    /// Tells the current query that the buffers of `columns` are not its own.
    pub fn exempt<'a>(columns: impl IntoIterator<Item = &'a pl::Series>) {
        note_addresses(columns, &mut context::current().given_buffers());
    }

    /// A meter that does not count the buffers of `columns` either.
    pub fn ignoring<'a>(columns: impl IntoIterator<Item = &'a pl::Series>) -> Self {
        let mut meter = Self::default();
        note_addresses(columns, &mut meter.ignored);
        meter
    }

    /// The bytes that `columns` add.
    pub fn add<'a>(&mut self, columns: impl IntoIterator<Item = &'a pl::Series>) -> usize {
        let context = context::current();
        let (given, mut total) = (context.given_buffers(), 0);
        let mut count = |Buffer { address, bytes, is_shared }| {
            if !given.contains(&address)
                && !self.ignored.contains(&address)
                && (!is_shared || self.seen.insert(address))
            {
                total += bytes;
            }
        };
        for array in columns.into_iter().flat_map(|column| column.chunks()) {
            each_buffer(&**array, &mut |list| self.seen_lists.insert(list), &mut count);
        }
        total
    }
}

fn note_addresses<'a>(columns: impl IntoIterator<Item = &'a pl::Series>, addresses: &mut HashSet<usize>) {
    let mut lists = HashSet::new();
    for array in columns.into_iter().flat_map(|column| column.chunks()) {
        each_buffer(&**array, &mut |list| lists.insert(list), &mut |buffer| _ = addresses.insert(buffer.address));
    }
}

struct Buffer {
    /// That of the whole allocation, of which an array may have a slice.
    address: usize,
    bytes: usize,
    /// Whether it holds the bytes of texts.
    is_shared: bool,
}

/// Visits the buffers of `array`, but not those of its nulls, nor the lists of shared ones whose addresses are not `wanted`.
fn each_buffer(array: &dyn Array, wanted: &mut dyn FnMut(usize) -> bool, visit: &mut dyn FnMut(Buffer)) {
    fn of<T>(buffer: &polars_buffer::Buffer<T>, is_shared: bool) -> Buffer {
        Buffer { address: buffer.storage_ptr().addr(), bytes: size_of_val(buffer.as_slice()), is_shared }
    }
    let any = array.as_any();
    macro_rules! numbers {
        ($($type:ty),*) => { None$(.or_else(|| Some(of(any.downcast_ref::<PrimitiveArray<$type>>()?.values(), false))))* };
    }
    let texts = any.downcast_ref::<Utf8ViewArray>().map(|it| (it.views(), it.data_buffers()));
    let blobs = || any.downcast_ref::<BinaryViewArray>().map(|it| (it.views(), it.data_buffers()));
    if let Some(values) = numbers!(i64, f64, i32, i128, u32, u64, f32, i16, u16, i8, u8) {
        visit(values);
    } else if let Some((views, buffers)) = texts.or_else(blobs) {
        visit(of(views, false));
        if wanted(buffers.as_ptr().addr()) {
            buffers.iter().for_each(|buffer| visit(of(buffer, true)));
        }
    } else if let Some(lists) = any.downcast_ref::<ListArray<i64>>() {
        visit(of(lists.offsets().buffer(), false));
        let (first, items) = (*lists.offsets().first() as usize, lists.offsets().range() as usize);
        each_buffer(&*lists.values().sliced(first, items), wanted, visit);
    } else if let Some(structs) = any.downcast_ref::<StructArray>() {
        structs.values().iter().for_each(|field| each_buffer(&**field, wanted, visit));
    } else {
        visit(Buffer { address: std::ptr::from_ref(array).addr(), bytes: array.len() / 8, is_shared: false });
    }
}

/// The same cells, in buffers of their own where they use little of the shared ones.
pub fn compacted(column: &pl::Series) -> pl::Series {
    let chunks = column.chunks().iter().map(|array| compacted_array(&**array)).collect();
    // SAFETY: each chunk keeps its type.
    unsafe { pl::Series::from_chunks_and_dtype_unchecked(column.name().clone(), chunks, column.dtype()) }
}

fn compacted_array(array: &dyn Array) -> ArrayRef {
    fn views<T: ViewType + ?Sized>(cells: &BinaryViewArrayGeneric<T>) -> ArrayRef {
        let is_sparse = cells.total_bytes_len() < cells.total_buffer_len() / 2;
        if is_sparse { cells.clone().gc().boxed() } else { cells.to_boxed() }
    }
    let (any, dtype, validity) = (array.as_any(), array.dtype().clone(), array.validity().cloned());
    if let Some(lists) = any.downcast_ref::<ListArray<i64>>() {
        ListArray::new(dtype, lists.offsets().clone(), compacted_array(&**lists.values()), validity).boxed()
    } else if let Some(structs) = any.downcast_ref::<StructArray>() {
        let fields = structs.values().iter().map(|field| compacted_array(&**field)).collect();
        StructArray::new(dtype, structs.len(), fields, validity).boxed()
    } else {
        let texts = any.downcast_ref::<Utf8ViewArray>().map(views);
        texts.or_else(|| any.downcast_ref::<BinaryViewArray>().map(views)).unwrap_or_else(|| array.to_boxed())
    }
}
