//! The columns that a scan adds to those of its files: the values of `key=value` folders, the file, and the line.

use pipeframe_plan::error::quoted;
use pipeframe_plan::logical::source::{ColumnStatistics, may_hold};
use pipeframe_plan::logical::typed::{ColumnId, Typed};
use pipeframe_plan::protocol::files::Reading;
use pipeframe_plan::types::scalar::Scalar;
use pipeframe_plan::types::{DataType, Name};
use pipeframe_plan::{Error, Result};
use polars::prelude as pl;

use crate::columns::Batch;
use crate::columns::cells::{borrowed_texts, truths};
use crate::columns::convert::scalar_at;
use crate::fault::Fault;
use crate::functions::evaluator::Program;
use crate::host::NoHost;
use crate::io::hive::FolderColumn;
use crate::io::input::Input;
use crate::io::parts::{Decoded, Reader, Request};

/// All columns of the frame, and where each comes from.
pub struct Added {
    pub schema: Vec<(Name, DataType)>,
    origins: Vec<Origin>,
}

#[derive(Clone)]
enum Origin {
    /// This position of the reader's schema.
    Own(usize),
    /// A value for each file.
    OfFile(pl::Series),
    Line,
}

impl Added {
    pub fn new(reader: &dyn Reader, folders: Vec<FolderColumn>, inputs: &[Input], reading: &Reading) -> Result<Self> {
        let own = reader.schema();
        // As in other tools, the folders say what a key is also where the files repeat it.
        let origin = |at: usize, (name, data_type): &(Name, DataType)| {
            let folder = folders.iter().find(|folder| folder.name == *name);
            folder.and_then(|folder| folder.values_as(data_type)).map_or(Origin::Own(at), Origin::OfFile)
        };
        let mut all: Vec<_> = (0..).zip(&own).map(|(at, field)| (field.clone(), origin(at, field))).collect();
        let folders = folders.into_iter().filter(|folder| own.iter().all(|(name, _)| *name != folder.name));
        all.extend(folders.map(|it| ((it.name, it.data_type), Origin::OfFile(it.values))));
        if reading.line_column.is_some() && !reader.has_lines() {
            return Err(Error::invalid("only a text has lines, so these files take no `lineColumn`."));
        }
        let names = borrowed_texts(inputs.len(), |file| Some(&inputs[file].name));
        let file = reading.file_column.clone().map(|name| ((name, DataType::String), Origin::OfFile(names)));
        let line = reading.line_column.clone().map(|name| ((name, DataType::Int64), Origin::Line));
        let before = all.len();
        for column in file.into_iter().chain(line) {
            if all.iter().any(|((name, _), _)| *name == column.0.0) {
                let problem = format!("there is a column {} already. Choose another name for it.", quoted(&column.0.0));
                return Err(Error::invalid(problem).in_file(&inputs[0].name));
            }
            all.push(column);
        }
        if let Some(wanted) = &reading.columns {
            let places: pl::PlHashMap<&Name, usize> = wanted.iter().zip(0..).collect();
            let place = |(at, column): &(usize, ((Name, _), _))| {
                places.get(&column.0.0).copied().or((*at >= before).then_some(wanted.len() + at))
            };
            let mut placed = Vec::from_iter(all.into_iter().enumerate().filter(|it| place(it).is_some()));
            placed.sort_by_key(place);
            all = placed.into_iter().map(|(_, column)| column).collect();
        }
        let (schema, origins) = all.into_iter().unzip();
        Ok(Self { schema, origins })
    }

    pub fn own_position(&self, position: usize) -> Option<usize> {
        if let Origin::Own(own) = self.origins[position] { Some(own) } else { None }
    }

    pub fn statistics(&self, position: usize) -> ColumnStatistics {
        let Origin::OfFile(values) = &self.origins[position] else { return ColumnStatistics::default() };
        ColumnStatistics { distinct: values.n_unique().ok().map(|count| count as u64), ..ColumnStatistics::default() }
    }

    /// The part of `request` that is the reader's.
    pub fn own_request(&self, request: Request) -> Request {
        let wants_lines = request.columns.iter().any(|&at| matches!(self.origins[at], Origin::Line));
        let own = |columns: &[usize]| columns.iter().filter_map(|&at| self.own_position(at)).collect();
        let ids = request.columns.iter().zip(&request.ids).filter(|(at, _)| self.own_position(**at).is_some());
        let ids: Vec<ColumnId> = ids.map(|(_, id)| *id).collect();
        let sieves = request.sieves.into_iter().filter(|it| it.columns.iter().all(|id| ids.contains(id))).collect();
        Request {
            columns: own(&request.columns),
            only_nulls: own(&request.only_nulls),
            ids,
            sieves,
            wants_lines,
            ..request
        }
    }

    /// The files whose own values do not rule them out.
    pub fn files_for(&self, request: &Request, count: usize) -> Result<Vec<usize>> {
        let known = request.columns.iter().zip(&request.ids).filter_map(|(&at, &id)| match &self.origins[at] {
            Origin::OfFile(values) => Some((id, values.clone())),
            _ => None,
        });
        let (known, mut files) = (Batch { columns: known.collect(), rows: count }, Vec::from_iter(0..count));
        for term in request.filter.iter().chain(&request.tolerant) {
            let is_known = |id: ColumnId| known.columns.contains_key(&id);
            if term.traits.reads_columns && term.columns().all(is_known) {
                let holds =
                    truths(&Program::new(term).run(&known, &NoHost).map_err(Fault::into_error)?.rechunk(), count);
                files.retain(|&file| holds.get_bit(file));
            } else if term.columns().any(is_known) {
                files.retain(|&file| may_hold(term, &|id| statistics_of(term, id, &known, file).unwrap_or_default()));
            }
        }
        Ok(files)
    }

    /// The reader's `rows` of one file, with the columns at these positions of the frame.
    pub fn completed(&self, mut rows: Decoded, positions: &[usize], file: usize) -> Decoded {
        if rows.rows == 0 {
            return rows;
        }
        let (lines, mut own) = (rows.columns.last().cloned(), std::mem::take(&mut rows.columns).into_iter());
        let column = |&at: &usize| match &self.origins[at] {
            Origin::Own(_) => own.next(),
            Origin::OfFile(values) => Some(values.new_from_index(file, rows.rows)),
            Origin::Line => lines.clone(),
        };
        Decoded { columns: positions.iter().filter_map(column).collect(), ..rows }
    }
}

/// What is known of the column `id` of `term` in one file.
fn statistics_of(term: &Typed, id: ColumnId, known: &Batch, file: usize) -> Option<ColumnStatistics> {
    let data_type = &term.nodes().find(|node| node.as_column() == Some(id))?.data_type;
    let value = scalar_at(known.columns.get(&id)?, file, data_type).ok().filter(|value| *value != Scalar::Null)?;
    Some(ColumnStatistics { range: Some([value.clone(), value]), nulls: Some(0), distinct: Some(1) })
}
