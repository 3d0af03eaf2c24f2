//! The rows of one piece of a file: where their cells are, and which records cannot be read.

use std::collections::BTreeMap;
use std::ops::Range;

use pipeframe_plan::Result;
use pipeframe_plan::error::quoted;
use pipeframe_plan::protocol::request::BadRow;
use pipeframe_plan::types::DataType;
use polars::prelude as pl;
use polars_arrow::bitmap::Bitmap;

use super::ambiguities::are_rows;
use super::candidates::{CellKind, kind_of};
use super::columns::CellColumn;
use super::forms::{Form, is_null_word};
use super::layout::TableLayout;
use super::options::Options;
use super::records::{Cell, CellSpan, CsvRecords, QuoteError};
use super::summaries::label_of_totals;
use crate::columns::cells;
use crate::columns::convert::physical_type;
use crate::fault::Fault;
use crate::fault::from_polars;
use crate::io::parts::{Decoded, Request};
use crate::io::text::Piece;

pub struct Grid<'a> {
    piece: &'a Piece,
    text: &'a str,
    layout: &'a TableLayout,
    options: &'a Options,
    /// Where the file has each column of the frame.
    positions: &'a [Option<usize>],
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
    /// The position in the file of the column that `reason` names, and its cell.
    cell: Option<(usize, String)>,
}

impl<'a> Grid<'a> {
    pub fn new(
        piece: &'a Piece,
        text: &'a str,
        layout: &'a TableLayout,
        positions: &'a [Option<usize>],
        options: &'a Options,
    ) -> Self {
        let text = if piece.is_last { without_tail(text, layout) } else { text };
        let (width, mut spans, mut rejects) = (layout.names.len(), Vec::with_capacity(text.len() / 6), BTreeMap::new());
        let (mut records, mut kept) = (CsvRecords::new(text.as_bytes(), layout.separator, &options.syntax), 0);
        let header = layout.header.as_ref().map(String::as_bytes);
        while let Some(record) = records.next(&mut spans) {
            let written = &text.as_bytes()[record.range.clone()];
            if options.pads_short_rows && spans.len() < kept + width && !written.trim_ascii().is_empty() {
                spans.resize(kept + width, CellSpan::new(record.range.end, record.range.end));
            }
            let doubt = match written {
                _ if header.is_some_and(|header| header.first() == written.first() && header == written) => {
                    Some(("this row repeats the header.", "Mend the file"))
                }
                _ if record.has_quoted_marks
                    && !options.is_quote_given
                    && are_rows(&text[record.range.clone()], layout) =>
                {
                    let remedy = "Set the option `quote` to null if they are rows, or else to '\"'";
                    Some(("quotes join lines here, each of which may be a row.", remedy))
                }
                _ => None,
            };
            if let Some((reason, remedy)) = doubt {
                rejects.insert(
                    record.range.start,
                    Reject { end: record.range.end, reason: reason.to_owned(), remedy, cell: None },
                );
                spans.truncate(kept);
            } else if spans.len() != kept + width
                || record.flaw.is_some()
                || (lacks_padding(&spans, layout) && !options.pads_short_rows)
            {
                let Some(reason) = fault_of(&spans[kept..], record.flaw, text, layout) else {
                    spans.truncate(if spans.len() > kept + width { kept + width } else { kept });
                    kept = spans.len();
                    continue;
                };
                let remedy = match record.flaw {
                    Some(_) => "Mend the file, set the option `quote` or `escape`",
                    None if kept == 0 && piece.is_first => "Check the options `separator` and `skipRows`",
                    None if spans.len() < kept + width => "Mend the file, pass { shortRows: \"pad\" }",
                    None => "Mend the file",
                };
                rejects.insert(record.range.start, Reject { end: record.range.end, reason, remedy, cell: None });
                spans.truncate(kept);
            }
            kept = spans.len();
        }
        let mut grid = Self { piece, text, layout, options, positions, spans, rejects };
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
        let Some(label) = (self.piece.is_last && !self.options.is_own_workbook)
            .then(|| label_of_totals(self, width, self.piece.is_first))
            .flatten()
        else {
            return;
        };
        if !self.positions.iter().zip(is_declared).any(|(&at, &is_declared)| at == Some(label) && is_declared) {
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
        self.options
            .syntax
            .cell(&self.text[self.spans[row * self.layout.names.len() + position].range()], self.separator())
    }

    /// The cells of the column that has this position in the frame, unless the file lacks it.
    pub fn column(&self, column: usize) -> Option<CellColumn<'_>> {
        let (spans, width) = (self.spans.get(self.positions[column]?..).unwrap_or_default(), self.layout.names.len());
        let (text, rows, separator, options) = (self.text, self.rows(), self.separator(), self.options);
        Some(CellColumn { text, spans, width, rows, separator, options })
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
        self.rejects.entry(range.start).or_insert(Reject { end: range.end, reason, remedy, cell: None });
    }

