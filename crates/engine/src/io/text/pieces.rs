//! Cutting a text, which may be compressed, into pieces of whole records.

use std::borrow::Cow;
use std::io::{self, BufReader, Read};
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8};
use memchr::memchr_iter;
use pipeframe_plan::limits::TEXT_BYTES;
use pipeframe_plan::{Error, Result};

use super::encoding::{Charset, marked, transcoded, undecodable};
use crate::io::input::Input;
use crate::io::opened::Opened;
use crate::io::parts::{Part, Parts};

/// A piece and the positions of its cells fit a core's cache.
pub const PIECE_BYTES: usize = 1 << 20;

const GZIP: &[u8] = b"\x1f\x8b";
const ZSTD: &[u8] = b"\x28\xb5\x2f\xfd";

pub fn count_pieces(input: &Input, piece_bytes: usize) -> Result<usize> {
    /// Few texts shrink by more than this.
    const COMPRESSION: u64 = 64;
    let opened = input.open()?;
    let is_compressed = opened.starts_with(GZIP)? || opened.starts_with(ZSTD)?;
    Ok((opened.size * if is_compressed { COMPRESSION } else { 1 }).div_ceil(piece_bytes as u64) as usize)
}

/// A small file gets small pieces, so that every thread has some.
pub fn piece_bytes_to_read(input: &Input) -> Result<usize> {
    Ok((input.size()? as usize / (4 * crate::threads())).clamp(32 << 10, PIECE_BYTES))
}

pub struct Pieces {
    opened: Arc<Opened>,
    /// The decompressed input, or `None` once it has been read to its end.
    source: Option<Box<dyn Read + Send>>,
    held: Vec<u8>,
    /// The line on which `held` starts.
    line: u64,
    bytes_given: u64,
    pub charset: Charset,
    /// Tells the encoding unless that is UTF-8 or was given.
    pub found_encoding: Option<&'static str>,
}

pub struct Piece {
    pub file: Arc<str>,
    pub bytes: Vec<u8>,
    pub line: u64,
    pub is_first: bool,
    pub is_last: bool,
    charset: Charset,
}

impl Pieces {
    pub fn open(input: &Input, given: Option<&'static Encoding>) -> Result<Self> {
        let opened = input.open()?;
        let failed = |error| unreadable(error, &input.name);
        input.check_unpacked(opened.size)?;
        let mut source = Bounded { source: decompressed(&opened)?, input: input.clone(), bytes: 0 };
        let mut start = Vec::new();
        source.by_ref().take(8).read_to_end(&mut start).map_err(failed)?;
        refuse_binary(&start).map_err(|error| error.in_file(&input.name))?;
        let mark = marked(&start).filter(|&(_, length)| length > 0 || given.is_none());
        start.drain(..mark.map_or(0, |(_, length)| length));
        let known = mark.map(|(encoding, _)| encoding).or(given);
        let source = transcoded(BufReader::new(io::Cursor::new(start).chain(source)), known.unwrap_or(UTF_8));
        let mut pieces = Self {
            opened,
            source: Some(source),
            held: Vec::new(),
            line: 1,
            bytes_given: 0,
            charset: Charset::Utf8,
            found_encoding: known.filter(|&it| it != UTF_8 && given.is_none()).map(Encoding::name),
        };
        pieces.read(64 << 10)?;
        if known.is_none() {
            let lines = memchr::memrchr2(b'\n', b'\r', &pieces.held).filter(|_| !pieces.has_ended());
            let start = &pieces.held[..lines.unwrap_or(pieces.held.len())];
            pieces.charset = Charset::of(start);
            pieces.found_encoding = (pieces.charset == Charset::Windows1252).then_some("windows-1252");
        }
        Ok(pieces)
    }

    pub fn name(&self) -> &Arc<str> {
        &self.opened.name
    }

    /// What has been read and is not yet cut off.
    pub fn held(&self) -> &[u8] {
        &self.held
    }

    pub fn has_ended(&self) -> bool {
        self.source.is_none()
    }

    /// The line of a position in what is held.
    pub fn line_at(&self, position: usize) -> u64 {
        self.line + line_ends(&self.held[..position])
    }

    /// Doubles what is held, for a record that has not ended yet.
    pub fn grow(&mut self) -> Result<()> {
        if self.held.len() > TEXT_BYTES {
            let problem = format!("a record is longer than {} MB. Is a quote never closed?", TEXT_BYTES >> 20);
            return Err(Error::malformed(problem).in_line(self.name(), self.line));
        }
        self.read(self.held.len().max(64 << 10))
    }

    pub fn skip(&mut self, bytes: usize) {
        self.line += line_ends(&self.held[..bytes]);
        self.held.drain(..bytes);
    }

