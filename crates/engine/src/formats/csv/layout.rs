//! Finding the table in a file from its first records: the separator, the header, and what stands above it.

use std::collections::{HashMap, HashSet};

use pipeframe_plan::error::quoted;
use pipeframe_plan::types::Name;
use pipeframe_plan::{Error, Result};

use super::ENCODING_HINT;
use super::forms::is_null_word;
use super::options::{self, Options};
use super::records::{Cell, Flaw, Records, unescaped};
use super::survey::{Kind, kind_of};
use crate::formats::input::{Input, empty};
use crate::formats::selection::Selection;
use crate::formats::text::Pieces;

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// How many records are looked at, and how many of them may stand above the header.
const SAMPLE_RECORDS: usize = 60;
const MOST_ABOVE: usize = 40;

pub struct Layout {
    pub separator: u8,
    pub names: Vec<Name>,
    /// How many empty cells may follow those of a row.
    pub padding: usize,
    /// Whether the first row holds units or more names, rather than values.
    pub has_units: bool,
    /// Whether the table stands between the lines of a Markdown fence.
    pub is_fenced: bool,
    pub guesses: Vec<String>,
}

/// A record that is not blank.
struct Line {
    start: usize,
    end: usize,
    cells: Vec<String>,
    is_quoted: Vec<bool>,
    flaw: Option<Flaw>,
}

impl Layout {
    /// Also gives the text from the first row on.
    pub fn find(input: &Input, options: &Options, selection: &Selection) -> Result<(Self, Pieces)> {
        let mut pieces = Pieces::open(input, options.encoding)?;
        let mut guesses: Vec<String> =
            pieces.found_encoding.map(|it| format!("encoding \"{it}\"")).into_iter().collect();
        let stated = stated_separator(&mut pieces).filter(|_| options.separator.is_none());
        let known = options.separator.or(stated);
        skip_records(&mut pieces, options.skip_rows.unwrap_or(0), known.unwrap_or(b','))?;
        let (separator, lines) = separated(&mut pieces, known)?;
        if options.separator.is_none() {
            guesses.push(format!("separator {}", quoted(&char::from(separator).to_string())));
        }
        let first = lines.first().ok_or_else(|| empty(&input.name))?;
        let is_fenced = first.cells[0].starts_with("```");
        let may_skip = options.skip_rows.is_none() && options.header != Some(false);
        let above = if may_skip { lines_above(&lines) } else { 0 }.max(usize::from(is_fenced && lines.len() > 1));
        let (first, below) = (&lines[above], &lines[above + 1..]);
        let line_before = pieces.line_at(0);
        pieces.skip(first.start);
        if above > 0 {
            guesses.push(format!("skipRows {}", pieces.line_at(0) - line_before));
        }
        refuse_unreadable(first, &pieces)?;
        let has_header = options.header.unwrap_or_else(|| is_header(first, below, selection));
        if has_header {
            pieces.skip(first.end - first.start);
        } else if options.header.is_none() {
            guesses.push("header false".to_owned());
        }
        let (width, padding) = width_of(first, below, has_header);
        let typed = first.cells[..width].iter().map(|name| match (has_header, options.unescapes_formulas) {
            (false, _) => "",
            (true, true) => unescaped(name),
            (true, false) => name,
        });
        let names = distinct(typed.zip(first.is_quoted.iter().map(|&it| it && has_header && !first.is_all_quoted())));
        let renamed = names
            .iter()
            .zip(&first.cells)
            .filter(|(name, cell)| has_header && ***name != *unescaped(cell) && ***name != ***cell);
        guesses.extend(renamed.take(8).map(|(name, cell)| format!("column {} named {}", quoted(cell), quoted(name))));
        let has_units = has_header && are_units(below, &names, selection);
        Ok((Self { separator, names, padding, has_units, is_fenced, guesses }, pieces))
    }
}

