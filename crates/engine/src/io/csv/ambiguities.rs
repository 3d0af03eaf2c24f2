//! The records that can be read in two ways, one of which would lose rows or take a title for the names.

use super::candidates::{CellKind, kind_of};
use super::header::{SampleRecord, column_kind};
use super::layout::TableLayout;

pub struct Doubt {
    /// The position of the record in question.
    pub record: usize,
    pub problem: &'static str,
}

/// The reason, if there is one, to doubt that the record at `header` is the header.
pub fn about_start(lines: &[SampleRecord], header: usize) -> Option<Doubt> {
    if header == 0 {
        let problem = "this line may be the header, below a title, or a row.";
        return later_header(lines).map(|record| Doubt { record, problem });
    }
    let (above, table) = lines.split_at(header);
    let problem = if holds_table(above, &table[0]) {
        "the lines above this one may be titles, or the rows of another table."
    } else if has_more_names(&above[header - 1], &table[0]) {
        "the names of the columns may be in this line or in the one above."
    } else if may_be_sparse_rows(above, table) {
        "this line may be the header, below a title, or a row below a header that lacks names."
    } else {
        return None;
    };
    Some(Doubt { record: header, problem })
}

/// Whether `0,1,2` stands above fractions, where it may be pandas' names or a row.
pub fn may_be_numbered(first: &SampleRecord, below: &[SampleRecord]) -> bool {
    let has_fractions =
        |at| below.iter().any(|line| line.cells.get(at).is_some_and(|cell: &String| cell.contains('.')));
    first.is_numbered_from(0) && (0..first.cells.len()).all(has_fractions)
}

/// Whether a line that would be the header has what only rows have: a date above dates, or alone any value. A date may be
/// in a form that we do not read, such as `15-Jan-24`.
pub fn may_be_row(first: &SampleRecord, below: &[SampleRecord]) -> bool {
    let shape = |cell: &str| -> String {
        cell.chars()
            .map(|it| {
                if it.is_ascii_digit() {
                    '9'
                } else if it.is_alphabetic() {
                    'a'
                } else {
                    it
                }
            })
            .collect()
    };
    let is_like_dates = |at: usize| {
        let own = shape(&first.cells[at]);
        let is_alike = |line: &SampleRecord| {
            line.cells.get(at).is_some_and(|cell| shape(cell) == own) && line.is_quoted[at] == first.is_quoted[at]
        };
        let parts = Vec::from_iter(own.split(['/', '.', '-', ' ']));
        matches!(parts[..], ["9" | "99", "9" | "99" | "aaa", "99" | "9999", ..]) && below.first().is_some_and(is_alike)
    };
    let is_value = |at: usize| match kind_of(&first.cells[at]).filter(|_| !first.is_quoted[at]) {
        Some(CellKind::Date) if column_kind(below, at) == Some(CellKind::Date) => true,
        kind => kind.is_some() && below.is_empty(),
    };
    let has_values = !first.has_only_names(below) && !first.is_numbered_from(1);
    (0..first.cells.len()).any(|at| is_like_dates(at) || (has_values && is_value(at)))
}

/// Whether the cells of what seems one column are each several, with spaces between them.
pub fn are_aligned(lines: &[SampleRecord]) -> bool {
    let is_whole = |line: &SampleRecord| line.cells.len() > 1 || line.is_quoted[0] || kind_of(&line.cells[0]).is_some();
    if lines.len() < 2 || lines.iter().any(is_whole) {
        return false;
    }
    let lines = lines.iter().map(|line| &*line.cells[0]).skip_while(|line| line.starts_with('#'));
    let (has_gaps, words) =
        (lines.clone().any(|it| it.contains("  ")), lines.map(|it| Vec::from_iter(it.split_whitespace())));
    let [first, rows @ ..] = &Vec::from_iter(words)[..] else { return false };
    let has_values = |at: &usize| rows.iter().all(|row| row.len() == first.len() && kind_of(row[*at]).is_some());
    let columns = (0..first.len()).filter(has_values).count();
    // Two whole numbers may be one telephone number.
    let has_fractions = rows.iter().flatten().any(|word| word.contains('.'));
    first.len() > 1
        && !rows.is_empty()
        && columns
            >= if has_gaps {
                1
            } else if has_fractions {
                2
            } else {
                3
            }
}

