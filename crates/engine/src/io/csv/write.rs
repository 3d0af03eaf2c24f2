//! Writing CSV.

use pipeframe_plan::protocol::files::Writing;
use pipeframe_plan::types::DataType;
use pipeframe_plan::types::calendar::MICROS_PER_DAY;
use pipeframe_plan::types::strftime::TimeFormat;
use pipeframe_plan::{Error, Result, append};
use polars::prelude as pl;

use super::candidates::kind_of;
use super::layout::SEPARATORS;
use super::options::{mark, separator};
use super::records::is_formula;
use crate::columns::Table;
use crate::columns::cells::{Numbers, Texts, build_texts};
use crate::fault::Outcome;
use crate::io::json::json_writer;
use crate::io::output::Output;
use crate::io::row_stream::RowStream;
use crate::io::text::{CellWriter, plain_writer, write_lines};

struct Style {
    separator: u8,
    escapes_formulas: bool,
    /// Without a header of several names, a reader judges the file by its first rows.
    shows_no_layout: bool,
    decimal: char,
    date_format: Option<TimeFormat>,
    null_value: String,
}

pub fn write(source: &RowStream, writing: &Writing, output: &mut Output) -> Result<()> {
    let schema = source.schema.clone();
    let date_format = writing.date_format.as_deref().map(TimeFormat::new).transpose();
    let style = Style {
        shows_no_layout: schema.len() == 1 || writing.header == Some(false),
        separator: writing.separator.as_deref().map_or(Ok(b','), separator)?,
        escapes_formulas: writing.escape_formulas.unwrap_or(true),
        decimal: writing.decimal.as_deref().map_or(Ok('.'), |given| mark(given, "decimal"))?,
        date_format: date_format.map_err(|error| error.at("dateFormat"))?,
        null_value: writing.null_value.clone().unwrap_or_default(),
    };
    if style.null_value.bytes().any(|byte| style.is_mark(byte)) {
        return Err(Error::invalid("nullValue cannot hold the separator, a quote or a line end."));
    }
    let separator = char::from(style.separator);
    let mut header = String::new();
    for (name, _) in schema.iter().filter(|_| writing.header.unwrap_or(true)) {
        // In quotes, a name is taken neither for a value nor for several names.
        style.write_text(&mut header, name, kind_of(name).is_some() || looks_like_layout(name));
        header.push(separator);
    }
    if header.pop().is_some() {
        header.push('\n');
    }
    // Readers drop bare separators below the data, so a last row of nulls is marked by having no line end.
    let ends_with_nulls = |text: &str| {
        schema.len() > 1 && text.lines().next_back().is_some_and(|last| last.chars().all(|it| it == separator))
    };
    let end = |text: &mut String| text.truncate(text.len() - usize::from(ends_with_nulls(text)));
    let start = if writing.bom == Some(true) { format!("\u{feff}{header}") } else { header };
    write_lines(source, output, start, |table| style.lines(table), end)
}

impl Style {
    fn is_mark(&self, byte: u8) -> bool {
        byte == self.separator || matches!(byte, b'"' | b'\n' | b'\r')
    }

    fn lines(&self, table: &Table) -> Outcome<String> {
        let flat = |(column, (_, data_type)): (&pl::Series, &(_, DataType))| {
            if !data_type.is_nested() {
                return Ok((column.clone(), data_type.clone()));
            }
            let as_json = |json: CellWriter| build_texts(table.rows, |row, out| json(row, out).then_some(Ok(())));
            Ok((json_writer(column, data_type, as_json)??, DataType::String))
        };
        let columns = table.columns.iter().zip(&table.schema).map(flat).collect::<Outcome<Vec<_>>>()?;
        let writers: Vec<CellWriter> =
            columns.iter().map(|(column, data_type)| self.writer(column, data_type)).collect();
        let mut out = String::with_capacity(table.rows * writers.len() * 10);
        for row in 0..table.rows {
            for writer in &writers {
                if !writer(row, &mut out) {
                    out.push_str(&self.null_value);
                }
                out.push(self.separator.into());
            }
            out.truncate(out.len() - usize::from(!writers.is_empty()));
            out.push('\n');
        }
        Ok(out)
    }

