//! Judging the first records of a file: which are titles, which is the header, and which are rows.
//! In doubt a record is kept, since a row that does not fit is then an error rather than lost.

use std::collections::HashSet;

use pipeframe_plan::types::Name;

use super::candidates::{CellKind, kind_of};
use super::forms::{found_float, is_null_word};
use super::records::{QuoteError, unescaped};
use crate::io::selection::Selection;

/// A record that is not blank.
#[derive(Default)]
pub struct SampleRecord {
    pub start: usize,
    pub end: usize,
    pub cells: Vec<String>,
    pub is_quoted: Vec<bool>,
    /// Whether a space follows a separator, as it does in a sentence.
    pub is_prose: bool,
    pub flaw: Option<QuoteError>,
}

impl SampleRecord {
    /// Whether it has a name that the user expects, which makes it the header.
    pub fn has_name_in(&self, selection: &Selection) -> bool {
        selection
            .names()
            .take(64)
            .any(|name| self.cells.iter().any(|cell| !cell.is_empty() && unescaped(cell) == &**name))
    }

    pub fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    pub fn is_remark(&self) -> bool {
        self.cells[0].starts_with("# ") || (self.cells[0] == "#" && self.filled() == 1)
    }

    /// Whether it has a word above a column of values.
    pub fn heads_values(&self, below: &[SampleRecord]) -> bool {
        let heads =
            |(at, name): (usize, &String)| !name.is_empty() && !is_null_word(name) && column_kind(below, at).is_some();
        self.cells.iter().enumerate().any(heads)
    }

    /// Whether its cells are 0, 1, 2 and so on, as pandas calls columns that have no names.
    pub fn is_numbered_from(&self, start: usize) -> bool {
        self.cells.len() > start + 1 && self.cells[start..].iter().enumerate().all(|(at, cell)| *cell == at.to_string())
    }

    /// A year is a name, unless most cells below it are years too.
    pub fn has_only_names(&self, below: &[SampleRecord]) -> bool {
        let is_year = |cell: &String| cell.parse().is_ok_and(|year: u16| (1900..=2100).contains(&year));
        let heads_years = |at: usize| {
            let cells = below.iter().filter_map(|line| line.cells.get(at));
            let filled: Vec<_> = cells.filter(|cell| !cell.is_empty() && !is_null_word(cell)).collect();
            filled.len() > 1 && filled.iter().filter(|cell| is_year(cell)).count() * 4 >= filled.len() * 3
        };
        self.cells
            .iter()
            .enumerate()
            .all(|(at, cell)| if is_year(cell) { !heads_years(at) } else { kind_of(cell).is_none() })
    }
}

/// How well a separator explains the records. Decimal commas also cut rows evenly, but not the header.
pub fn fitness(lines: &[SampleRecord], separator: u8) -> impl Ord + use<> {
    let above = lines_above(lines);
    let table = &lines[above..];
    let width = table.first().map_or(0, |header| header.cells.len());
    if width < 2 {
        // Rows that the separator cuts are then refused, rather than read as one column.
        let cuts_rows = table.len() > 2 && table[1..].iter().all(|line| line.cells.len() > 2);
        return (false, false, usize::from(cuts_rows), 0, 0, separator == b',');
    }
    let is_whole = |line: &&SampleRecord| {
        let has_loose_quote =
            |(cell, quoted): (&String, &bool)| !quoted && (cell.starts_with('"') || cell.ends_with('"'));
        line.flaw.is_none() && line.cells.len() == width && !line.cells.iter().zip(&line.is_quoted).any(has_loose_quote)
    };
    let whole = table.iter().filter(is_whole).count();
    // A few bad rows must not hand the file to a separator that takes its header for a title.
    let starts_at_once = above == 0 && table.iter().take(2).all(|line| is_whole(&line)) && whole * 2 > table.len();
    // Without a header, the right separator is the one that leaves values whole.
    let value_bytes: usize = table[0].cells.iter().take(64).filter(|it| kind_of(it).is_some()).map(String::len).sum();
    (true, starts_at_once, whole, value_bytes, width, separator != b',')
}

/// How many records, such as a title or the names of groups of columns, stand above the header.
pub fn lines_above(lines: &[SampleRecord]) -> usize {
    let split: Vec<&SampleRecord> = lines.iter().filter(|line| line.cells.len() > 1 && line.filled() > 0).collect();
    let Some(width) = split.get(split.len() * 2 / 3).map(|row| row.cells.len()) else { return 0 };
    // The last remark may hold the names, unless they follow it.
    let remarks = lines.iter().take_while(|line| line.is_remark()).count();
    let names_follow = remarks > 1
        && matches!(&lines[remarks..], [next, below @ ..] if next.has_only_names(below) && next.heads_values(below));
    let is_remark = |line: &SampleRecord| line.is_remark() && (line.cells.len() != width || names_follow);
    // pandas and R give the column of row labels no name.
    let lacks_first_name =
        |line: &SampleRecord| line.cells.len() == width && line.cells[0].is_empty() && line.filled() == width - 1;
    let fullest = split.iter().filter(|line| !is_remark(line)).map(|line| line.filled()).max().unwrap_or(0);
    let is_loose = |line: &&SampleRecord| {
        is_remark(line)
            || (line.filled() < fullest
                && !lacks_first_name(line)
                && (line.cells.len() < width || line.filled() * 2 <= fullest))
    };
    let (above, table) = lines.split_at(lines.iter().take_while(is_loose).count());
    let ([.., last], [header, below @ ..]) = (above, table) else { return 0 };
    if below.first().is_none_or(|next| next.cells.len() < header.cells.len()) || !header.has_only_names(below) {
        return 0;
    }
    // A table of text alone could as well be rows below a header that lacks names, or one column with commas.
    let are_titles = above.iter().all(|line| line.cells[1..].iter().all(String::is_empty));
    let stand_apart =
        last.end < header.start || (above.len() <= 2 && !header.is_prose && (width > 2 || last.cells[0].contains(' ')));
    if (are_titles && stand_apart) || header.heads_values(below) { above.len() } else { 0 }
}

