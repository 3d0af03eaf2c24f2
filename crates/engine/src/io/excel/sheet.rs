//! A sheet as CSV with one line for each row. Only text is quoted, and other values are in the form that we write.

use std::ops::Range;

use calamine::{Data, ExcelDateTime};
use pipeframe_plan::error::quoted;
use pipeframe_plan::types::calendar::{MICROS_PER_DAY, days_from_civil};
use pipeframe_plan::types::text;
use pipeframe_plan::{Error, Result, append, limits};

use crate::context::{self, checkpoint};

/// The line for a row that is not to be read.
pub const COMMENT: &str = "~";

/// Rows and columns, counted from 0. The ends belong to it.
#[derive(Clone, Copy)]
pub struct Area {
    top: u32,
    left: u32,
    bottom: u32,
    right: u32,
}

impl Area {
    /// `B3:F90`, where a row may be left out.
    pub fn given(text: &str) -> Result<Self> {
        let corner = |cell: &str| {
            let (letters, digits) = cell.split_at(cell.bytes().take_while(u8::is_ascii_uppercase).count());
            let column = (1..=3)
                .contains(&letters.len())
                .then(|| letters.bytes().fold(0, |sum, it| sum * 26 + u32::from(it - b'@')))?;
            let row = if digits.is_empty() { None } else { Some(digits.parse::<u32>().ok()?.checked_sub(1)?) };
            Some((row, column - 1))
        };
        let plain = text.replace('$', "").to_ascii_uppercase();
        let corners = plain.split_once(':').and_then(|(first, last)| corner(first).zip(corner(last)));
        let area = corners.map(|((top, left), (bottom, right))| Self {
            top: top.unwrap_or(0),
            left,
            bottom: bottom.unwrap_or(u32::MAX),
            right,
        });
        let problem =
            || format!("range must name two corners, as \"B3:F90\" and \"B3:F\" do, but got {}.", quoted(text));
        area.filter(|it| it.top <= it.bottom && it.left <= it.right).ok_or_else(|| Error::invalid(problem()))
    }

    fn has_row(&self, row: u32) -> bool {
        (self.top..=self.bottom).contains(&row)
    }
}

pub struct SheetText {
    /// The only cells to read.
    area: Option<Area>,
    /// The cells that our writer filled.
    table: Option<Area>,
    /// The row and column of each cell that is not blank, and its place in `text`.
    cells: Vec<((u32, u32), Range<usize>)>,
    text: String,
}

impl SheetText {
    pub fn new(area: Option<Area>, table: Option<Area>) -> Self {
        Self { area, table, cells: Vec::new(), text: String::new() }
    }

    pub fn add(&mut self, (row, column): (u32, u32), value: &Data, is_formula: bool) -> Result<()> {
        let start = self.text.len();
        if self.area.is_none_or(|area| area.has_row(row) && (area.left..=area.right).contains(&column)) {
            match value {
                Data::String(text) if self.table.is_none() => {
                    write_text(&mut self.text, text.trim_matches([' ', '\t']))
                }
                _ => write_cell(&mut self.text, value),
            }
            // A formula that was never calculated is null, but its row is not blank.
            let is_filled = self.text.len() > start || (is_formula && *value == Data::Empty);
            self.cells.extend(is_filled.then_some(((row, column), start..self.text.len())));
        }
        // Many cells can share one long text.
        if start >> 16 != self.text.len() >> 16 {
            checkpoint();
            context::current().check_room(2 * self.text.len() + size_of_val(&self.cells[..]))?;
        }
        Ok(())
    }

