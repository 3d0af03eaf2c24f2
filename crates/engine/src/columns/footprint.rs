//! The memory that a column holds. Texts and bytes are views of 16 bytes into buffers that columns share.

use polars::prelude as pl;
use polars_arrow::array::{
    Array, ArrayRef, BinaryViewArray, BinaryViewArrayGeneric, ListArray, StructArray, Utf8ViewArray, View, ViewType,
};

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
