//! CSV whose quotes, escapes, comments or gaps are not the usual ones. It is read a byte at a time.

use std::borrow::Cow;

use pipeframe_plan::error::quoted;
use pipeframe_plan::protocol::files::CsvReading;
use pipeframe_plan::{Error, Result};

use super::records::{self, Cell, CellSpan, QuoteError, Record};

pub const WHITESPACE: &str = "whitespace";

pub struct Syntax {
    /// Whether the faster `CsvRecords::next` can read it.
    pub is_usual: bool,
    quote: Option<u8>,
    escape: Option<u8>,
    comment: Option<String>,
    /// Whether any run of spaces and tabs parts two cells.
    is_aligned: bool,
    /// Whether the text stands for a sheet. Its text cells are the quoted ones, and their line ends are escaped.
    pub is_sheet: bool,
}

impl Syntax {
    pub fn of(given: &CsvReading, is_sheet: bool) -> Result<Self> {
        let quote = match given.quote.as_deref() {
            None => Some(b'"'),
            Some("") => None,
            Some(other) => Some(sign(other, "quote")?),
        };
        let escape = given.escape.as_deref().map(|it| sign(it, "escape")).transpose()?.filter(|&it| Some(it) != quote);
        if [&given.quote, &given.escape].iter().any(|it| it.is_some() && **it == given.separator) {
            return Err(Error::invalid("the separator cannot be the quote or the escape too."));
        }
        if given.comment.as_ref().is_some_and(|it| it.is_empty() || it.contains(['\n', '\r'])) {
            return Err(Error::invalid("comment must be the text that starts such a line, as \"#\" is."));
        }
        let (comment, is_aligned) = (given.comment.clone(), given.separator.as_deref() == Some(WHITESPACE));
        let is_usual = quote == Some(b'"') && escape.is_none() && comment.is_none() && !is_aligned;
        Ok(Self { is_usual, quote, escape, comment, is_aligned, is_sheet })
    }

    /// Adds the cells of the record at `position` to `cells`, and moves past it.
    #[inline(never)]
    pub fn record(
        &self,
        text: &[u8],
        separator: u8,
        position: &mut usize,
        cells: &mut Vec<CellSpan>,
    ) -> Option<Record> {
        let after_line = |end: usize| text.len().min(end + if text[end..].starts_with(b"\r\n") { 2 } else { 1 });
        while self.comment.as_ref().is_some_and(|prefix| text[*position..].starts_with(prefix.as_bytes())) {
            let end = memchr::memchr2(b'\n', b'\r', &text[*position..]).map_or(text.len(), |end| *position + end);
            *position = after_line(end);
        }
        if *position >= text.len() {
            return None;
        }
        let is_gap = |byte: u8| self.is_aligned && matches!(byte, b' ' | b'\t');
        let ends_cell = |byte: u8| byte == separator || is_gap(byte) || matches!(byte, b'\n' | b'\r');
        let after_gap = |at: usize| at + text[at..].iter().take_while(|&&byte| is_gap(byte)).count();
        let (mut start, mut at) = (after_gap(*position), after_gap(*position));
        let (mut is_quoted, mut has_marks, mut is_blank, mut flaw) = (false, false, true, None);
        while let Some(&byte) = text.get(at) {
            let next = text.get(at + 1).copied();
            match byte {
                _ if Some(byte) == self.escape && next.is_some_and(|next| self.is_escapable(next, separator)) => {
                    at += if text[at + 1..].starts_with(b"\r\n") { 2 } else { 1 };
                }

                _ if is_quoted && Some(byte) != self.quote => has_marks |= ends_cell(byte),
                _ if is_quoted && next == self.quote => at += 1,
                _ if is_quoted => {
                    let follower = text[at + 1..].iter().find(|&&byte| byte != b' ' || ends_cell(byte));
                    let is_stray = has_marks && follower.is_some_and(|&byte| !ends_cell(byte));
                    (is_quoted, flaw) = (false, flaw.or(is_stray.then_some(QuoteError::StrayQuote)));
                }
                _ if Some(byte) == self.quote && is_blank => (is_quoted, has_marks) = (true, false),
                b'\n' | b'\r' => break,
                _ if ends_cell(byte) => {
                    let following = if self.is_aligned { after_gap(at) } else { at + 1 };
                    if !self.is_aligned || !matches!(text.get(following), None | Some(b'\n' | b'\r')) {
                        cells.push(CellSpan::new(start, at));
                        (start, is_blank) = (following, true);
                    }
                    at = following;
                    continue;
                }
                _ => {}
            }
            (at, is_blank) = (at + 1, is_blank && byte == b' ');
        }
        cells.push(CellSpan::new(start, at));
        let range = std::mem::replace(position, after_line(at))..at;
        Some(Record {
            range,
            flaw: if is_quoted { Some(QuoteError::OpenQuote) } else { flaw },
            has_quoted_marks: false,
        })
    }

