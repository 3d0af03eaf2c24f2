//! Writing xlsx. A value that no cell can hold exactly is written as text.

use std::io::Write;

use pipeframe_plan::error::quoted;
use pipeframe_plan::protocol::files::Location;
use pipeframe_plan::types::calendar::{self, MICROS_PER_DAY};
use pipeframe_plan::types::scalar::Scalar;
use pipeframe_plan::types::{DataType, Name};
use pipeframe_plan::{Error, Result, limits};
use polars::prelude as pl;
use rust_xlsxwriter::{Format, Workbook, Worksheet, XlsxError, cell_range_absolute};

use super::TABLE_NAME;
use crate::columns::convert::scalar_at;
use crate::context;
use crate::fault::{Fault, Outcome};
use crate::io::json::json_writer;
use crate::io::output::Output;
use crate::io::row_stream::RowStream;
use crate::io::text::{CellWriter, plain_writer};

const MOST_ROWS: usize = (1 << 20) - 1;
const MOST_COLUMNS: usize = 1 << 14;
/// About what a cell takes until the file is written.
const CELL_BYTES: usize = 160;

pub fn write_workbook(sheets: &[(&Name, RowStream)], to: &Location) -> Result<()> {
    let (mut book, mut output) = (Workbook::new(), Output::create(Some(to))?);
    if [".xls", ".ods"].iter().any(|other| output.name().to_ascii_lowercase().ends_with(other)) {
        return Err(Error::unsupported("only xlsx is written. End the name with .xlsx.").in_file(output.name()));
    }
    for (position, (name, rows)) in sheets.iter().enumerate() {
        let mut sheet = Worksheet::new();
        let rule = "cannot name a sheet, which takes 1 to 31 characters, none of []:*?/\\, and no ' at either end.";
        sheet.set_name(&***name).map_err(|_| Error::invalid(format!("{} {rule}", quoted(name))))?;
        let count = fill(&mut sheet, rows).map_err(|error| error.at(format_args!("sheet {}", quoted(name))))?;
        let cells = cell_range_absolute(0, 0, count as u32, rows.schema.len().saturating_sub(1) as u16);
        let formula = format!("='{}'!{cells}", name.replace('\'', "''"));
        book.define_name(format!("{TABLE_NAME}{}", position + 1), &formula).map_err(refusal)?;
        book.push_worksheet(sheet);
    }
    let written = output.write_all(&book.save_to_buffer().map_err(refusal)?).map_err(Error::internal);
    output.blame(written)?;
    output.finish().map(drop)
}

fn refusal(error: XlsxError) -> Error {
    match error {
        XlsxError::MaxStringLengthExceeded => Error::limit("a cell of Excel holds at most 32,767 characters."),
        other => Error::invalid(format!("Excel does not allow this. {other}")),
    }
}

/// Gives the number of rows.
fn fill(sheet: &mut Worksheet, source: &RowStream) -> Result<usize> {
    limits::within(source.schema.len(), MOST_COLUMNS, "columns for a sheet of Excel")?;
    let (bold, mut rows) = (Format::new().set_bold(), 0);
    for (column, (name, _)) in (0..).zip(&source.schema) {
        sheet.write_string_with_format(0, column, &**name, &bold).map_err(refusal)?;
    }
    source.in_tables(1 << 16, |table| {
        limits::within(rows + table.rows, MOST_ROWS, "rows for a sheet of Excel")?;
        context::current().keep(table.rows * table.columns.len() * CELL_BYTES + 2 * table.text_bytes())?;
        for (column, (values, (name, data_type))) in (0..).zip(table.columns.iter().zip(&table.schema)) {
            context::checkpoint();
            let values = values.rechunk();
            let mut cells = Cells { sheet, values: &values, data_type, column, first_row: rows + 1 };
            let filled = match data_type.is_nested() {
                true => json_writer(&values, data_type, |json| cells.fill(&json)).flatten(),
                false => cells.fill(&plain_writer(&values, data_type)),
            };
            filled.map_err(|fault| Fault { column: Some(name.clone()), ..fault }.into_error())?;
        }
        rows += table.rows;
        Ok(())
    })?;
    sheet.set_freeze_panes(1, 0).map_err(refusal)?.set_autofit_max_row(1000).set_autofit_max_width(480).autofit();
    // The fit knows nothing of formats.
    for (column, (name, data_type)) in (0..).zip(&source.schema).filter(|(_, (_, it))| it.is_dated()) {
        let letters = number_format(data_type).unwrap_or_default().len().max(name.chars().count().min(64));
        sheet.set_column_width(column, letters as f64 + 2.0).map_err(refusal)?;
    }
    Ok(rows)
}

