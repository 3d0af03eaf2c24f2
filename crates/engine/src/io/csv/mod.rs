//! CSV as people save it.
//!
//! Polars' reader fills a short row with nulls, drops leading zeros and cannot tell a line, so the cells are found and
//! parsed here. `layout` finds the table in a file, `survey` the form of each column, and `rows` reads them.

mod ambiguities;
mod candidates;
mod columns;
mod forms;
mod header;
mod layout;
mod marks;
mod options;
mod records;
mod rows;
mod summaries;
mod survey;
mod syntax;
mod values;
mod write;

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use pipeframe_plan::protocol::files::Reading;
use pipeframe_plan::types::{DataType, Name};
use pipeframe_plan::{Error, Result};

use self::forms::Form;
use self::layout::TableLayout;
use self::options::Options;
use self::rows::Grid;
use self::survey::Survey;
pub use self::values::{column_of_cells, type_of_cells};
pub use self::write::write;
use super::input::Input;
use super::parts::{self, Decoded, Parts, Reader, Request, Sample, Verdict};
use super::selection::Selection;
use super::text::{PIECE_BYTES, Piece, count_pieces, piece_bytes_to_read};
use crate::context::locked;

const ENCODING_HINT: &str = "Name the right one with the option `encoding`, such as \"windows-1251\" or \"shift_jis\".";

pub struct Csv {
    files: Files,
    forms: Vec<Form>,
    /// The separators of the files that decided the forms. A file with semicolons often has a decimal comma.
    separators: BTreeSet<u8>,
    guesses: Vec<String>,
}

/// The options and choices with which each of a frame's files is opened.
#[derive(Clone)]
struct Files {
    options: Arc<Options>,
    selection: Arc<Selection>,
    names: Arc<[Name]>,
    piece_bytes: usize,
    /// Whether some piece was decoded as Windows-1252. Its first accented letter may come long after the lines that the
    /// layout was inferred from.
    met_windows_1252: Arc<AtomicBool>,
    /// What was guessed about the layout of each file that has been opened, by its name.
    layouts: Arc<Mutex<BTreeMap<String, Vec<String>>>>,
}

impl Csv {
    pub fn open(inputs: &[Input], selection: &Selection, reading: &Reading, sample: Sample) -> Result<Self> {
        /// Room for some hundred rows, however wide they are.
        const BYTES_PER_COLUMN: usize = 2048;
        let options = Arc::new(Options::of(reading)?);
        let (layout, _) = TableLayout::find(&inputs[0], &options, selection)?;
        let names = all_names(layout.names.clone(), inputs, &options, selection)?;
        let (positions, declared): (Vec<usize>, Vec<_>) = selection.among(&names, &inputs[0].name)?.into_iter().unzip();
        let usual_bytes = if sample == Sample::Start { PIECE_BYTES } else { piece_bytes_to_read(&inputs[0])? };
        let files = Files {
            met_windows_1252: Arc::default(),
            layouts: Arc::default(),
            names: positions.iter().map(|&at| names[at].clone()).collect(),
            piece_bytes: (layout.names.len() * BYTES_PER_COLUMN).clamp(usual_bytes, 16 * PIECE_BYTES),
            options: options.clone(),
            selection: Arc::new(selection.clone()),
        };
        let survey = Arc::new(Survey::new(options, files.names.clone(), declared, layout.separator));
        let tallied = |sample: Sample| {
            let (files, survey) =
                (Files { piece_bytes: sample.bytes(files.piece_bytes), ..files.clone() }, survey.clone());
            move |input: &Input| {
                let survey = survey.clone();
                files.parts(input, move |grid| Ok(survey.tally(grid, sample.rows())))
            }
        };
        let (mut tallies, surveyed, pieces_of) = (survey.start(), selection.surveyed(inputs), tallied(sample));
        let sampled = parts::sampled(parts::chained(surveyed, move |_, input| pieces_of(input)), sample, |more| {
            tallies.merge(more);
            Ok(if sample == Sample::Start && survey.is_in_doubt(&tallies) {
                Verdict::InDoubt
            } else {
                Verdict::Settled
            })
        })?;
        if sample == Sample::Start && !(sampled.is_all && selection.surveys_all) {
            parts::glances(
                inputs,
                &selection.surveying_all_if(survey.is_in_doubt(&tallies)),
                tallied(Sample::Glance),
                |more| {
                    tallies.merge(more);
                    Ok(())
                },
            )?;
        }
        let is_whole = sampled.is_all && surveyed.len() == inputs.len() && tallies.rows <= sample.rows();
        let (forms, guesses) = survey.decide(&tallies, is_whole)?;
        // Whether a column without values is String must not depend on how long the search for one went on.
        let as_text = |form: Form| {
            if form.is_declared || !form.data_type.is_null() { form } else { Form::found(DataType::String) }
        };
        let forms = match sample {
            Sample::Glance if !is_whole => survey.tentative(forms, &tallies),
            _ if sampled.went_on => forms.into_iter().map(as_text).collect(),
            _ => forms,
        };
        Ok(Self {
            files,
            forms,
            separators: tallies.separators,
            guesses: layout.guesses.into_iter().chain(guesses).collect(),
        })
    }

