//! JSON, as an array of records or as one record a line.
//!
//! Polars' reader turns what does not fit into null or text, and forgets how a number was written, so the text is parsed
//! here. `framing` finds the records in a file, `tape` their values, `survey` their types, and `columns` reads them.

mod columns;
mod framing;
mod survey;
mod tape;
mod write;

use std::sync::Arc;

use pipeframe_plan::Result;
use pipeframe_plan::protocol::files::{Format, Reading};
use pipeframe_plan::types::{DataType, Name};

pub use self::columns::value_of;
use self::columns::{ObjectKeys, Strictness};
use self::framing::JsonSource;
use self::survey::Seen;
pub use self::write::{json_writer, write};
use super::input::Input;
use super::parts::{self, Decoded, Parts, Reader, Request, Sample, Verdict};
use super::selection::Selection;
use super::text::{PIECE_BYTES, count_pieces};

pub struct Json {
    source: JsonSource,
    keys: ObjectKeys,
    types: Vec<(DataType, Strictness)>,
    /// Whether keys that the frame lacks were left out on purpose.
    is_selection: bool,
    /// JSON lines without rows are an empty file, whose columns only a schema can tell.
    may_be_empty: bool,
}

impl Json {
    pub fn open(inputs: &[Input], selection: &Selection, reading: &Reading, sample: Sample) -> Result<Self> {
        let source = JsonSource { format: reading.format, at: reading.at.clone() };
        let sampled = source.clone();
        let may_be_empty = matches!(reading.format, Format::Ndjson) && !selection.schema.is_empty();
        let pieces = parts::chained(inputs, move |input| {
            if may_be_empty && input.size()? == 0 {
                return Ok(Box::new(std::iter::empty()) as Parts<Seen>);
            }
            sampled.parts(input, sample.bytes(PIECE_BYTES), |records| Ok(Seen::of(&records)))
        });
        let mut seen = Seen::default();
        let is_whole = parts::sampled(pieces, sample, |more| seen.merge(more).map(|()| Verdict::Settled))?;
        // No value fits the type Null. So the first value of such a key fails, and the caller can infer the types
        // again.
        let unknown = if sample == Sample::Start && !is_whole { DataType::String } else { DataType::Null };
        let mut found = seen.fields(&unknown);
        // A key may be missing from every record that was seen.
        let absent: Vec<_> = selection.schema.iter().filter(|(name, _)| !seen.has(name)).cloned().collect();
        found.extend(absent);
        let names: Vec<Name> = found.iter().map(|(name, _)| name.clone()).collect();
        let chosen = selection.among(&names, &inputs[0].name)?;
        let typed = |(at, declared): (usize, Option<DataType>)| {
            declared.map_or_else(|| (found[at].1.clone(), Strictness::Found), |it| (it, Strictness::Declared))
        };
        Ok(Self {
            source,
            keys: chosen.iter().map(|&(at, _)| names[at].clone()).collect(),
            types: chosen.into_iter().map(typed).collect(),
            is_selection: selection.columns.is_some(),
            may_be_empty,
        })
    }
}

impl Reader for Json {
    fn schema(&self) -> Vec<(Name, DataType)> {
        self.keys.names().iter().cloned().zip(self.types.iter().map(|(data_type, _)| data_type.clone())).collect()
    }

    fn count_parts(&self, input: &Input) -> Result<usize> {
        if self.may_be_empty && input.size()? == 0 { Ok(0) } else { count_pieces(input, PIECE_BYTES) }
    }

    fn parts(self: Arc<Self>, input: &Input, request: &Arc<Request>) -> Result<Parts<Decoded>> {
        if self.may_be_empty && input.size()? == 0 {
            return Ok(Box::new(std::iter::empty()));
        }
        let (json, request) = (self.clone(), request.clone());
        self.source.parts(input, PIECE_BYTES, move |records| {
            let decode = || {
                let members = columns::members(&records.tape, &records.rows, &json.keys, json.is_selection)?;
                let column = |&at: &usize| {
                    let (data_type, strictness) = &json.types[at];
                    columns::column(&records.tape, &members[at], data_type, *strictness)
                        .map_err(|it| it.within(&json.keys.names()[at]))
                };
                request.columns.iter().map(column).collect::<Result<_, _>>()
            };
            let columns = decode().map_err(|misfit| records.blame(misfit))?;
            Ok(Decoded { columns, rows: records.rows.len(), bad_rows: Vec::new() })
        })
    }
}
