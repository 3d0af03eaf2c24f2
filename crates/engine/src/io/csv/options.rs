//! The checked options of CSV.

use encoding_rs::Encoding;
use pipeframe_plan::error::quoted;
use pipeframe_plan::protocol::files::{CsvReading, Format, Reading};
use pipeframe_plan::{Error, Result};

use super::forms::DateFormat;
use super::syntax::{Syntax, WHITESPACE};
use crate::io::text::encoding_named;

/// What is absent is found from the file.
pub struct Options {
    pub separator: Option<u8>,
    pub header: Option<bool>,
    pub skip_rows: Option<usize>,
    pub encoding: Option<&'static Encoding>,
    pub decimal: Option<char>,
    /// `Some(None)` if digits are not grouped.
    pub thousands: Option<Option<char>>,
    pub null_values: Option<Vec<String>>,
    pub date_format: Option<DateFormat>,
    pub unescapes_formulas: bool,
    pub skips_bad_rows: bool,
    pub pads_short_rows: bool,
    pub syntax: Syntax,
    /// Whether the user has said what the quote is, so that it is not doubted.
    pub is_quote_given: bool,
    /// Its rows are all data, and its texts are no dates.
    pub is_own_workbook: bool,
}

impl Options {
    pub fn of(reading: &Reading) -> Result<Self> {
        let options = Self::new(&reading.csv, reading.format == Some(Format::Excel))?;
        Ok(Self { skips_bad_rows: reading.on_bad_row.is_some(), ..options })
    }

    pub fn none() -> Self {
        Self::new(&CsvReading::default(), false).expect("no options are valid options")
    }

    fn new(given: &CsvReading, is_sheet: bool) -> Result<Self> {
        let decimal = given.decimal.as_deref().map(|it| mark(it, "decimal")).transpose()?;
        let grouping = |it: &str| if it.is_empty() { Ok(None) } else { mark(it, "thousands").map(Some) };
        let thousands = given.thousands.as_deref().map(grouping).transpose()?;
        if decimal.is_some() && decimal == thousands.flatten() {
            return Err(Error::invalid("decimal and thousands must be different marks."));
        }
        Ok(Self {
            separator: given
                .separator
                .as_deref()
                .map(|it| if it == WHITESPACE { Ok(b' ') } else { separator(it) })
                .transpose()?,
            header: given.header,
            skip_rows: given.skip_rows,
            encoding: given.encoding.as_deref().map(encoding_named).transpose()?,
            decimal,
            thousands,
            null_values: given.null_values.clone(),
            date_format: given.date_format.as_deref().map(DateFormat::given).transpose()?,
            unescapes_formulas: given.escape_formulas.unwrap_or(true),
            skips_bad_rows: false,
            pads_short_rows: given.pads_short_rows.unwrap_or(false),
            syntax: Syntax::of(given, is_sheet)?,
            is_quote_given: given.quote.is_some(),
            is_own_workbook: given.is_own_workbook,
        })
    }
}

pub fn separator(given: &str) -> Result<u8> {
    match given.as_bytes() {
        &[byte] if !matches!(byte, b'"' | b'\n' | b'\r') => Ok(byte),
        _ => Err(Error::invalid(format!(
            "separator must be one ASCII character other than a quote or a line end, but got {}.",
            quoted(given)
        ))),
    }
}

pub fn mark(given: &str, option: &str) -> Result<char> {
    given.parse().ok().filter(|mark: &char| !mark.is_alphanumeric() && !"+-".contains(*mark)).ok_or_else(|| {
        Error::invalid(format!("{option} must be one mark, such as \",\" or \".\", but got {}.", quoted(given)))
    })
}
