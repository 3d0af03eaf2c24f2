//! The rows of one piece of a file: where their cells are, and which records cannot be read.

use std::collections::BTreeMap;
use std::ops::Range;

use pipeframe_plan::Result;
use pipeframe_plan::error::quoted;
use pipeframe_plan::protocol::request::BadRow;
use pipeframe_plan::types::DataType;
use polars::prelude as pl;
use polars_arrow::bitmap::Bitmap;

use super::candidates::{CellKind, kind_of};
use super::columns::CellColumn;
use super::forms::{Form, is_null_word};
use super::layout::TableLayout;
use super::options::Options;
use super::records::{Cell, CellSpan, CsvRecords, QuoteError};
use super::summaries::label_of_totals;
use crate::columns::cells;
use crate::fault::Fault;
use crate::fault::from_polars;
use crate::io::parts::Decoded;
use crate::io::text::Piece;

pub struct Grid<'a> {
    piece: &'a Piece,
    text: &'a str,
    layout: &'a TableLayout,
    /// Where the file has each column of the frame.
    positions: &'a [usize],
    /// Row after row, a cell for each name of the layout.
    spans: Vec<CellSpan>,
    /// The records that cannot be read, by their start.
    rejects: BTreeMap<usize, Reject>,
}

struct Reject {
    end: usize,
    reason: String,
    /// The advice in the message, apart from that to skip the row.
    remedy: &'static str,
    /// The position in the file of the column that `reason` names.
    column: Option<usize>,
}

impl<'a> Grid<'a> {
    pub fn new(piece: &'a Piece, text: &'a str, layout: &'a TableLayout, positions: &'a [usize]) -> Self {
        let text = if piece.is_last { without_tail(text, layout) } else { text };
        let (width, mut spans, mut rejects) = (layout.names.len(), Vec::with_capacity(text.len() / 6), BTreeMap::new());
        let (mut records, mut kept) = (CsvRecords::new(text.as_bytes(), layout.separator), 0);
        let header = layout.header.as_ref().map(String::as_bytes);
        while let Some(record) = records.next(&mut spans) {
            let written = &text.as_bytes()[record.range.clone()];
            if header.is_some_and(|header| header.first() == written.first() && header == written) {
                let (reason, remedy) = ("this row repeats the header.".to_owned(), "Mend the file");
                rejects.insert(record.range.start, Reject { end: record.range.end, reason, remedy, column: None });
                spans.truncate(kept);
            } else if spans.len() != kept + width || record.flaw.is_some() || lacks_padding(&spans, layout) {
                let Some(reason) = fault_of(&spans[kept..], record.flaw, text, layout) else {
                    spans.truncate(if spans.len() > kept + width { kept + width } else { kept });
                    kept = spans.len();
                    continue;
                };
                let remedy = if kept == 0 && piece.is_first {
                    "Check the options `separator` and `skipRows`"
                } else {
                    "Mend the file"
                };
                rejects.insert(record.range.start, Reject { end: record.range.end, reason, remedy, column: None });
                spans.truncate(kept);
            }
            kept = spans.len();
        }
        let mut grid = Self { piece, text, layout, positions, spans, rejects };
        if layout.has_units && piece.is_first && grid.rows() > 0 {
            let reason = "this row has words where the others have values, so it may hold units or more names.";
            grid.reject(
                0,
                reason.to_owned(),
                "If it is data, declare those columns as String in `schema`; if it is the header, set `skipRows`",
            );
            grid.spans.drain(..width);
        }
        grid
    }

    /// Takes out a last row of totals, unless the type of the column with its label is declared.
    pub fn remove_totals(&mut self, is_declared: &[bool]) {
        let width = self.layout.names.len();
        let Some(label) = self.piece.is_last.then(|| label_of_totals(self, width, self.piece.is_first)).flatten()
        else {
            return;
        };
        if !self.positions.iter().zip(is_declared).any(|(&at, &is_declared)| at == label && is_declared) {
            let remedy = "If it is data, declare the column of its label as String in `schema`";
            self.reject(self.rows() - 1, "this row holds the totals of the others.".to_owned(), remedy);
            self.spans.truncate(self.spans.len() - width);
        }
    }

    pub fn separator(&self) -> u8 {
        self.layout.separator
    }

    pub fn rows(&self) -> usize {
        self.spans.len() / self.layout.names.len()
    }