impl Line {
    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    fn is_all_quoted(&self) -> bool {
        self.cells.len() > 1 && self.is_quoted.iter().all(|&it| it)
    }

    fn has_only_names(&self) -> bool {
        self.cells.iter().all(|cell| is_year(cell) || kind_of(cell).is_none())
    }
}

fn is_year(cell: &str) -> bool {
    cell.parse().is_ok_and(|year: u16| (1900..=2100).contains(&year))
}

/// Takes off the line `sep=;` with which Excel is told the separator.
fn stated_separator(pieces: &mut Pieces) -> Option<u8> {
    let length = memchr::memchr2(b'\n', b'\r', pieces.held())?;
    let line = std::str::from_utf8(&pieces.held()[..length]).ok()?;
    let separator = options::separator(line.trim_matches('"').strip_prefix("sep=")?).ok()?;
    pieces.skip(length + if pieces.held()[length..].starts_with(b"\r\n") { 2 } else { 1 });
    Some(separator)
}

fn skip_records(pieces: &mut Pieces, mut count: usize, separator: u8) -> Result<()> {
    while count > 0 {
        let (mut records, mut cells, mut end) = (Records::new(pieces.held(), separator), Vec::new(), 0);
        while count > 0
            && records.next(&mut cells).is_some()
            && (records.position < pieces.held().len() || pieces.has_ended())
        {
            (end, count) = (records.position, count - 1);
            cells.clear();
        }
        pieces.skip(end);
        if pieces.has_ended() && pieces.held().is_empty() {
            return Err(Error::malformed("it is empty after the records that `skipRows` skips.").at(pieces.name()));
        }
        pieces.grow()?;
    }
    Ok(())
}

/// The separator that gives most records the same number of cells, and the first records.
fn separated(pieces: &mut Pieces, known: Option<u8>) -> Result<(u8, Vec<Line>)> {
    /// Past this, a record that has not ended is left for the reader to refuse.
    const MOST_BYTES: usize = 16 << 20;
    loop {
        let occurs = |separator: &u8| *separator == b',' || pieces.held().contains(separator);
        let separators = known.map_or_else(|| SEPARATORS.into_iter().filter(occurs).collect(), |it| vec![it]);
        let tried = separators.into_iter().rev().map(|separator| (separator, sample(pieces, separator)));
        let (separator, lines) =
            tried.max_by_key(|(separator, lines)| fitness(lines, *separator)).expect("a comma is tried");
        if pieces.has_ended() || lines.len() >= 4 || (!lines.is_empty() && pieces.held().len() > MOST_BYTES) {
            return Ok((separator, lines));
        }
        pieces.grow()?;
    }
}

fn sample(pieces: &Pieces, separator: u8) -> Vec<Line> {
    let text = pieces.held();
    let (mut records, mut spans, mut lines) = (Records::new(text, separator), Vec::new(), Vec::new());
    while lines.len() < SAMPLE_RECORDS
        && let Some(record) = records.next(&mut spans)
        && (records.position < text.len() || pieces.has_ended())
    {
        let cell = |raw: &[u8]| {
            let raw = match pieces.found_encoding {
                Some("windows-1252") => encoding_rs::WINDOWS_1252.decode_without_bom_handling(raw).0,
                _ => String::from_utf8_lossy(raw),
            };
            let cell = Cell::of(&raw);
            (cell.text.into_owned(), cell.is_quoted)
        };
        let (cells, is_quoted) = spans.drain(..).map(|span| cell(&text[span.range()])).unzip();
        if !text[record.range.clone()].trim_ascii().is_empty() {
            lines.push(Line { start: record.range.start, end: records.position, cells, is_quoted, flaw: record.flaw });
        }
    }
    lines
}

/// The usual number of cells in a record. In a tie, the earlier record's.
fn usual_width(lines: &[Line]) -> usize {
    let count = |width: &usize| lines.iter().filter(|line| line.cells.len() == *width).count();
    lines.iter().rev().map(|line| line.cells.len()).max_by_key(count).unwrap_or(0)
}