fn number_format(data_type: &DataType) -> Option<String> {
    Some(match *data_type {
        DataType::Date => "yyyy-mm-dd".to_owned(),
        DataType::Datetime(_) => "yyyy-mm-dd hh:mm:ss".to_owned(),
        DataType::Time => "hh:mm:ss".to_owned(),
        DataType::Duration => "[h]:mm:ss".to_owned(),
        DataType::Decimal { scale: scale @ 1.., .. } => format!("0.{}", "0".repeat(scale.min(30).into())),
        // Otherwise a long one is shown with an exponent.
        _ if data_type.is_integer() => "0".to_owned(),
        _ => return None,
    })
}

/// One column of some rows.
struct Cells<'a> {
    sheet: &'a mut Worksheet,
    values: &'a pl::Series,
    data_type: &'a DataType,
    column: u16,
    first_row: usize,
}

impl Cells<'_> {
    fn fill(&mut self, writer: &CellWriter) -> Outcome<()> {
        let format = number_format(self.data_type).into_iter().fold(Format::new(), Format::set_num_format);
        let mut text = String::new();
        for at in 0..self.values.len() {
            text.clear();
            if !writer(at, &mut text) {
                continue;
            }
            let (row, column) = ((self.first_row + at) as u32, self.column);
            let written = match self.number(at, &text)? {
                Some(number) => self.sheet.write_number_with_format(row, column, number, &format),
                None if *self.data_type == DataType::Boolean => self.sheet.write_boolean(row, column, text == "true"),
                None => self.sheet.write_string(row, column, &text),
            };
            written.map_err(|error| Fault::at(row as usize - 1, refusal(error)))?;
        }
        Ok(())
    }

    /// The number that stands for the value, if one does. Times are in days, and those with a zone on its clocks.
    fn number(&self, at: usize, text: &str) -> Outcome<Option<f64>> {
        /// The days that Excel counts up to 1970, and those that it knows. It is wrong before March 1900.
        const BEFORE_1970: f64 = 25_569.0;
        const KNOWN_DAYS: std::ops::Range<f64> = 61.0..2_958_466.0;
        if self.data_type.is_numeric() {
            let digits = text.trim_matches(['-', '0', '.']).bytes().filter(u8::is_ascii_digit).count();
            let is_exact = |value: &f64| match self.data_type {
                DataType::Float32 | DataType::Float64 => value.is_finite(),
                DataType::Decimal { .. } => digits <= 15,
                _ => value.abs() < (1_u64 << 53) as f64,
            };
            return Ok(text.parse().ok().filter(is_exact));
        }
        if !self.data_type.is_dated() && !matches!(self.data_type, DataType::Time | DataType::Duration) {
            return Ok(None);
        }
        let Scalar::Int(count) = scalar_at(self.values, at, self.data_type)? else { return Ok(None) };
        let days = |micros: i64| micros as f64 / MICROS_PER_DAY as f64;
        let since_1970 = match self.data_type {
            DataType::Time => return Ok(Some(days(count as i64 / 1000))),
            DataType::Duration => return Ok(Some(days(count as i64))),
            DataType::Date => Some(count as f64),
            zoned => calendar::clock(count as i64, zoned.zone()).map(days),
        };
        Ok(since_1970.map(|days| days + BEFORE_1970).filter(|days| KNOWN_DAYS.contains(days)))
    }
}
