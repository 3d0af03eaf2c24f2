//! CSV as people save it.
//!
//! Polars' reader fills a short row with nulls, drops leading zeros and cannot tell a line, so the cells are found and
//! parsed here. `layout` finds the table in a file, `survey` the form of each column, and `rows` reads them.

mod forms;
mod layout;
mod marks;
mod options;
mod records;
mod rows;
mod summaries;
mod survey;
mod write;

use std::sync::Arc;

use pipeframe_plan::Result;
use pipeframe_plan::files::CsvReading;
use pipeframe_plan::types::{DataType, Name};

use self::forms::Form;
use self::layout::Layout;
use self::options::Options;
use self::rows::Grid;
use self::survey::Survey;
pub use self::write::write;
use super::input::Input;
use super::parts::{self, Decoded, Parts, Reader, Request, Sample};
use super::selection::Selection;
use super::text::{PIECE_BYTES, Piece, count_pieces};
use crate::query::Query;

const ENCODING_HINT: &str = "Name the right one with the option `encoding`, such as \"windows-1251\" or \"shift_jis\".";

pub struct Csv {
    files: Files,
    forms: Vec<Form>,
    guesses: Vec<String>,
}

/// What it takes to find the frame's columns in any of its files.
#[derive(Clone)]
struct Files {
    options: Arc<Options>,
    selection: Arc<Selection>,
    names: Arc<[Name]>,
    piece_bytes: usize,
}

impl Csv {
    pub fn open(
        inputs: &[Input],
        selection: &Selection,
        given: &CsvReading,
        sample: Sample,
        query: &Query,
    ) -> Result<Self> {
        /// Room for some hundred rows, however wide they are.
        const BYTES_PER_COLUMN: usize = 2048;
        let options = Arc::new(Options::of(given)?);
        let (layout, _) = Layout::find(&inputs[0], &options, selection)?;
        let (positions, declared): (Vec<usize>, Vec<_>) =
            selection.among(&layout.names, &inputs[0].name)?.into_iter().unzip();
        let files = Files {
            names: positions.iter().map(|&at| layout.names[at].clone()).collect(),
            piece_bytes: (layout.names.len() * BYTES_PER_COLUMN).clamp(PIECE_BYTES, 16 * PIECE_BYTES),
            options: options.clone(),
            selection: Arc::new(selection.clone()),
        };
        let survey = Arc::new(Survey::new(options, files.names.clone(), declared, layout.separator));
        let mut tallies = survey.start();
        let sampled =
            Files { piece_bytes: if sample == Sample::Glance { 0 } else { files.piece_bytes }, ..files.clone() };
        let surveyor = survey.clone();
        let mut pieces = parts::chained(inputs, move |input| {
            let survey = surveyor.clone();
            sampled.parts(input, move |grid| Ok(survey.tally(grid)))
        });
        let mut is_whole = true;
        if sample == Sample::All {
            parts::each(pieces, query, |more, _| {
                tallies.merge(more);
                Ok(())
            })?;
        } else {
            // Some thousand rows more often tell day from month.
            const MOST_PIECES: usize = 64;
            for piece in pieces.by_ref().take(if sample == Sample::Start { MOST_PIECES } else { 1 }) {
                tallies.merge((piece?.decode)()?);
                if tallies.rows > 0 && survey.decide(&tallies, true).is_ok() {
                    break;
                }
            }
            is_whole = pieces.next().is_none();
        }
        let (forms, guesses) = survey.decide(&tallies, is_whole)?;
        let forms = if sample == Sample::Glance && !is_whole { survey.tentative(forms, &tallies) } else { forms };
        Ok(Self { files, forms, guesses: layout.guesses.into_iter().chain(guesses).collect() })
    }
}

impl Files {
    fn parts<T: 'static>(
        &self,
        input: &Input,
        decode: impl Fn(Grid) -> Result<T> + Send + Sync + 'static,
    ) -> Result<Parts<T>> {
        let (layout, pieces) = Layout::find(input, &self.options, &self.selection)?;
        let positions = self.selection.find(self.names.iter(), &layout.names, &input.name)?;
        let separator = layout.separator;
        Ok(pieces.into_parts(
            self.piece_bytes,
            move |text| records::boundary(text, separator),
            move |piece: Piece| decode(Grid::new(&piece, &piece.text(ENCODING_HINT)?, &layout, &positions)),
        ))
    }
}

impl Reader for Csv {
    fn schema(&self) -> Vec<(Name, DataType)> {
        self.files.names.iter().cloned().zip(self.forms.iter().map(|form| form.data_type.clone())).collect()
    }

    fn guesses(&self) -> Vec<String> {
        self.guesses.clone()
    }

    fn count_parts(&self, input: &Input) -> Result<usize> {
        count_pieces(input, self.files.piece_bytes)
    }

    fn parts(self: Arc<Self>, input: &Input, request: &Arc<Request>) -> Result<Parts<Decoded>> {
        let (csv, request) = (self.clone(), request.clone());
        self.files.parts(input, move |grid| grid.decode(&csv.forms, &request.columns, &csv.files.options))
    }
}