    /// If `counts_blank_rows`, those above the first cell are records too.
    pub fn finish(mut self, sheet: &str, counts_blank_rows: bool) -> Result<Vec<u8>> {
        const MOST_CELLS: usize = 1 << 28;
        self.cells.sort_by_key(|(place, _)| *place);
        self.cells.dedup_by_key(|(place, _)| *place);
        let (Some(((first, _), _)), Some(((last, _), _))) = (self.cells.first(), self.cells.last()) else {
            let part = if self.area.is_some() { "that range of " } else { "" };
            return Err(Error::malformed(format!("{part}sheet {} is empty, so it has no columns.", quoted(sheet))));
        };
        let columns = || self.cells.iter().map(|((_, column), _)| *column);
        let (left, right) = (columns().min().unwrap_or(0), columns().max().unwrap_or(0));
        let top = if counts_blank_rows { self.area.map_or(0, |area| area.top) } else { *first };
        let bottom =
            self.table.map_or(0, |table| table.bottom.min(self.area.map_or(u32::MAX, |it| it.bottom))).max(*last);
        let is_null_row = |row: u32| self.table.is_some_and(|table| table.has_row(row));
        let filled = self.cells.chunk_by(|a, b| a.0.0 == b.0.0).count()
            + self.table.map_or(0, |it| (it.bottom - it.top) as usize);
        let size = filled.saturating_mul((right - left) as usize + 1).saturating_add(bottom as usize);
        limits::within(size, MOST_CELLS, "cells")
            .map_err(|error| error.hint("Choose some with the option `range`."))?;
        context::current().check_room(size + 2 * self.text.len())?;
        let (mut out, mut cells) = (String::with_capacity(size + self.text.len()), self.cells.iter().peekable());
        for row in 0..=bottom {
            let (start, mut reached, is_filled) =
                (out.len(), left, cells.peek().is_some_and(|((own, _), _)| *own == row));
            while let Some(((_, column), place)) = cells.next_if(|((own, _), _)| *own == row) {
                out.extend((reached..*column).map(|_| ','));
                out.push_str(&self.text[place.clone()]);
                reached = *column;
            }
            if row < top {
                out.push_str(COMMENT);
            } else if is_filled || is_null_row(row) {
                out.extend((reached..right).map(|_| ','));
            }
            // A last row of bare separators counts only without a line end.
            out.extend((row < bottom || out.len() == start).then_some('\n'));
        }
        Ok(out.into_bytes())
    }
}

fn write_cell(out: &mut String, value: &Data) {
    match value {
        Data::Empty => {}
        Data::String(text) => write_text(out, text),
        Data::Float(value) => write_number(out, *value),
        Data::DateTime(time) => write_time(out, time),
        // OpenDocument has no other form for a time of day.
        Data::DurationIso(span) if let Some(micros @ 0..MICROS_PER_DAY) = text::parse_duration(span) => {
            text::write_time(out, micros * 1000)
        }
        Data::Int(_) | Data::Bool(_) | Data::Error(_) | Data::DateTimeIso(_) | Data::DurationIso(_) => {
            out.extend(value.to_string().chars().filter(|letter| !",\"\\\r\n~".contains(*letter)));
        }
    }
}

fn write_text(out: &mut String, text: &str) {
    if !text.is_empty() {
        let escaped = text.replace('\\', "\\\\").replace('"', "\"\"").replace('\n', "\\n").replace('\r', "\\r");
        append!(out, "\"{escaped}\"");
    }
}

fn write_number(out: &mut String, value: f64) {
    if value.abs() < (1_u64 << 53) as f64 && (value.fract() == 0.0 || value.abs() > 1e-5) {
        append!(out, "{}", value + 0.0);
    } else {
        append!(out, "{value:e}");
    }
}

/// A cell counts days, and holds no more than milliseconds.
fn write_time(out: &mut String, time: &ExcelDateTime) {
    const LAST_DAY: f64 = 2_958_466.0;
    let days = time.as_f64();
    let micros = ((days * 86_400_000.0).round() as i64).saturating_mul(1000);
    match micros {
        _ if time.is_duration() => text::write_duration(out, micros),
        0..MICROS_PER_DAY => text::write_time(out, micros * 1000),
        _ if !(0.0..LAST_DAY).contains(&days) => write_number(out, days),
        _ => {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            let in_day = micros % MICROS_PER_DAY;
            // The rounding of the time can reach the next day.
            let day = days_from_civil(year.into(), month.into(), day.into()) + micros / MICROS_PER_DAY - days as i64;
            if in_day == 0 {
                text::write_date(out, day)
            } else {
                text::write_clock(out, day * MICROS_PER_DAY + in_day, 'T')
            }
        }
    }
}