    /// The columns of `request`, where those of the frame have `forms`.
    pub fn decode(mut self, forms: &[Form], request: &Request) -> Result<Decoded> {
        self.remove_totals(&forms.iter().map(|form| form.is_declared).collect::<Vec<_>>());
        // Which rows are skipped must not depend on the columns that a query happens to need.
        let skips = self.options.skips_bad_rows;
        let checked = if skips { (0..forms.len()).collect() } else { request.columns.clone() };
        let built = checked.into_iter().map(|column| Ok((column, self.read(column, &forms[column])?)));
        let built: BTreeMap<usize, pl::Series> = built.collect::<Result<_>>()?;
        let mut lines = self.piece.lines(self.text);
        let starts = || cells::build(self.rows(), |row| Some(lines.at(self.range(row).start) as i64));
        let starts = request.wants_lines.then(starts);
        let columns = request.columns.iter().map(|column| built[column].clone()).chain(starts);
        let (mut lines, names) = (self.piece.lines(self.text), &self.layout.names);
        match self.rejects.first_key_value() {
            None => Ok(Decoded { columns: columns.collect(), rows: self.rows(), bad_rows: Vec::new() }),
            Some((&start, Reject { reason, remedy, cell, .. })) if !skips => {
                let problem = format!("{reason} {remedy}, or skip such rows with `onBadRow`.");
                let error = self.piece.error(lines.at(start), problem);
                Err(cell.iter().fold(error, |error, (at, _)| error.about(&names[*at])))
            }
            Some(_) => {
                let kept: Bitmap =
                    (0..self.rows()).map(|row| !self.rejects.contains_key(&self.range(row).start)).collect();
                let (rows, kept) = (kept.set_bits(), cells::mask(kept));
                let columns =
                    columns.map(|it| it.filter(&kept)).collect::<pl::PolarsResult<_>>().map_err(from_polars)?;
                let bad_row = |(start, Reject { end, reason, cell, .. })| {
                    let (column, value) = cell.map(|(at, value)| (names[at].to_string(), value)).unzip();
                    BadRow {
                        file: None,
                        line: lines.at(start),
                        text: self.text[start..end].to_owned(),
                        reason,
                        column,
                        value,
                    }
                };
                Ok(Decoded { columns, rows, bad_rows: self.rejects.into_iter().map(bad_row).collect() })
            }
        }
    }

    /// The column at this position of the frame. The rows whose cell does not fit are rejected.
    fn read(&mut self, column: usize, form: &Form) -> Result<pl::Series> {
        let Some((cells, position)) = self.column(column).zip(self.positions[column]) else {
            return Ok(pl::Series::full_null(cells::UNNAMED, self.rows(), &physical_type(&form.data_type)));
        };
        if let Some(row) = form.is_unseen.then(|| cells.first_of_numbers()).flatten() {
            let name = &self.layout.names[position];
            let problem = "has numbers here, but no value in the rows that gave it its type. Declare it in `schema`.";
            return Err(self.piece.error(self.place(row).1, format!("column {} {problem}", quoted(name))).about(name));
        }
        let mut misfits = Vec::new();
        let built = cells.read(form, &mut misfits).map_err(Fault::into_error)?;
        for row in misfits.into_iter().take(if self.options.skips_bad_rows { usize::MAX } else { 1 }) {
            let (reason, remedy) = self.misfit(row, position, form);
            let (range, cell) = (self.range(row), Some((position, self.cell(row, position).text.into_owned())));
            self.rejects.entry(range.start).or_insert(Reject { end: range.end, reason, remedy, cell });
        }
        Ok(built)
    }

    fn misfit(&self, row: usize, position: usize, form: &Form) -> (String, &'static str) {
        let (cell, name) = (self.cell(row, position).text, quoted(&self.layout.names[position]));
        let origin = if form.is_declared { "" } else { ", as the first rows are" };
        let remedy = match form.data_type {
            _ if is_null_word(&cell) => "List it in the option `nullValues`",
            DataType::Date | DataType::Datetime(_) => "Set the option `dateFormat` or `schema`",
            _ if form.data_type.is_integer() && cell.contains('.') && cell.parse::<f64>().is_ok() => {
                "Make the column \"Float64\" in the option `schema`, or set `thousands` if the point groups digits"
            }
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
