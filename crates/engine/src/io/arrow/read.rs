//! Reading Arrow IPC, in its file form and its stream form.

use std::sync::Arc;

use pipeframe_plan::Result;
use pipeframe_plan::types::{DataType, Name};
use polars::prelude as pl;
use polars_arrow::io::ipc::read as ipc;

use super::batches::Batches;
use super::columns::{Columns, FileColumn, FileTypes, TYPES_KEY, guarded, types_of};
use super::sizes::{Message, check_sizes, messages_of_stream};
use crate::io::input::Input;
use crate::io::opened::Opened;
use crate::io::parts::{Decoded, Part, Parts, Reader, Request};
use crate::io::selection::Selection;

const FORMAT: &str = "Arrow IPC";

pub struct Ipc(Columns);

impl Ipc {
    pub fn open(inputs: &[Input], selection: &Selection) -> Result<Self> {
        fn look(input: &Input) -> Result<FileTypes> {
            let metadata = File::open(input)?.metadata;
            let stored = metadata.custom_schema_metadata.as_ref().and_then(|it| it.get(TYPES_KEY));
            Ok(types_of(&metadata.schema, stored.map(|it| it.as_str()), &input.name))
        }
        Columns::new(look(&inputs[0])?, inputs, selection, look).map(Self)
    }
}

impl Reader for Ipc {
    fn schema(&self) -> Vec<(Name, DataType)> {
        self.0.schema.clone()
    }

    fn count_parts(&self, input: &Input) -> Result<usize> {
        let messages = File::open(input).and_then(|file| guarded(&input.name, FORMAT, || file.messages()))?;
        Ok(messages.iter().filter(|message| !message.is_dictionary).count())
    }

    fn parts(self: Arc<Self>, input: &Input, request: &Arc<Request>) -> Result<Parts<Decoded>> {
        let file = File::open(input)?;
        let found: Arc<[FileColumn]> = self.0.find(request, &file.metadata.schema, &input.name)?.into();
        let mut projection: Vec<usize> = found.iter().filter_map(|column| column.position).collect();
        projection.sort_unstable();
        let messages = guarded(&input.name, FORMAT, || file.messages())?;
        let File { opened, metadata, .. } = file;
        input.check_unpacked(guarded(&input.name, FORMAT, || check_sizes(&opened, &messages))?.max(opened.size))?;
        let mut batches = Some(Batches::new(opened.cursor(), metadata, messages, projection.clone()));
        let (projection, mut rows_before, mut bytes_before) = (Arc::new(projection), 0, 0);
        Ok(Box::new(std::iter::from_fn(move || {
            let current = batches.as_mut()?;
            let (rows, arrays) = match guarded(&opened.name, FORMAT, || current.next()) {
                Ok(Some(batch)) => batch,
                Ok(None) => {
                    batches = None;
                    return Some(Ok(Part::new(opened.size - bytes_before, || Ok(Decoded::default()))));
                }
                Err(error) => return Some(Err(error)),
            };
            let (found, projection, first_row) = (found.clone(), projection.clone(), rows_before);
            let (name, bytes) = (opened.name.clone(), opened.bytes_read() - bytes_before);
            (rows_before, bytes_before) = (rows_before + rows, bytes_before + bytes);
            Some(Ok(Part::new(bytes, move || {
                let column = |it: &FileColumn| match it.position {
                    Some(position) => it.column(&*arrays[projection.partition_point(|&at| at < position)], first_row),
                    None => Ok(it.nulls(rows)),
                };
                let columns = || Ok(found.iter().map(column).collect::<Result<_>>());
                Ok(Decoded { columns: guarded(&name, FORMAT, columns)??, rows, bad_rows: Vec::new() })
            })))
        })))
    }
}

struct File {
    opened: Arc<Opened>,
    /// That of a stream has no blocks.
    metadata: ipc::FileMetadata,
    is_stream: bool,
}

impl File {
    fn open(input: &Input) -> Result<Self> {
        let opened = input.open()?;
        let is_stream = !opened.starts_with(b"ARROW1")?;
        let metadata = guarded(&opened.name, FORMAT, || {
            if !is_stream {
                return ipc::read_file_metadata(&mut opened.cursor());
            }
            let stream = ipc::read_stream_metadata(&mut opened.cursor())?;
            Ok(ipc::FileMetadata {
                schema: stream.schema.into(),
                custom_schema_metadata: stream.custom_schema_metadata.map(Arc::new),
                custom_metadata: None,
                ipc_schema: stream.ipc_schema,
                blocks: Vec::new(),
                dictionaries: None,
                size: opened.size,
            })
        })?;
        Ok(Self { opened, metadata, is_stream })
    }

    /// In the order in which they must be read.
    fn messages(&self) -> pl::PolarsResult<Vec<Message>> {
        if self.is_stream {
            return messages_of_stream(&self.opened);
        }
        let dictionaries =
            self.metadata.dictionaries.iter().flatten().map(|&block| Message { block, is_dictionary: true });
        Ok(dictionaries
            .chain(self.metadata.blocks.iter().map(|&block| Message { block, is_dictionary: false }))
            .collect())
    }
}