    /// The cell of `row` in the column that has this position in the file.
    pub fn cell(&self, row: usize, position: usize) -> Cell<'a> {
        Cell::of(&self.text[self.spans[row * self.layout.names.len() + position].range()])
    }

    /// The cells of the column that has this position in the frame.
    pub fn column<'b>(&'b self, column: usize, options: &'b Options) -> CellColumn<'b> {
        let (spans, width) = (self.spans.get(self.positions[column]..).unwrap_or_default(), self.layout.names.len());
        CellColumn { text: self.text, spans, width, rows: self.rows(), options }
    }

    /// The file and line of a row.
    pub fn place(&self, row: usize) -> (String, u64) {
        (self.piece.file.to_string(), self.piece.lines(self.text).at(self.range(row).start))
    }

    fn range(&self, row: usize) -> Range<usize> {
        let width = self.layout.names.len();
        self.spans[row * width].range().start..self.spans[(row + 1) * width - 1].range().end
    }

    fn reject(&mut self, row: usize, reason: String, remedy: &'static str) {
        let range = self.range(row);
        self.rejects.entry(range.start).or_insert(Reject { end: range.end, reason, remedy, column: None });
    }

    /// The columns `wanted` of the frame, whose columns have `forms`.
    pub fn decode(mut self, forms: &[Form], wanted: &[usize], options: &Options) -> Result<Decoded> {
        self.remove_totals(&forms.iter().map(|form| form.is_declared).collect::<Vec<_>>());
        // Which rows are skipped must not depend on the columns that a query happens to need.
        let checked = if options.skips_bad_rows { (0..forms.len()).collect() } else { wanted.to_vec() };
        let mut columns = BTreeMap::new();
        for column in checked {
            let mut misfits = Vec::new();
            let built = self.column(column, options).read(&forms[column], &mut misfits).map_err(Fault::into_error)?;
            columns.insert(column, built);
            for row in misfits.into_iter().take(if options.skips_bad_rows { usize::MAX } else { 1 }) {
                let (reason, remedy) = self.misfit(row, column, &forms[column]);
                let (range, column) = (self.range(row), Some(self.positions[column]));
                self.rejects.entry(range.start).or_insert(Reject { end: range.end, reason, remedy, column });
            }
        }
        let columns = wanted.iter().map(|column| columns[column].clone());
        let mut lines = self.piece.lines(self.text);
        match self.rejects.first_key_value() {
            None => Ok(Decoded { columns: columns.collect(), rows: self.rows(), bad_rows: Vec::new() }),
            Some((&start, Reject { reason, remedy, column, .. })) if !options.skips_bad_rows => {
                let problem = format!("{reason} {remedy}, or skip such rows with `onBadRow`.");
                let error = self.piece.error(lines.at(start), problem);
                Err(column.iter().fold(error, |error, &at| error.about(&self.layout.names[at])))
            }
            Some(_) => {
                let kept: Bitmap =
                    (0..self.rows()).map(|row| !self.rejects.contains_key(&self.range(row).start)).collect();
                let (rows, kept) = (kept.set_bits(), cells::mask(kept));
                let columns =
                    columns.map(|it| it.filter(&kept)).collect::<pl::PolarsResult<_>>().map_err(from_polars)?;
                let bad_row = |(start, Reject { end, reason, .. })| BadRow {
                    line: lines.at(start),
                    text: self.text[start..end].to_owned(),
                    reason,
                };
                Ok(Decoded { columns, rows, bad_rows: self.rejects.into_iter().map(bad_row).collect() })
            }
        }
    }

    fn misfit(&self, row: usize, column: usize, form: &Form) -> (String, &'static str) {
        let position = self.positions[column];
        let (cell, name) = (self.cell(row, position).text, quoted(&self.layout.names[position]));
        let origin = if form.is_declared { "" } else { ", as the first rows are" };
        let remedy = match form.data_type {
            _ if is_null_word(&cell) => "List it in the option `nullValues`",
            DataType::Date | DataType::Datetime(_) => "Set the option `dateFormat` or `schema`",
            _ if form.data_type.is_numeric()
                && cell.contains([',', '.'])
                && kind_of(&cell) == Some(CellKind::Number) =>
            {
                "Set the option `decimal` or `thousands`, or give the column another type in `schema`"
            }
            _ => "Give the column another type in the option `schema`",
        };
        let cause = form.cause_of_misfit(&cell).map(|cause| format!(" {cause}")).unwrap_or_default();
        (format!("{} in column {name} is not {}{origin}.{cause}", quoted(&cell), form.data_type.with_article()), remedy)
    }
}

fn lacks_padding(cells: &[CellSpan], layout: &TableLayout) -> bool {
    layout.expects_padding && cells.last().is_some_and(|last| last.range().is_empty())
}

/// What is wrong with a record that is flawed or not as wide as the header. A blank line and padding are no faults.
#[cold]
fn fault_of(cells: &[CellSpan], flaw: Option<QuoteError>, text: &str, layout: &TableLayout) -> Option<String> {
    let width = layout.names.len();
    let are_empty = |cells: &[CellSpan]| cells.iter().all(|span| Cell::of(&text[span.range()]).text.is_empty());
    let is_blank = || cells.iter().all(|span| text[span.range()].trim_ascii().is_empty());
    let counted = |count: usize| if count == 1 { "1 cell".to_owned() } else { format!("{count} cells") };
    match flaw {
        Some(QuoteError::OpenQuote) => Some("a quote in this row is never closed.".to_owned()),
        Some(QuoteError::StrayQuote) => {
            Some("text follows a closing quote; a quote within quotes must be doubled.".to_owned())
        }
        None if cells.len() < width && is_blank() => None,
        None if cells.len() == width && lacks_padding(cells, layout) && !is_blank() => {
            Some(format!("this row has {} before its last separator, but the table has {width}.", counted(width - 1)))
        }
        None if (width..=width + layout.padding).contains(&cells.len()) && are_empty(&cells[width..]) => None,
        None => Some(format!("this row has {}, but the table has {width}.", counted(cells.len()))),
    }
}

/// The text of a last piece, without the end of a fence and the rows of bare separators that spreadsheets leave.
fn without_tail<'a>(text: &'a str, layout: &TableLayout) -> &'a str {
    let text = text.strip_suffix('\x1a').unwrap_or(text);
    let text = text.trim_ascii_end().strip_suffix("```").filter(|_| layout.is_fenced).unwrap_or(text);
    let separator = char::from(layout.separator);
    // Our writer marks a last row of nulls as data by leaving out its line end.
    let is_written_row = text.ends_with(separator) && !text.trim_end_matches(separator).ends_with("\r\n");
    if layout.names.len() == 1 || is_written_row {
        return text;
    }
    let filled = text.trim_end_matches(|it: char| it == separator || it.is_ascii_whitespace()).len();
    let line_end = if filled == 0 { Some(0) } else { text[filled..].find(['\n', '\r']) };
    line_end.map_or(text, |end| &text[..filled + end])
}
