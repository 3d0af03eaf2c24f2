//! Writing JSON. What it has no value for, such as a date, a Decimal or NaN, is text.

use pipeframe_plan::protocol::files::{Format, Writing};
use pipeframe_plan::types::{DataType, Name};
use pipeframe_plan::{Result, append};
use polars::prelude as pl;

use crate::columns::Table;
use crate::columns::cells::Texts;
use crate::columns::nested::Lists;
use crate::fault::Outcome;
use crate::io::output::Output;
use crate::io::row_stream::RowStream;
use crate::io::text::{CellWriter, plain_writer, write_lines};

pub fn write(source: &RowStream, writing: &Writing, output: &mut Output) -> Result<()> {
    let is_array = writing.format == Format::Json;
    let lines = |table: &Table| {
        let columns = table.columns.iter().zip(&table.schema).map(|(it, (_, data_type))| Parts::of(it, data_type));
        let columns = columns.collect::<Outcome<Vec<_>>>()?;
        let (record, mut out) = (object_writer(&columns, &table.schema), String::new());
        for row in 0..table.rows {
            record(row, &mut out);
            out.push_str(if is_array { ",\n" } else { "\n" });
        }
        Ok(out)
    };
    if !is_array {
        return write_lines(source, output, String::new(), lines, |_| {});
    }
    write_lines(source, output, "[\n".to_owned(), lines, |last| {
        *last = last.strip_suffix(",\n").map_or("[]\n".to_owned(), |records| format!("{records}\n]\n"));
    })
}

/// Gives `use_it` a writer of the cells of `column` as JSON.
pub fn json_writer<T>(column: &pl::Series, data_type: &DataType, use_it: impl FnOnce(CellWriter) -> T) -> Outcome<T> {
    Ok(use_it(Parts::of(column, data_type)?.writer(data_type)))
}

/// A column taken apart, for writers to borrow.
enum Parts {
    Plain(pl::Series),
    List(Lists, Box<Parts>),
    Struct(Option<polars_arrow::bitmap::Bitmap>, Vec<Parts>),
}

impl Parts {
    fn of(column: &pl::Series, data_type: &DataType) -> Outcome<Self> {
        Ok(match data_type {
            DataType::List(item) => {
                let lists = Lists::of(column)?;
                let items = Self::of(&lists.items, item)?;
                Self::List(lists, Box::new(items))
            }
            DataType::Struct(fields) => {
                let parts = column.struct_()?.fields_as_series();
                let parts = parts.iter().zip(fields.iter()).map(|(part, (_, field))| Self::of(part, field));
                Self::Struct(column.rechunk_validity(), parts.collect::<Outcome<_>>()?)
            }
            _ => Self::Plain(column.rechunk()),
        })
    }

    fn writer<'a>(&'a self, data_type: &DataType) -> CellWriter<'a> {
        match (self, data_type) {
            (Self::List(lists, items), DataType::List(item)) => {
                let item = items.writer(item);
                Box::new(move |row, out| {
                    let Some(range) = lists.get(row) else { return false };
                    out.push('[');
                    for at in range.clone() {
                        out.push_str(if at > range.start { "," } else { "" });
                        or_null(&item, at, out);
                    }
                    out.push(']');
                    true
                })
            }
            (Self::Struct(validity, parts), DataType::Struct(fields)) => {
                let object = object_writer(parts, fields);
                Box::new(move |row, out| validity.as_ref().is_none_or(|it| it.get_bit(row)) && object(row, out))
            }
            (Self::Plain(column), DataType::String) => {
                let texts = Texts::of(column);
                Box::new(move |row, out| texts.get(row).map(|text| write_text(out, text)).is_some())
            }
            (Self::Plain(column), _) => value_writer(column, data_type),
            _ => unreachable!("the parts are of this type"),
        }
    }
}

fn value_writer<'a>(column: &'a pl::Series, data_type: &DataType) -> CellWriter<'a> {
    let (plain, is_float) = (plain_writer(column, data_type), data_type.is_float());
    if data_type.is_integer() || *data_type == DataType::Boolean {
        return plain;
    }
    Box::new(move |row, out| {
        let start = out.len();
        let is_valid = plain(row, out);
        if is_valid && !(is_float && out.ends_with(|last: char| last.is_ascii_digit())) {
            out.insert(start, '"');
            out.push('"');
        }
        is_valid
    })
}

fn object_writer<'a>(parts: &'a [Parts], fields: &[(Name, DataType)]) -> CellWriter<'a> {
    let member = |(at, (part, (name, field))): (usize, (&'a Parts, &(Name, DataType)))| {
        let mut key = String::from(if at > 0 { "," } else { "" });
        write_text(&mut key, name);
        (key + ":", part.writer(field))
    };
    let members: Vec<_> = parts.iter().zip(fields).enumerate().map(member).collect();
    Box::new(move |row, out| {
        out.push('{');
        for (key, value) in &members {
            out.push_str(key);
            or_null(value, row, out);
        }
        out.push('}');
        true
    })
}

fn or_null(writer: &CellWriter, row: usize, out: &mut String) {
    if !writer(row, out) {
        out.push_str("null");
    }
}

fn write_text(out: &mut String, text: &str) {
    if text.bytes().any(|byte| matches!(byte, ..0x20 | b'"' | b'\\')) {
        return append!(out, "{}", serde_json::Value::from(text));
    }
    out.push('"');
    out.push_str(text);
    out.push('"');
}
