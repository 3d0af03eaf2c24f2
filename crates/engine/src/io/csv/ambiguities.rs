//! The first records that can be read in two ways, one of which would lose rows or take a title for the names.

use super::candidates::kind_of;
use super::header::{SampleRecord, column_kind};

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
    let problem = if holds_table(above) {
        "the lines above this one may be titles, or the rows of another table."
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

/// Whether the lines above the header are a table of their own. The details of an export are not: each begins with a
/// word, and their values are of mixed kinds.
fn holds_table(above: &[SampleRecord]) -> bool {
    let has_value_first = |line: &SampleRecord| line.filled() > 1 && kind_of(&line.cells[0]).is_some();
    let is_table = |run: &[SampleRecord]| {
        let is_even = run.iter().all(|line| line.filled() > 1 && line.filled() == run[0].filled());
        is_even && run[0].has_only_names(&run[1..]) && run[0].heads_values(&run[1..])
    };
    above.iter().skip(1).any(has_value_first) || above.windows(3).any(is_table)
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
