//! The syntax of CSV: records, cells and quotes. A quote has meaning only at the start of a cell, so `5" disk` is text.

use std::borrow::Cow;
use std::ops::Range;

use memchr::{memchr_iter, memrchr2};

use super::marks::Marks;
use super::syntax::Syntax;

/// Where a cell lies in its piece, with any quotes and spaces.
#[derive(Clone, Copy)]
pub struct CellSpan {
    start: u32,
    end: u32,
}

impl CellSpan {
    #[inline]
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

pub struct Record {
    /// The bytes of the record, without its line end.
    pub range: Range<usize>,
    pub flaw: Option<QuoteError>,
    /// Whether the usual quotes hold a separator or a line end.
    pub has_quoted_marks: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum QuoteError {
    OpenQuote,
    /// Text follows a quoted part that holds a separator or line end, so the quote probably closes another cell.
    StrayQuote,
}

pub struct CsvRecords<'a> {
    text: &'a [u8],
    separator: u8,
    syntax: &'a Syntax,
    marks: Marks<'a>,
    /// Where the next record starts.
    pub position: usize,
}

impl<'a> CsvRecords<'a> {
    /// The text is shorter than 4 GB.
    pub fn new(text: &'a [u8], separator: u8, syntax: &'a Syntax) -> Self {
        Self { text, separator, syntax, marks: Marks::new(text, separator), position: 0 }
    }

    /// Adds the cells of the next record to `cells`.
    #[inline(always)]
    pub fn next(&mut self, cells: &mut Vec<CellSpan>) -> Option<Record> {
        let (text, first) = (self.text, self.position);
        if first >= text.len() || !self.syntax.is_usual {
            return self.syntax.record(text, self.separator, &mut self.position, cells);
        }
        let (mut start, mut flaw, mut has_quoted_marks) = (first, None, false);
        let end = loop {
            let Some(mark) = self.marks.next() else { break text.len() };
            match text[mark] {
                byte if byte == self.separator => {
                    cells.push(CellSpan::new(start, mark));
                    start = mark + 1;
                }
                b'"' if text[start..mark].iter().all(|&byte| byte == b' ') => {
                    flaw = self.close_quote(&mut has_quoted_marks).or(flaw);
                }
                b'"' => {}
                _ => break mark,
            }
        };
        cells.push(CellSpan::new(start, end));
        self.position = text.len().min(end + 1);
        if text[end..].starts_with(b"\r\n") {
            self.marks.next();
            self.position += 1;
        }
        Some(Record { range: first..end, flaw, has_quoted_marks })
    }

    #[inline(always)]
    fn close_quote(&mut self, any_has_marks: &mut bool) -> Option<QuoteError> {
        let mut has_marks = false;
        while let Some(mark) = self.marks.next() {
            match self.text[mark..] {
                [b'"', b'"', ..] => drop(self.marks.next()),
                [b'"', ref rest @ ..] => {
                    let ends_cell = |byte: u8| byte == self.separator || matches!(byte, b'\n' | b'\r');
                    let next = || rest.iter().find(|&&byte| byte != b' ' || ends_cell(byte));
                    *any_has_marks |= has_marks;
                    return (has_marks && next().is_some_and(|&byte| !ends_cell(byte)))
                        .then_some(QuoteError::StrayQuote);
                }
                _ => has_marks = true,
            }
        }
        Some(QuoteError::OpenQuote)
    }
}

/// The start of the last record that has a value, unless that is the first. So the last piece of a file holds its last
/// row and any bare separators below it.
pub fn boundary(text: &[u8], separator: u8) -> Option<usize> {
    const MOST_BARE_BYTES: usize = 8 << 20;
    let is_bare = |byte: &&u8| **byte == separator || byte.is_ascii_whitespace();
    let bare = text.iter().rev().take(MOST_BARE_BYTES).take_while(is_bare).count();
    let text = &text[..text.len() - bare];
    let opens_cell = |quote: usize| {
        let before = text[..quote].iter().rev().find(|&&byte| byte != b' ' || byte == separator);
        before.is_none_or(|&byte| byte == separator || matches!(byte, b'\n' | b'\r'))
    };
    // The stretches outside quotes, but for the lone separators between quoted cells.
    let mut unquoted = Vec::new();
    let (mut quotes, mut start) = (memchr_iter(b'"', text), Some(0));
    while let Some((open, from)) = quotes.find(|&quote| opens_cell(quote)).zip(start) {
        if open - from > 1 || text[from] != separator {
            unquoted.push(from..open);
        }
        start = loop {
            match quotes.next() {
                Some(quote) if text.get(quote + 1) == Some(&b'"') => drop(quotes.next()),
                quote => break quote.map(|quote| quote + 1),
            }
        };
    }
    unquoted.extend(start.map(|from| from..text.len()));
    let end = unquoted.into_iter().rev().find_map(|it| Some(it.start + memrchr2(b'\n', b'\r', &text[it])? + 1))?;
    // The `\n` of a `\r\n` may be among the bytes that were left out.
    (end < text.len() || text[end - 1] == b'\n').then_some(end).or((end > 1).then(|| end - 1))
}

/// A cell without its quotes, or without the spaces around it.
pub struct Cell<'a> {
    pub text: Cow<'a, str>,
    pub is_quoted: bool,
}

impl<'a> Cell<'a> {
    #[inline]
    pub fn of(raw: &'a str) -> Self {
        let bytes = raw.as_bytes();
        if bytes.first().is_some_and(|&first| first > b'"') && bytes[bytes.len() - 1] > b' ' {
            return Self { text: raw.into(), is_quoted: false };
        }
        let trimmed = if matches!(bytes, [b'"', .., b'"']) { raw } else { raw.trim_matches([' ', '\t']) };
        match trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(inner) if !inner.bytes().fold(false, |found, byte| found | (byte == b'"')) => {
                Self { text: inner.into(), is_quoted: true }
            }
            Some(inner) if inner.split("\"\"").all(|part| !part.contains('"')) => {
                Self { text: inner.replace("\"\"", "\"").into(), is_quoted: true }
            }
            _ => Self { text: trimmed.into(), is_quoted: false },
        }
    }

    pub fn is_missing(&self) -> bool {
        self.text.is_empty() && !self.is_quoted
    }
}

/// Whether a spreadsheet would run `text`, once the apostrophes before it are gone.
#[inline]
pub fn is_formula(text: &str) -> bool {
    matches!(text.bytes().find(|&byte| byte != b'\''), Some(b'=' | b'+' | b'-' | b'@' | b'\t' | b'\r'))
}

/// `text` without the apostrophe that a writer put before a formula.
#[inline]
pub fn unescaped(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(text)
}
