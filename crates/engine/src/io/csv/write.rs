//! Writing CSV.

use pipeframe_plan::Result;
use pipeframe_plan::protocol::files::Writing;
use pipeframe_plan::types::DataType;
use polars::prelude as pl;

use super::candidates::kind_of;
use super::layout::SEPARATORS;
use super::options::separator;
use super::records::is_formula;
use crate::columns::Table;
use crate::columns::cells::{Texts, build_texts};
use crate::fault::Outcome;
use crate::io::json::json_writer;
use crate::io::output::Output;
use crate::io::row_stream::RowStream;
use crate::io::text::{CellWriter, plain_writer, write_lines};

#[derive(Clone, Copy)]
struct Style {
    separator: u8,
    escapes_formulas: bool,
    /// Without a header of several names, a reader judges the file by its first rows.
    shows_no_layout: bool,
}

pub fn write(source: &RowStream, writing: &Writing, output: &mut Output) -> Result<()> {
    let schema = source.schema.clone();
    let style = Style {
        shows_no_layout: schema.len() == 1 || writing.header == Some(false),
        separator: writing.separator.as_deref().map_or(Ok(b','), separator)?,
        escapes_formulas: writing.escape_formulas.unwrap_or(true),
    };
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
    write_lines(source, writing, output, header, |table| style.lines(table), ends_with_nulls)
}

impl Style {
    fn lines(self, table: &Table) -> Outcome<String> {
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
                writer(row, &mut out);
                out.push(self.separator.into());
            }
            out.truncate(out.len() - usize::from(!writers.is_empty()));
            out.push('\n');
        }
        Ok(out)
    }

    fn writer<'a>(self, column: &'a pl::Series, data_type: &DataType) -> CellWriter<'a> {
        if *data_type == DataType::String {
            let texts = Texts::of(column);
            return Box::new(move |row, out| {
                texts
                    .get(row)
                    .map(|text| self.write_text(out, text, self.shows_no_layout && looks_like_layout(text)))
                    .is_some()
            });
        }
        let plain = plain_writer(column, data_type);
        if *data_type != DataType::Binary && SEPARATORS.contains(&self.separator) {
            return plain;
        }
        Box::new(move |row, out| {
            let start = out.len();
            let is_valid = plain(row, out);
            if is_valid && (out.len() == start || out.as_bytes()[start..].contains(&self.separator)) {
                out.insert(start, '"');
                out.push('"');
            }
            is_valid
        })
    }

    fn write_text(self, out: &mut String, text: &str, is_quoted: bool) {
        let bytes = text.as_bytes();
        let is_trimmed = |end: Option<&u8>| end.is_none_or(|byte| matches!(byte, b' ' | b'\t' | 0x1a));
        let is_mark = |byte: &u8| *byte == self.separator || matches!(byte, b'"' | b'\n' | b'\r');
        let is_escaped = self.escapes_formulas && is_formula(text);
        let is_quoted = is_quoted
            || (is_escaped && self.separator == b'\'')
            || is_trimmed(bytes.first())
            || is_trimmed(bytes.last())
            || bytes.iter().any(is_mark);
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
