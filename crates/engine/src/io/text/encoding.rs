//! From the bytes of a text to UTF-8. No byte is ever replaced: what cannot be decoded is an error.

use std::borrow::Cow;
use std::io::{self, BufRead, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use pipeframe_plan::error::quoted;
use pipeframe_plan::{Error, Result};

pub fn encoding_named(name: &str) -> Result<&'static Encoding> {
    let label = name.to_ascii_lowercase().replace("utf16", "utf-16").replace("latin-", "latin");
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        Error::invalid(format!("there is no encoding {}.", quoted(name)))
            .suggest(name, ["utf-8", "utf-16le", "utf-16be", "windows-1252", "windows-1251", "shift_jis", "gbk"])
    })
}

/// The encoding that a text's first bytes give away, and the length of its byte-order mark.
pub fn marked(start: &[u8]) -> Option<(&'static Encoding, usize)> {
    Encoding::for_bom(start).or(match start {
        [1..=127, 0, 1..=127, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=127, 0, 1..=127, ..] => Some((UTF_16BE, 0)),
        _ => None,
    })
}

/// What the bytes of a piece may be.
#[derive(Clone, Copy, PartialEq)]
pub enum Charset {
    Utf8,
    Windows1252,
    /// The start of the text is ASCII.
    Unknown,
}

impl Charset {
    pub fn of(start: &[u8]) -> Self {
        match start {
            _ if start.is_ascii() => Self::Unknown,
            _ if legacy_encoding(start) == Some(WINDOWS_1252) => Self::Windows1252,
            _ => Self::Utf8,
        }
    }

    /// The text, which is borrowed if it was UTF-8, or the position of the first byte that is not.
    pub fn decode(self, bytes: &[u8]) -> Result<Cow<'_, str>, usize> {
        match simdutf8::compat::from_utf8(bytes) {
            Ok(text) => Ok(text.into()),
            Err(_) if self == Self::Windows1252 || (self == Self::Unknown && Self::of(bytes) == Self::Windows1252) => {
                Ok(WINDOWS_1252.decode_without_bom_handling(bytes).0)
            }
            Err(error) => Err(error.valid_up_to()),
        }
    }
}

/// What chardetng takes the bytes for, unless they are UTF-8, which may be damaged. A few letters fit many encodings, so
/// it is told to expect a Western one, and only that guess is acted on.
fn legacy_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    const MOST_LINES: usize = 256;
    const LINE_BYTES: usize = 1024;
    let high = bytes.iter().filter(|byte| !byte.is_ascii()).count();
    let invalid: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    if invalid * 2 <= high {
        return None;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').flat_map(|line| line.chunks(LINE_BYTES));
    lines.filter(|line| !line.is_ascii()).take(MOST_LINES).for_each(|line| _ = detector.feed(line, false));
    Some(detector.guess(Some(b"fr"), Utf8Detection::Deny))
}

/// The message for bytes that cannot be decoded, without its remedy.
pub fn undecodable(bytes: &[u8]) -> String {
    let guess = legacy_encoding(bytes).filter(|&it| it != WINDOWS_1252).map(|it| it.name().to_ascii_lowercase());
    let guess = guess.map(|name| format!(" They look like {}.", quoted(&name))).unwrap_or_default();
    format!("the bytes here are not in the text's encoding.{guess}")
}

/// Gives UTF-8. Bytes that cannot be decoded become one that no UTF-8 has, so that its line can be told later.
pub struct Transcoded<R> {
    source: R,
    decoder: Option<Decoder>,
    ready: io::Cursor<Vec<u8>>,
}

pub fn transcoded<R: BufRead + Send + 'static>(source: R, encoding: &'static Encoding) -> Box<dyn Read + Send> {
    if encoding == UTF_8 {
        return Box::new(source);
    }
    Box::new(Transcoded {
        source,
        decoder: Some(encoding.new_decoder_without_bom_handling()),
        ready: Default::default(),
    })
}

impl<R: BufRead> Read for Transcoded<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.ready.read(out)?;
            let Some(decoder) = self.decoder.as_mut().filter(|_| count == 0 && !out.is_empty()) else {
                return Ok(count);
            };
            let bytes = self.source.fill_buf()?;
            let (is_last, mut text) = (bytes.is_empty(), vec![0; 3 * bytes.len() + 16]);
            let (result, read, written) = decoder.decode_to_utf8_without_replacement(bytes, &mut text, is_last);
            self.source.consume(read);
            text.truncate(written);
            if matches!(result, DecoderResult::Malformed(..)) {
                text.push(0xff);
            }
            if is_last {
                self.decoder = None;
            }
            self.ready = io::Cursor::new(text);
        }
    }
}
