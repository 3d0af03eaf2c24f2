//! Finding the table in a file from its first records: its separator, its names and its first row.

use std::collections::{HashMap, HashSet};

use pipeframe_plan::error::quoted;
use pipeframe_plan::types::{DataType, Name};
use pipeframe_plan::{Error, Result};

use super::ENCODING_HINT;
use super::ambiguities::{self, Doubt};
use super::candidates::kind_of;
use super::header::{SampleRecord, are_units, fitness, is_header, lacks_name_of_labels, lines_above, width_of};
use super::options::{self, Options};
use super::records::{CsvRecords, unescaped};
use super::syntax::Syntax;
use crate::io::input::{Input, empty};
use crate::io::selection::Selection;
use crate::io::text::{Pieces, undecodable};

pub const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
const SAMPLE_RECORDS: usize = 60;

pub struct TableLayout {
    pub separator: u8,
    pub names: Vec<Name>,
    /// How many empty cells may follow those of a row.
    pub padding: usize,
    /// Whether most rows have such cells. One that has none, and ends with a separator, is then a cell short.
    pub expects_padding: bool,
    /// Whether the first row holds units or more names, rather than values.
    pub has_units: bool,
    /// The header as it is written, if a row cannot be the same. Files that were joined end to end repeat it.
    pub header: Option<String>,
    /// Whether the table stands between the lines of a Markdown fence.
    pub is_fenced: bool,
    pub guesses: Vec<String>,
}

impl TableLayout {
    /// Also gives the text from the first row on.
    pub fn find(input: &Input, options: &Options, selection: &Selection) -> Result<(Self, Pieces)> {
        let mut pieces = Pieces::open(input, options.encoding)?;
        let mut guesses: Vec<String> =
            pieces.found_encoding.map(|it| format!("encoding \"{it}\"")).into_iter().collect();
        let stated = stated_separator(&mut pieces).filter(|_| options.separator.is_none());
        let known = options.separator.or(stated);
        skip_records(&mut pieces, options.skip_rows.unwrap_or(0), known.unwrap_or(b','), &options.syntax)?;
        let (separator, mut lines) = separated(&mut pieces, known, &options.syntax)?;
        let is_headless = options.header == Some(false);
        let declared: Vec<Name> = selection.declared().map(|(name, _)| name.clone()).collect();
        if !is_headless && !options.pads_short_rows && lacks_name_of_labels(&lines) {
            lines[0].cells.insert(0, String::new());
            lines[0].is_quoted.insert(0, false);
            guesses.push("labels in column_1".to_owned());
        }
        let widest = lines.iter().map(|line| line.cells.len()).max();
        if let Some(width) = widest.filter(|_| is_headless && options.pads_short_rows) {
            lines[0].cells.resize(width, String::new());
            lines[0].is_quoted.resize(width, false);
        }
        if lines.is_empty() && is_headless && !pieces.held().is_empty() && !declared.is_empty() {
            // Rows of nulls alone may be blank.
            let width = declared.len();
            lines.push(SampleRecord {
                cells: vec![String::new(); width],
                is_quoted: vec![false; width],
                ..SampleRecord::default()
            });
        }
        if options.separator.is_none() {
            guesses.push(format!("separator {}", quoted(&char::from(separator).to_string())));
        }
        let first = lines.first().ok_or_else(|| empty(&input.name))?;
        let is_fenced = first.cells[0].starts_with("```") && !first.is_quoted[0] && first.filled() == 1;
        let may_skip =
            options.skip_rows.is_none() && !is_headless && !options.pads_short_rows && !first.has_name_in(selection);
        let above = if may_skip { lines_above(&lines) } else { 0 }.max(usize::from(is_fenced && lines.len() > 1));
        let (first, below) = (&lines[above], &lines[above + 1..]);
        let refusal = |line: &SampleRecord, problem: String| {
            Error::malformed(problem).in_line(pieces.name(), pieces.line_at(line.start))
        };
        if may_skip
            && !is_fenced
            && !first.has_name_in(selection)
            && let Some(Doubt { record, problem }) = ambiguities::about_start(&lines, above)
        {
            let count = pieces.line_at(lines[record].start) - pieces.line_at(0);
            let remedy = format!("Set the option `skipRows` to {count} if it is the header, or else to 0.");
            return Err(refusal(&lines[record], format!("{problem} {remedy}")));
        }
        let is_json = ["{\"", "[{\""].iter().any(|start| pieces.held().starts_with(start.as_bytes()));
        if is_json && known.is_none() {
            let problem = "this is JSON. Use readJson or readNdjson, or set the option `separator` if it is CSV.";
            return Err(refusal(&lines[0], problem.to_owned()));
        }
        let is_guessed = options.header.is_none() && !first.has_name_in(selection);
        if is_guessed && ambiguities::may_be_numbered(first, below) {
            let problem = "this line may number the columns, or be a row. Say which with the option `header`.";
            return Err(refusal(first, problem.to_owned()));
        }
        let has_header = options.header.unwrap_or_else(|| is_header(first, below, selection));
        if is_guessed && has_header && ambiguities::may_be_row(first, below) {
            let problem = "this line may be the header, or a row. Say which with the option `header`.";
            return Err(refusal(first, problem.to_owned()));
        }
        if is_guessed && known.is_none() && ambiguities::are_aligned(&lines) {
            let remedy = "Set the option `separator` to \"whitespace\" if it has, or else to \",\".";
            return Err(refusal(first, format!("this table may have spaces between its columns. {remedy}")));
        }
        let written = &pieces.held()[first.start..first.end];
        if let Some(problem) = unreadable(first, written, &pieces) {
            return Err(refusal(first, problem));
        }
        let written = String::from_utf8_lossy(written).trim_end_matches(['\n', '\r']).to_owned();
        let line_before = pieces.line_at(0);
        // Blank lines above the first value may be rows of nulls.
        if !is_headless || above > 0 {
            pieces.skip(first.start);
        }
        if above > 0 {
            guesses.push(format!("skipRows {}", pieces.line_at(0) - line_before));
        }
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
        let names = distinct(typed.zip(first.is_quoted.iter().map(|&it| it && has_header)));
        // Without a header, a schema of as many other names gives the columns theirs.
        let is_naming = options.header == Some(false) && declared.len() == width && !declared.contains(&names[0]);
        let names = if is_naming { declared } else { names };
        let renamed = names
            .iter()
            .zip(&first.cells)
            .filter(|(name, cell)| has_header && ***name != *unescaped(cell) && ***name != ***cell);
        guesses.extend(renamed.take(8).map(|(name, cell)| format!("column {} named {}", quoted(cell), quoted(name))));
        let has_units = has_header && !options.is_own_workbook && are_units(below, &names, selection);
        let heads_value = |(at, name): (usize, &Name)| {
            let is_text = selection.schema.iter().any(|(other, it)| other == name && *it == DataType::String);
            let has_value = |line: &SampleRecord| line.cells.get(at).is_some_and(|cell| kind_of(cell).is_some());
            !is_text && below.first().is_some_and(has_value) && kind_of(name).is_none()
        };
        let header =
            (has_header && !options.is_own_workbook && names.iter().enumerate().any(heads_value)).then_some(written);
        let expects_padding = padding > 0 && below.iter().filter(|it| it.cells.len() > width).count() * 2 > below.len();
        Ok((Self { separator, names, padding, expects_padding, has_units, header, is_fenced, guesses }, pieces))
    }
}