/// Whether each line of a record would be a row like the others if quotes meant nothing. Among commas and semicolons
/// they nearly always do mean something, so that takes three lines of three cells.
pub fn are_rows(record: &str, layout: &TableLayout) -> bool {
    let (separator, width) = (char::from(layout.separator), layout.names.len());
    let least = if matches!(separator, ',' | ';') { 3 } else { 2 };
    let is_row = |line: &str| line.split(separator).count() == width;
    if width < least || memchr::memchr(b'\n', record.as_bytes()).is_none() || !record.lines().all(is_row) {
        return false;
    }
    let kinds = |line: &str| Vec::from_iter(line.split(separator).map(kind_of));
    let (first, count) = (record.lines().next().map(kinds).unwrap_or_default(), record.lines().count());
    let is_alike = |line: &str| {
        kinds(line).iter().zip(&first).all(|(own, first)| own.is_none() || first.is_none() || own == first)
    };
    let has_values = |at: usize| record.lines().all(|line| line.split(separator).nth(at).and_then(kind_of).is_some());
    count >= least && ((least == 2 && count > 2) || (record.lines().all(is_alike) && (0..width).any(has_values)))
}

/// Whether the line right above the header names a column that the header does not, as in the export of a survey.
fn has_more_names(above: &SampleRecord, header: &SampleRecord) -> bool {
    let names_more = above.cells.iter().zip(&header.cells).any(|(above, own)| own.is_empty() && !above.is_empty());
    above.end == header.start && above.filled() > 1 && above.cells.len() == header.cells.len() && names_more
}

/// A header below export details that are as wide as the table.
fn later_header(lines: &[SampleRecord]) -> Option<usize> {
    const MOST_DETAILS: usize = 20;
    let follows_blank = |at: usize| lines[at - 1].end < lines[at].start;
    let starts_with_detail =
        matches!(&lines[0].cells[..], [key, value] if key.ends_with(':') || kind_of(value).is_some());
    let is_header = |&at: &usize| {
        let (line, below) = (&lines[at], &lines[at + 1..]);
        let is_new =
            |column| column_kind(below, column).is_some_and(|it| column_kind(&lines[1..at], column) != Some(it));
        !follows_blank(at + 1)
            && line.filled() == line.cells.len()
            && line.cells.len() > 1
            && line.has_only_names(below)
            && line.heads_values(below)
            && (0..line.cells.len()).any(is_new)
    };
    let after_blank = (1..lines.len().min(MOST_DETAILS)).find(|&at| follows_blank(at));
    let candidates = starts_with_detail.then_some(1).into_iter().chain(after_blank);
    candidates.filter(|at| at + 1 < lines.len()).find(is_header)
}

/// Whether the lines above the header are a table of their own. The details of an export are not: they are pairs that
/// begin with a word, their values are of mixed kinds, and several have a colon or a digit somewhere.
fn holds_table(above: &[SampleRecord], header: &SampleRecord) -> bool {
    let has_value_first = |line: &SampleRecord| line.filled() > 1 && kind_of(&line.cells[0]).is_some();
    let is_even = |run: &[SampleRecord]| {
        run.iter().all(|line| line.filled() > 1 && line.filled() == run[0].filled() && !line.is_remark())
    };
    let has_like_names =
        |run: &[SampleRecord]| run[0].cells.iter().all(|it| it.is_empty() || header.cells.contains(it));
    let is_plain = |cell: &String| !cell.contains(|it: char| it == ':' || it.is_ascii_digit());
    let is_table = |run: &[SampleRecord]| match run.len() {
        2 => has_like_names(run),
        3 => run[0].has_only_names(&run[1..]) && (run[0].heads_values(&run[1..]) || run[0].filled() > 2),
        _ => run.iter().flat_map(|line| &line.cells).all(is_plain),
    };
    let mut runs = (2..=4).flat_map(|length| above.windows(length));
    above.iter().skip(1).any(has_value_first) || runs.any(|run| is_even(run) && is_table(run))
}

/// Lines as wide as the table, right above it, need more than their empty cells to be titles.
fn may_be_sparse_rows(above: &[SampleRecord], table: &[SampleRecord]) -> bool {
    let (header, below) = (&table[0], &table[1..]);
    let is_row_like = |line: &SampleRecord| {
        line.cells.len() == header.cells.len() && !line.cells[0].is_empty() && !line.cells[0].contains([' ', ':'])
    };
    let is_close = above.last().is_some_and(|last| last.end == header.start);
    let is_proven = above.len() == 1 && header.heads_values(below) && (below.len() > 1 || above[0].filled() == 1);
    is_close && above.iter().all(is_row_like) && !is_proven
}
