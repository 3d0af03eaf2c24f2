//! The batches of Arrow IPC, from their places in the input.

use std::io::BufReader;
use std::sync::Arc;

use polars::prelude::{self as pl, polars_err};
use polars_arrow::array::{Array, DictionaryArray, PrimitiveArray};
use polars_arrow::datatypes::{ArrowDataType, Field};
use polars_arrow::io::ipc::read as ipc;
use polars_arrow::match_integer_type;

use super::sizes::Message;
use crate::io::opened::Cursor;

/// The number of rows, and the arrays.
pub type Batch = (usize, Vec<Box<dyn Array>>);

/// Polars refuses the key -1 that pandas leaves under a null of a dictionary, so it is given the keys as plain integers.
pub struct Batches {
    cursor: BufReader<Cursor>,
    messages: std::vec::IntoIter<Message>,
    metadata: ipc::FileMetadata,
    with_bare_keys: ipc::FileMetadata,
    dictionaries: ipc::Dictionaries,
    /// The rising positions of the fields to read.
    projection: Vec<usize>,
    scratch: (Vec<u8>, Vec<u8>),
}

impl Batches {
    pub fn new(cursor: Cursor, metadata: ipc::FileMetadata, messages: Vec<Message>, projection: Vec<usize>) -> Self {
        let bare = |field: &Field| match &field.dtype {
            &ArrowDataType::Dictionary(key, ..) => field.with_dtype(key.into()),
            _ => field.clone(),
        };
        let schema = Arc::new(metadata.schema.iter_values().map(bare).collect());
        // Polars cannot read no fields, unless there are none.
        let projection = if projection.is_empty() && !metadata.schema.is_empty() { vec![0] } else { projection };
        Self {
            cursor: BufReader::new(cursor),
            messages: messages.into_iter(),
            with_bare_keys: ipc::FileMetadata { schema, ..metadata.clone() },
            metadata,
            dictionaries: ipc::Dictionaries::default(),
            projection,
            scratch: Default::default(),
        }
    }

    pub fn next(&mut self) -> pl::PolarsResult<Option<Batch>> {
        let Self { cursor, dictionaries, scratch: (header, body), projection, .. } = self;
        for Message { block, is_dictionary } in self.messages.by_ref() {
            let checked = Default::default();
            if is_dictionary {
                ipc::read_dictionary_block(cursor, &self.metadata, &block, false, dictionaries, header, body, checked)?;
                continue;
            }
            self.with_bare_keys.blocks = vec![block];
            let (metadata, fields) = (&self.with_bare_keys, (!projection.is_empty()).then_some(&projection[..]));
            let batch = ipc::read_batch(cursor, dictionaries, metadata, fields, None, 0, false, header, body, checked)?;
            let (rows, arrays) = (batch.len(), batch.into_arrays().into_iter().zip(projection.iter()));
            let arrays = arrays.map(|(array, &at)| looked_up(array, at, &self.metadata, dictionaries));
            return Ok(Some((rows, arrays.collect::<pl::PolarsResult<_>>()?)));
        }
        Ok(None)
    }
}

fn looked_up(
    array: Box<dyn Array>,
    position: usize,
    metadata: &ipc::FileMetadata,
    dictionaries: &ipc::Dictionaries,
) -> pl::PolarsResult<Box<dyn Array>> {
    let dtype = metadata.schema.get_at_index(position).map(|(_, field)| &field.dtype);
    let Some(dtype @ ArrowDataType::Dictionary(key, ..)) = dtype else { return Ok(array) };
    let values = metadata.ipc_schema.fields[position].dictionary_id.and_then(|id| dictionaries.get(&id));
    let values = values.ok_or_else(|| polars_err!(ComputeError: "a dictionary is missing"))?.clone();
    match_integer_type!(key, |$Key| {
        let keys: &PrimitiveArray<$Key> = array.as_any().downcast_ref().expect("the keys were read in their type");
        DictionaryArray::try_new(dtype.clone(), keys.iter().map(|key| key.copied()).collect::<PrimitiveArray<$Key>>(), values).map(|it| it.boxed())
    })
}
