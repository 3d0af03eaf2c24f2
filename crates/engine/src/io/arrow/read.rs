//! Reading Arrow IPC, in its file form and its stream form.

use std::io::BufReader;
use std::sync::Arc;

use pipeframe_plan::Result;
use pipeframe_plan::types::{DataType, Name};
use polars::prelude as pl;
use polars_arrow::datatypes::{ArrowSchema, Metadata};
use polars_arrow::io::ipc::read as ipc;
use polars_arrow::record_batch::RecordBatch;

use super::columns::{Columns, FileColumn, TYPES_KEY, guarded};
use super::sizes::{check_blocks, check_stream};
use crate::io::input::{Cursor, Input, Opened};
use crate::io::parts::{Decoded, Part, Parts, Reader, Request};
use crate::io::selection::Selection;

const FORMAT: &str = "Arrow IPC";

pub struct Ipc(Columns);

impl Ipc {
    pub fn open(input: &Input, selection: &Selection) -> Result<Self> {
        let form = IpcFormat::of(&input.open()?)?;
        let (fields, metadata) = form.schema();
        let stored = metadata.and_then(|it| it.get(TYPES_KEY)).map(|it| it.as_str());
        Columns::new(fields, stored, selection, &input.name).map(Self)
    }
}

impl Reader for Ipc {
    fn schema(&self) -> Vec<(Name, DataType)> {
        self.0.schema.clone()
    }

    fn count_parts(&self, input: &Input) -> Result<usize> {
        let opened = input.open()?;
        Ok(match IpcFormat::of(&opened)? {
            IpcFormat::File(metadata) => metadata.blocks.len(),
            IpcFormat::Stream(..) => guarded(&opened.name, FORMAT, || check_stream(&opened))?,
        })
    }

    fn parts(self: Arc<Self>, input: &Input, request: &Arc<Request>) -> Result<Parts<Decoded>> {
        let opened = input.open()?;
        let form = IpcFormat::of(&opened)?;
        let found: Arc<[FileColumn]> = self.0.find(request, form.schema().0, &opened.name)?.into();
        let mut projection: Vec<usize> = found.iter().map(|column| column.position).collect();
        projection.sort_unstable();
        let projection: Arc<[usize]> = projection.into();
        guarded(&opened.name, FORMAT, || match &form {
            IpcFormat::File(metadata) => {
                check_blocks(&opened, metadata.blocks.iter().chain(metadata.dictionaries.iter().flatten()))
            }
            IpcFormat::Stream(..) => check_stream(&opened).map(drop),
        })?;
        let mut batches = Some(form.batches(&opened, projection.to_vec()));
        let (mut rows_before, mut bytes_before) = (0, 0);
        Ok(Box::new(std::iter::from_fn(move || {
            let current = batches.as_mut()?;
            let batch = match guarded(&opened.name, FORMAT, || current.next().transpose()) {
                Ok(Some(batch)) => batch,
                Ok(None) => {
                    batches = None;
                    return Some(Ok(Part::new(opened.size - bytes_before, || Ok(Decoded::default()))));
                }
                Err(error) => return Some(Err(error)),
            };
            let (found, projection, first_row) = (found.clone(), projection.clone(), rows_before);
            let (name, bytes) = (opened.name.clone(), opened.bytes_read() - bytes_before);
            (rows_before, bytes_before) = (rows_before + batch.len(), bytes_before + bytes);
            Some(Ok(Part::new(bytes, move || {
                let array = |it: &FileColumn| &*batch.arrays()[projection.partition_point(|&at| at < it.position)];
                let columns = || Ok(found.iter().map(|it| it.column(array(it), first_row)).collect::<Result<_>>());
                Ok(Decoded { columns: guarded(&name, FORMAT, columns)??, rows: batch.len(), bad_rows: Vec::new() })
            })))
        })))
    }
}

enum IpcFormat {
    File(ipc::FileMetadata),
    Stream(ipc::StreamMetadata, BufReader<Cursor>),
}

impl IpcFormat {
    fn of(opened: &Arc<Opened>) -> Result<Self> {
        if opened.starts_with(b"ARROW1")? {
            return guarded(&opened.name, FORMAT, || ipc::read_file_metadata(&mut opened.cursor())).map(Self::File);
        }
        let mut cursor = BufReader::new(opened.cursor());
        let metadata = guarded(&opened.name, FORMAT, || ipc::read_stream_metadata(&mut cursor))?;
        Ok(Self::Stream(metadata, cursor))
    }

    fn schema(&self) -> (&ArrowSchema, Option<&Metadata>) {
        match self {
            Self::File(metadata) => (&metadata.schema, metadata.custom_schema_metadata.as_deref()),
            Self::Stream(metadata, _) => (&metadata.schema, metadata.custom_schema_metadata.as_ref()),
        }
    }

    /// The fields at the rising positions `projection`.
    fn batches(
        self,
        opened: &Arc<Opened>,
        projection: Vec<usize>,
    ) -> Box<dyn Iterator<Item = pl::PolarsResult<RecordBatch>> + Send> {
        // Polars cannot read no fields, unless there are none.
        let projection = if projection.is_empty() { vec![0] } else { projection };
        let projection = (!self.schema().0.is_empty()).then_some(projection);
        match self {
            Self::File(metadata) => Box::new(ipc::FileReader::new(opened.cursor(), metadata, projection, None)),
            Self::Stream(metadata, cursor) => {
                Box::new(ipc::StreamReader::new(cursor, metadata, projection).map_while(|state| match state {
                    Ok(ipc::StreamState::Some(batch)) => Some(Ok(batch)),
                    // The mark at the end of a stream is optional.
                    Ok(ipc::StreamState::Waiting) => None,
                    Err(error) => Some(Err(error)),
                }))
            }
        }
    }
}