/// A record is a row like those below only if it has a value wherever they do.
pub fn is_header(first: &SampleRecord, below: &[SampleRecord], selection: &Selection) -> bool {
    let has_index = first.cells[0].is_empty() && first.is_numbered_from(1);
    if first.has_only_names(below) || first.has_name_in(selection) || has_index {
        return true;
    }
    let is_like_column = |(at, kind): (usize, CellKind)| {
        let is_quoted_alike = below.iter().any(|line| line.is_quoted.get(at) == Some(&first.is_quoted[at]));
        let cell = &first.cells[at];
        cell.is_empty() || is_null_word(cell) || (kind_of(cell) == Some(kind) && is_quoted_alike)
    };
    let mut typed = (0..first.cells.len()).filter_map(|at| Some((at, column_kind(below, at)?))).peekable();
    // pandas numbers the columns that have no names, and a pivot is often by month or rank.
    let numbers: Vec<i64> = first.cells.iter().filter_map(|cell| cell.parse::<i32>().ok().map(i64::from)).collect();
    let counts_up =
        numbers.len() > 2 && kind_of(&first.cells[0]).is_none() && numbers.windows(2).all(|it| it[0] + 1 == it[1]);
    typed.peek().is_none() || counts_up || !typed.all(is_like_column)
}

/// The number of columns, and of the empty cells that a separator at the end of each line adds to them.
pub fn width_of(first: &SampleRecord, below: &[SampleRecord], has_header: bool) -> (usize, usize) {
    let rows = || below.iter().filter(|line| line.cells.len() > 1);
    let is_unused = |at: &usize| {
        first.cells[*at].is_empty()
            && !first.is_quoted[*at]
            && rows().all(|line| line.cells.get(*at).is_none_or(String::is_empty))
    };
    let unused = (1..first.cells.len()).rev().take_while(is_unused).count();
    let width = first.cells.len() - if has_header { unused } else { 0 };
    let ends_with_separator = |line: &SampleRecord| line.cells.len() == width + 1 && line.cells[width].is_empty();
    let is_padded = rows().count() > 1 && rows().all(ends_with_separator);
    (width, (first.cells.len() - width).max(is_padded.into()))
}

/// Whether the first row has words, and never a value, in the columns where the others have values.
pub fn are_units(rows: &[SampleRecord], names: &[Name], selection: &Selection) -> bool {
    let [first, rest @ ..] = rows else { return false };
    if rest.len() < 2 || first.cells.len() < names.len() || !first.has_only_names(rest) {
        return false;
    }
    let words = (0..names.len()).filter(|&at| !first.cells[at].is_empty() && !is_null_word(&first.cells[at]));
    let is_unit = |&at: &usize| {
        let cell = &first.cells[at];
        let is_amount = cell.contains(|it: char| it.is_ascii_digit()) || found_float(cell.as_bytes()).is_some();
        !is_amount && column_kind(rest, at).is_some() && !selection.schema.iter().any(|(name, _)| *name == names[at])
    };
    match words.clone().filter(is_unit).take(2).collect::<Vec<_>>()[..] {
        [] => false,
        [only] => first.cells[only].starts_with(['(', '[']) || (words.count() == 1 && names.len() > 1),
        _ => true,
    }
}

/// What the values of a column are, if most are of one kind.
pub fn column_kind(lines: &[SampleRecord], column: usize) -> Option<CellKind> {
    let cells = lines.iter().filter_map(|line| line.cells.get(column)).filter(|it| !it.is_empty() && !is_null_word(it));
    let kinds: Vec<Option<CellKind>> = cells.take(8).map(|cell| kind_of(cell)).collect();
    let first = kinds.iter().find_map(|kind| *kind)?;
    (kinds.iter().filter(|kind| **kind == Some(first)).count() * 4 >= kinds.len() * 3).then_some(first)
}

/// Whether the first record has a name for each column but the first, which R's `write.table` fills with quoted labels.
pub fn lacks_name_of_labels(lines: &[SampleRecord]) -> bool {
    let [header, rows @ ..] = lines else { return false };
    let labels: HashSet<&String> = rows.iter().map(|row| &row.cells[0]).collect();
    let is_labelled = |row: &SampleRecord| row.cells.len() == header.cells.len() + 1 && row.is_quoted[0];
    let has_last = rows.iter().any(|row| row.cells.last().is_some_and(|cell| !cell.is_empty()));
    let has_names = header.cells.len() > 1 && header.is_quoted.iter().all(|&it| it);
    has_names && has_last && labels.len() == rows.len() && rows.iter().all(is_labelled)
}