/// How well a separator explains the records. Decimal commas also cut rows evenly, but not the header.
fn fitness(lines: &[Line], separator: u8) -> (bool, usize, usize, bool, usize) {
    let table = &lines[lines_above(lines)..];
    let width = table.first().map_or(0, |header| header.cells.len());
    let is_whole = |line: &&Line| {
        let has_loose_quote =
            |(cell, quoted): (&String, &bool)| !quoted && (cell.starts_with('"') || cell.ends_with('"'));
        line.flaw.is_none() && line.cells.len() == width && !line.cells.iter().zip(&line.is_quoted).any(has_loose_quote)
    };
    if width < 2 {
        // Without a header of several cells, the rows decide, so that they are refused rather than read as one column.
        let is_split = usual_width(table) > 1 && table.len() > 2;
        return (false, usize::from(is_split), 0, separator == b',', 0);
    }
    (true, table.iter().filter(is_whole).count(), width, separator != b',', 0)
}

/// How many records, such as a title or the names of groups of columns, stand above the header.
fn lines_above(lines: &[Line]) -> usize {
    let tables: Vec<&Line> = lines.iter().filter(|line| line.cells.len() > 1 && line.filled() > 0).collect();
    let Some(last) = tables.get(tables.len() * 2 / 3) else { return 0 };
    let (width, fullest) = (last.cells.len(), tables.iter().map(|line| line.filled()).max().unwrap_or(0));
    let is_loose = |line: &Line| {
        let is_narrow = line.cells.len() < width && line.filled() < fullest;
        is_narrow || (line.filled() * 2 <= fullest && line.filled() < fullest)
    };
    let above = lines.iter().take_while(|line| is_loose(line)).count();
    let Some(header) = lines.get(above).filter(|header| (1..=MOST_ABOVE).contains(&above) && header.has_only_names())
    else {
        return 0;
    };
    // A row of text could as well be the first row below a header that lacks names.
    let below = &lines[above + 1..];
    let heads_values =
        || (0..header.cells.len()).any(|at| column_kind(below, at).is_some() && !header.cells[at].is_empty());
    let are_titles = lines[..above].iter().all(|line| line.filled() <= 1);
    let is_followed = below.first().is_some_and(|next| next.cells.len() >= header.cells.len());
    if is_followed && (are_titles || heads_values()) { above } else { 0 }
}

/// What the values of a column are, if most are of one kind.
fn column_kind(lines: &[Line], column: usize) -> Option<Kind> {
    let cells = lines.iter().filter_map(|line| line.cells.get(column)).filter(|it| !it.is_empty() && !is_null_word(it));
    let kinds: Vec<Option<Kind>> = cells.take(8).map(|cell| kind_of(cell)).collect();
    let first = kinds.iter().find_map(|kind| *kind)?;
    (kinds.iter().filter(|kind| **kind == Some(first)).count() * 4 >= kinds.len() * 3).then_some(first)
}

/// A record is a row like the others only if it has a value wherever they do. Years may be names.
fn is_header(first: &Line, below: &[Line], selection: &Selection) -> bool {
    if first.has_only_names() || selection.names().any(|name| first.cells.iter().any(|cell| **cell == **name)) {
        return true;
    }
    let is_like_column = |(at, kind): (usize, Kind)| {
        let is_quoted_alike = below.iter().any(|line| line.is_quoted.get(at) == Some(&first.is_quoted[at]));
        first.cells[at].is_empty() || (kind_of(&first.cells[at]) == Some(kind) && is_quoted_alike)
    };
    let mut typed = (0..first.cells.len()).filter_map(|at| Some((at, column_kind(below, at)?))).peekable();
    // pandas numbers the columns that have no names, and pivots are often by month or rank.
    let numbers: Vec<i64> = first.cells.iter().filter_map(|cell| cell.parse().ok()).collect();
    let counts_up = numbers.len() > 2
        && first.cells[0].parse::<i64>().is_err()
        && numbers.windows(2).all(|it| it[0].checked_add(1) == Some(it[1]));
    typed.peek().is_none() || counts_up || !typed.all(is_like_column)
}