    fn writer<'a>(&'a self, column: &'a pl::Series, data_type: &DataType) -> CellWriter<'a> {
        if *data_type == DataType::String {
            let texts = Texts::of(column);
            return Box::new(move |row, out| {
                texts
                    .get(row)
                    .map(|text| self.write_text(out, text, self.shows_no_layout && looks_like_layout(text)))
                    .is_some()
            });
        }
        let regional = self.regional_writer(column, data_type);
        let is_bare = regional.is_none() && *data_type != DataType::Binary && SEPARATORS.contains(&self.separator);
        let plain = regional.unwrap_or_else(|| plain_writer(column, data_type));
        if is_bare && self.null_value.is_empty() {
            return plain;
        }
        Box::new(move |row, out| {
            let start = out.len();
            let is_valid = plain(row, out);
            let cell = &out[start..];
            if is_valid && (cell.is_empty() || cell == self.null_value || cell.bytes().any(|byte| self.is_mark(byte))) {
                let cell = out.split_off(start);
                append!(out, "\"{}\"", cell.replace('"', "\"\""));
            }
            is_valid
        })
    }

    /// A writer for the options `decimal` and `dateFormat`, if one applies.
    fn regional_writer<'a>(&'a self, column: &'a pl::Series, data_type: &DataType) -> Option<CellWriter<'a>> {
        let (plain, zone) = (plain_writer(column, data_type), data_type.zone());
        let instant: Box<dyn Fn(usize) -> Option<i64>> = match data_type {
            DataType::Float32 | DataType::Float64 | DataType::Decimal { .. } if self.decimal != '.' => {
                return Some(Box::new(move |row, out| {
                    let (start, is_valid) = (out.len(), plain(row, out));
                    if let Some(point) = out[start..].find('.').map(|at| start + at) {
                        out.replace_range(point..=point, self.decimal.encode_utf8(&mut [0; 4]));
                    }
                    is_valid
                }));
            }
            DataType::Date => {
                let days = Numbers::<i32>::of(column);
                Box::new(move |row| i64::from(days.get(row)?).checked_mul(MICROS_PER_DAY))
            }
            DataType::Datetime(_) => {
                let instants = Numbers::<i64>::of(column);
                Box::new(move |row| instants.get(row))
            }
            _ => return None,
        };
        let format = self.date_format.as_ref()?;
        // A time that no calendar reaches keeps its ISO form.
        Some(Box::new(move |row, out| {
            instant(row).and_then(|it| format.write(out, it, zone)).is_some() || plain(row, out)
        }))
    }

    fn write_text(&self, out: &mut String, text: &str, is_quoted: bool) {
        let bytes = text.as_bytes();
        let is_trimmed = |end: Option<&u8>| end.is_none_or(|byte| matches!(byte, b' ' | b'\t' | 0x1a));
        let is_escaped = self.escapes_formulas && is_formula(text);
        let is_quoted = is_quoted
            || (is_escaped && self.separator == b'\'')
            || is_trimmed(bytes.first())
            || is_trimmed(bytes.last())
            || text == self.null_value
            || bytes.iter().any(|&byte| self.is_mark(byte));
        if is_quoted {
            out.push('"');
        }
        if is_escaped {
            out.push('\'');
        }
        if !is_quoted {
            return out.push_str(text);
        }
        for part in text.split_inclusive('"') {
            out.push_str(part);
            out.push_str(if part.ends_with('"') { "\"" } else { "" });
        }
        out.push('"');
    }
}

/// Whether a reader could find a separator, a byte-order mark or a fence in it.
fn looks_like_layout(text: &str) -> bool {
    text.starts_with(['\u{feff}', '`'])
        || text.starts_with("sep=")
        || text.bytes().any(|byte| SEPARATORS.contains(&byte))
}