    /// `boundary` gives the start of a late record in a text that begins with one. Each piece is `decode`d in its part.
    pub fn into_parts<T: 'static>(
        mut self,
        piece_bytes: usize,
        mut boundary: impl FnMut(&[u8]) -> Option<usize> + Send + 'static,
        decode: impl Fn(Piece) -> Result<T> + Send + Sync + 'static,
    ) -> Parts<T> {
        let (decode, mut is_first, mut is_done) = (Arc::new(decode), true, false);
        Box::new(std::iter::from_fn(move || {
            if is_done {
                return None;
            }
            let piece = self.cut(piece_bytes, &mut boundary, std::mem::take(&mut is_first));
            is_done = !piece.as_ref().is_ok_and(|piece| !piece.is_last);
            let read = if is_done { self.opened.size } else { self.opened.bytes_read() };
            let (decode, bytes) = (decode.clone(), read - std::mem::replace(&mut self.bytes_given, read));
            Some(piece.map(|piece| Part::new(bytes, move || decode(piece))))
        }))
    }

    fn cut(&mut self, size: usize, boundary: &mut impl FnMut(&[u8]) -> Option<usize>, is_first: bool) -> Result<Piece> {
        /// The last row of a file is judged beside those above it, so it must not be alone in its piece.
        const KEPT_BYTES: usize = 4096;
        self.read(size)?;
        let end = loop {
            if self.has_ended() {
                break self.held.len();
            }
            match boundary(&self.held[..self.held.len().saturating_sub(KEPT_BYTES)]) {
                Some(end) => break end,
                None => self.grow()?,
            }
        };
        let rest = self.held.split_off(end);
        let (bytes, line) = (std::mem::replace(&mut self.held, rest), self.line);
        self.line += line_ends(&bytes);
        Ok(Piece { file: self.name().clone(), bytes, line, is_first, is_last: self.has_ended(), charset: self.charset })
    }

    fn read(&mut self, count: usize) -> Result<()> {
        let Some(source) = &mut self.source else { return Ok(()) };
        let mut filled = self.held.len();
        self.held.resize(filled + count, 0);
        while filled < self.held.len() {
            match source.read(&mut self.held[filled..]).map_err(|error| unreadable(error, &self.opened.name))? {
                0 => {
                    self.held.truncate(filled);
                    self.source = None;
                    break;
                }
                more => filled += more,
            }
        }
        Ok(())
    }
}

impl Piece {
    /// `hint` tells what to do about bytes that are not text.
    pub fn text(&self, hint: &str) -> Result<Cow<'_, str>> {
        self.charset.decode(&self.bytes).map_err(|position| {
            let line = self.line + line_ends(&self.bytes[..position]);
            self.error(line, format_args!("{} {hint}", undecodable(&self.bytes)))
        })
    }

    pub fn lines<'a>(&self, text: &'a str) -> Lines<'a> {
        Lines { text: text.as_bytes(), position: 0, line: self.line }
    }

    pub fn error(&self, line: u64, problem: impl std::fmt::Display) -> Error {
        Error::malformed(problem.to_string()).in_line(&self.file, line)
    }
}

/// Tells the lines of rising positions in a text.
pub struct Lines<'a> {
    text: &'a [u8],
    position: usize,
    line: u64,
}

impl Lines<'_> {
    pub fn at(&mut self, position: usize) -> u64 {
        self.line += line_ends(&self.text[self.position..position]);
        self.position = position;
        self.line
    }
}

fn line_ends(text: &[u8]) -> u64 {
    let lone_returns = memchr_iter(b'\r', text).filter(|at| text.get(at + 1) != Some(&b'\n')).count();
    (memchr_iter(b'\n', text).count() + lone_returns) as u64
}

fn decompressed(opened: &Arc<Opened>) -> Result<Box<dyn Read + Send>> {
    Ok(if opened.starts_with(GZIP)? {
        Box::new(flate2::read::MultiGzDecoder::new(opened.cursor()))
    } else if opened.starts_with(ZSTD)? {
        Box::new(zstd::Decoder::new(opened.cursor()).map_err(Error::internal)?)
    } else {
        Box::new(opened.cursor())
    })
}

/// Fails past the `max_bytes` of its input.
struct Bounded {
    source: Box<dyn Read + Send>,
    input: Input,
    bytes: u64,
}

impl Read for Bounded {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(out)?;
        self.bytes += count as u64;
        self.input.check_unpacked(self.bytes).map(|()| count).map_err(io::Error::other)
    }
}

fn refuse_binary(start: &[u8]) -> Result<()> {
    let problem = match start {
        [b'P', b'A', b'R', b'1', 0x15, ..] => "this is Parquet, not text. Use readParquet or scanParquet.",
        b"ARROW1\0\0" => "this is Arrow, not text. Use readArrow or scanArrow.",
        [b'P', b'K', 3, 4, ..] => "this is a ZIP archive or a workbook, not text. Unpack it, or use readExcel.",
        [0xd0, 0xcf, 0x11, 0xe0, ..] => "this is an Excel workbook, not text. Use readExcel.",
        _ => return Ok(()),
    };
    Err(Error::malformed(problem))
}

/// An error that is not the input's own is the decompressor's.
fn unreadable(error: io::Error, file: &str) -> Error {
    error.downcast().unwrap_or_else(|error| {
        Error::malformed(format!("its compressed data is cut short or damaged ({error}).")).in_file(file)
    })
}