/// The number of columns, and of the empty cells that a separator at the end of each line adds to them.
fn width_of(first: &Line, below: &[Line], has_header: bool) -> (usize, usize) {
    let rows = || below.iter().filter(|line| line.cells.len() > 1);
    let is_unused =
        |at: &usize| first.cells[*at].is_empty() && rows().all(|line| line.cells.get(*at).is_none_or(String::is_empty));
    let unused = (1..first.cells.len()).rev().take_while(is_unused).count();
    let width = first.cells.len() - if has_header { unused } else { 0 };
    let ends_with_separator = |line: &Line| line.cells.len() == width + 1 && line.cells[width].is_empty();
    let is_padded = rows().count() > 1 && rows().all(ends_with_separator);
    (width, (first.cells.len() - width).max(is_padded.into()))
}

/// Whether the first row has words, and never a value, in the columns where the others have values.
fn are_units(rows: &[Line], names: &[Name], selection: &Selection) -> bool {
    let [first, rest @ ..] = rows else { return false };
    if rest.len() < 2 || first.cells.len() < names.len() || !first.has_only_names() {
        return false;
    }
    let is_declared = |at: &usize| selection.schema.iter().any(|(name, _)| *name == names[*at]);
    let is_word = |at: &usize| !first.cells[*at].is_empty() && !is_null_word(&first.cells[*at]);
    let is_text = |cell: &str| {
        !cell.contains(|it: char| it.is_ascii_digit()) && super::forms::found_float(cell.as_bytes()).is_none()
    };
    let words: Vec<usize> = (0..names.len()).filter(|at| is_word(at) && column_kind(rest, *at).is_some()).collect();
    let is_unit = |at: &usize| is_text(&first.cells[*at]) && !is_declared(at);
    match words[..] {
        [only] => {
            is_unit(&only) && (first.cells[only].starts_with(['(', '[']) || (first.filled() == 1 && names.len() > 1))
        }
        _ => words.iter().filter(|at| is_unit(at)).count() > 1,
    }
}

fn refuse_unreadable(header: &Line, pieces: &Pieces) -> Result<()> {
    let bytes = &pieces.held()[..header.end - header.start];
    let is_decoded = pieces.found_encoding == Some("windows-1252") || std::str::from_utf8(bytes).is_ok();
    let problem = match header.flaw {
        _ if !is_decoded => format!("the bytes here are not in the text's encoding. {ENCODING_HINT}"),
        Some(_) => {
            "a quote in the header is not closed. Mend it, or pass over it with the option `skipRows`.".to_owned()
        }
        None => return Ok(()),
    };
    Err(Error::malformed(problem).at(format_args!("{}, line {}", pieces.name(), pieces.line_at(0))))
}

/// A column without a name is `column_3`, and a second `price` is `price_2`. An empty name counts if it is quoted.
fn distinct<'a>(cells: impl Iterator<Item = (&'a str, bool)> + Clone) -> Vec<Name> {
    let mut taken: HashSet<Name> = cells.clone().map(|(name, _)| name.into()).collect();
    let mut uses: HashMap<String, usize> = HashMap::new();
    let name = |(at, (typed, is_quoted)): (usize, (&str, bool))| {
        let is_nameless = typed.is_empty() && !is_quoted;
        let base = if is_nameless { format!("column_{}", at + 1) } else { typed.to_owned() };
        let count = uses.entry(base.clone()).or_default();
        loop {
            *count += 1;
            let name: Name = if *count == 1 { base.as_str().into() } else { format!("{base}_{count}").into() };
            if (*count == 1 && !is_nameless) || taken.insert(name.clone()) {
                return name;
            }
        }
    };
    cells.enumerate().map(name).collect()
}