    /// All files share one form for each column, so `1.500` must mean the same in all.
    fn refuse_other_numerals(&self, grid: &Grid) -> Result<()> {
        let is_alike = |other: &u8| (*other == b';') == (grid.separator() == b';');
        if self.separators.iter().all(is_alike) || self.files.options.decimal.is_some() {
            return Ok(());
        }
        let may_be_grouped = |cell: &str| cell.rsplit_once(['.', ',']).is_some_and(|(_, digits)| digits.len() == 3);
        let row_at_risk = |(column, _)| {
            let cells = grid.column(column)?;
            (0..cells.rows).find(|&row| cells.value(row).is_some_and(|cell| may_be_grouped(&cell)))
        };
        let mut numbers = self.forms.iter().enumerate().filter(|(_, form)| form.data_type.is_numeric());
        let Some(row) = numbers.find_map(row_at_risk) else { return Ok(()) };
        let problem = "only some of the files have semicolons, so their numbers may have different marks. \
                       Read them one by one, or set the option `decimal` if they are alike.";
        let (file, line) = grid.place(row);
        Err(Error::malformed(problem).in_line(file, line))
    }
}

/// The names of the first file, and those that the headers of later ones add.
fn all_names(first: Vec<Name>, inputs: &[Input], options: &Arc<Options>, selection: &Selection) -> Result<Vec<Name>> {
    let (mut later, mut seen) = (Vec::new(), BTreeSet::new());
    if selection.needs_more_than(&first) {
        let (options, own) = (options.clone(), selection.clone());
        let header = move |input: &Input| {
            let names = TableLayout::find(input, &options, &own)?.0.names;
            Ok(parts::single(|| Ok(names)))
        };
        parts::glances(inputs, &selection.surveying_all_if(true), header, |names| {
            later.extend(names.into_iter().filter(|name| seen.insert(name.clone())));
            Ok(())
        })?;
    }
    Ok(selection.united(first, later))
}

impl Files {
    fn parts<T: 'static>(
        &self,
        input: &Input,
        decode: impl Fn(Grid) -> Result<T> + Send + Sync + 'static,
    ) -> Result<Parts<T>> {
        let (layout, pieces) = TableLayout::find(input, &self.options, &self.selection)?;
        let positions = self.selection.find(self.names.iter(), &layout.names, &input.name)?;
        locked(&self.layouts).insert(input.name.to_string(), layout.guesses.clone());
        let (separator, met_windows_1252) = (layout.separator, self.met_windows_1252.clone());
        let (options, for_cuts) = (self.options.clone(), self.options.clone());
        Ok(pieces.into_parts(
            self.piece_bytes,
            move |text| for_cuts.syntax.boundary(text, separator),
            move |piece: Piece| {
                let text = piece.text(ENCODING_HINT)?;
                met_windows_1252.fetch_or(matches!(text, Cow::Owned(_)), Ordering::Relaxed);
                decode(Grid::new(&piece, &text, &layout, &positions, &options))
            },
        ))
    }
}

impl Reader for Csv {
    fn schema(&self) -> Vec<(Name, DataType)> {
        self.files.names.iter().cloned().zip(self.forms.iter().map(|form| form.data_type.clone())).collect()
    }

    fn guesses(&self) -> Vec<String> {
        let encoding =
            self.files.met_windows_1252.load(Ordering::Relaxed).then(|| "encoding \"windows-1252\"".to_owned());
        let layouts = locked(&self.files.layouts);
        let of_others = layouts.iter().flat_map(|(file, guesses)| {
            guesses.iter().filter(|it| !self.guesses.contains(it)).map(move |guess| format!("{guess} in {file}"))
        });
        let encoding = encoding.into_iter().filter(|it| !self.guesses.contains(it));
        encoding.chain(self.guesses.clone()).chain(of_others).collect()
    }

    fn has_lines(&self) -> bool {
        true
    }

    fn count_parts(&self, input: &Input) -> Result<usize> {
        count_pieces(input, self.files.piece_bytes)
    }

    fn parts(self: Arc<Self>, input: &Input, request: &Arc<Request>) -> Result<Parts<Decoded>> {
        let (csv, request) = (self.clone(), request.clone());
        self.files.parts(input, move |grid| {
            csv.refuse_other_numerals(&grid)?;
            grid.decode(&csv.forms, &request)
        })
    }
}