/// Takes off the line `sep=;` with which Excel is told the separator.
fn stated_separator(pieces: &mut Pieces) -> Option<u8> {
    let length = memchr::memchr2(b'\n', b'\r', pieces.held())?;
    let line = std::str::from_utf8(&pieces.held()[..length]).ok()?;
    let separator = options::separator(line.strip_prefix("sep=")?).ok()?;
    pieces.skip(length + if pieces.held()[length..].starts_with(b"\r\n") { 2 } else { 1 });
    Some(separator)
}

fn skip_records(pieces: &mut Pieces, mut count: usize, separator: u8, syntax: &Syntax) -> Result<()> {
    while count > 0 {
        let (mut records, mut cells, mut end) = (CsvRecords::new(pieces.held(), separator, syntax), Vec::new(), 0);
        while count > 0
            && records.next(&mut cells).is_some()
            && (records.position < pieces.held().len() || pieces.has_ended())
        {
            (end, count) = (records.position, count - 1);
            cells.clear();
        }
        pieces.skip(end);
        if pieces.has_ended() && pieces.held().is_empty() {
            return Err(Error::malformed("it is empty after the records that `skipRows` skips.").in_file(pieces.name()));
        }
        pieces.grow()?;
    }
    Ok(())
}

/// The separator that gives most records the same number of cells, and the first records.
fn separated(pieces: &mut Pieces, known: Option<u8>, syntax: &Syntax) -> Result<(u8, Vec<SampleRecord>)> {
    /// Past this, a record that has not ended is left for the reader to refuse.
    const MOST_BYTES: usize = 16 << 20;
    loop {
        let occurs = |separator: &u8| *separator == b',' || pieces.held().contains(separator);
        let separators = known.map_or_else(|| SEPARATORS.into_iter().filter(occurs).collect(), |it| vec![it]);
        let tried = separators.into_iter().rev().map(|separator| (separator, sample(pieces, separator, syntax)));
        let (separator, lines) =
            tried.max_by_key(|(separator, lines)| fitness(lines, *separator)).expect("a comma is tried");
        if pieces.has_ended() || lines.len() >= 4 || (!lines.is_empty() && pieces.held().len() > MOST_BYTES) {
            return Ok((separator, lines));
        }
        pieces.grow()?;
    }
}

fn sample(pieces: &Pieces, separator: u8, syntax: &Syntax) -> Vec<SampleRecord> {
    let text = pieces.held();
    let (mut records, mut spans, mut lines) = (CsvRecords::new(text, separator, syntax), Vec::new(), Vec::new());
    while lines.len() < SAMPLE_RECORDS
        && let Some(record) = records.next(&mut spans)
        && (records.position < text.len() || pieces.has_ended())
    {
        let cell = |raw: &[u8]| {
            let raw = match pieces.found_encoding {
                Some("windows-1252") => encoding_rs::WINDOWS_1252.decode_without_bom_handling(raw).0,
                _ => String::from_utf8_lossy(raw),
            };
            let cell = syntax.cell(&raw, separator);
            (cell.text.into_owned(), cell.is_quoted)
        };
        let (cells, is_quoted) = spans.drain(..).map(|span| cell(&text[span.range()])).unzip();
        let (start, written) = (record.range.start, &text[record.range]);
        if !written.trim_ascii().is_empty() {
            let is_prose = written.windows(2).any(|pair| pair == [separator, b' ']);
            lines.push(SampleRecord { start, end: records.position, cells, is_quoted, is_prose, flaw: record.flaw });
        }
    }
    lines
}

fn unreadable(header: &SampleRecord, written: &[u8], pieces: &Pieces) -> Option<String> {
    if pieces.found_encoding != Some("windows-1252") && std::str::from_utf8(written).is_err() {
        return Some(format!("{} {ENCODING_HINT}", undecodable(pieces.held())));
    }
    let problem = "a quote in the header is not closed. Mend it, or pass over it with the option `skipRows`.";
    header.flaw.map(|_| problem.to_owned())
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