    /// Before any other character an escape is text, as in `C:\temp` and `\N`.
    fn is_escapable(&self, byte: u8, separator: u8) -> bool {
        [self.quote, self.escape, Some(separator)].contains(&Some(byte)) || matches!(byte, b'\n' | b'\r')
    }

    /// As `records::boundary`.
    pub fn boundary(&self, text: &[u8], separator: u8) -> Option<usize> {
        if self.is_usual {
            return records::boundary(text, separator);
        }
        let (mut position, mut cells, mut last) = (0, Vec::new(), None);
        while let Some(Record { range, .. }) = self.record(text, separator, &mut position, &mut cells) {
            let has_value = text[range.clone()].iter().any(|byte| *byte != separator && !byte.is_ascii_whitespace());
            last = if has_value && range.start > 0 { Some(range.start) } else { last };
            cells.clear();
        }
        last
    }

    #[inline]
    pub fn cell<'a>(&self, raw: &'a str, separator: u8) -> Cell<'a> {
        if self.is_usual { Cell::of(raw) } else { self.unusual_cell(raw, separator) }
    }

    #[inline(never)]
    fn unusual_cell<'a>(&self, raw: &'a str, separator: u8) -> Cell<'a> {
        let trimmed = raw.trim_matches([' ', '\t']);
        let inner = self.quote.map(char::from).and_then(|quote| trimmed.strip_prefix(quote)?.strip_suffix(quote));
        match inner.and_then(|inner| self.plain(inner, self.quote, separator)) {
            Some(text) => Cell { text, is_quoted: true },
            None => Cell { text: self.plain(trimmed, None, separator).unwrap_or_default(), is_quoted: false },
        }
    }

    /// Without its escapes, or `None` if it has a lone `quote`.
    fn plain<'a>(&self, text: &'a str, quote: Option<u8>, separator: u8) -> Option<Cow<'a, str>> {
        if !text.bytes().any(|byte| [quote, self.escape].contains(&Some(byte))) {
            return Some(text.into());
        }
        let is = |letter: char, sign: Option<u8>| sign.map(char::from) == Some(letter);
        let is_escapable = |next: &char| next.is_ascii() && self.is_escapable(*next as u8, separator);
        let (mut letters, mut plain) = (text.chars().peekable(), String::with_capacity(text.len()));
        while let Some(letter) = letters.next() {
            plain.push(match letter {
                _ if is(letter, quote) => letters.next_if_eq(&letter)?,
                _ if !is(letter, self.escape) => letter,
                _ if self.is_sheet && letters.next_if_eq(&'n').is_some() => '\n',
                _ if self.is_sheet && letters.next_if_eq(&'r').is_some() => '\r',
                _ => letters.next_if(is_escapable).unwrap_or(letter),
            });
        }
        Some(plain.into())
    }
}

fn sign(given: &str, option: &str) -> Result<u8> {
    match given.as_bytes() {
        &[byte] if byte.is_ascii_punctuation() => Ok(byte),
        _ => Err(Error::invalid(format!("{option} must be one ASCII mark, but got {}.", quoted(given)))),
    }
}
