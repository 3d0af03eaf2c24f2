//! Workbooks. calamine reads the cells of a sheet, which `sheet` lays out as CSV, so that its table is found and typed as
//! that of a text is. rust_xlsxwriter writes them.

mod book;
mod sheet;
mod write;

use pipeframe_plan::Result;
use pipeframe_plan::protocol::files::{CsvReading, Reading};

use self::book::Book;
use self::sheet::{Area, COMMENT, SheetText};
pub use self::write::write_workbook;
use super::input::Input;
use super::reading::listed;

/// How the name starts that our writer gives the cells of a table. Within them a text is as it was given, and a blank
/// row is one of nulls.
const TABLE_NAME: &str = "PipeframeTable";

pub fn sheet_names(reading: &Reading, bytes: Option<Vec<u8>>) -> Result<Vec<String>> {
    Ok(Book::open(&listed(reading, bytes)?.inputs.swap_remove(0).rereadable()?)?.sheet_names())
}

/// The chosen sheet of each workbook as CSV, and the options with which to read that.
pub fn as_texts(inputs: &[Input], reading: &Reading) -> Result<(Vec<Input>, CsvReading)> {
    let (area, mut are_ours) = (reading.range.as_deref().map(Area::given).transpose()?, true);
    let text = |input: &Input| {
        let mut book = Book::open(input)?;
        let name = book.chosen(reading.sheet.as_ref())?;
        let table = book.table_in(&name);
        are_ours &= table.is_some();
        let mut text = SheetText::new(area, table);
        book.cells(&name, |place, value, is_formula| text.add(place, value, is_formula))?;
        let bytes = text.finish(&name, reading.csv.skip_rows.is_some()).map_err(|error| error.in_file(&input.name))?;
        Ok(input.holding(bytes))
    };
    let texts = inputs.iter().map(text).collect::<Result<_>>()?;
    let options = CsvReading { is_own_workbook: are_ours, ..dialect(reading) };
    // Our writer puts the header first.
    let is_plain = are_ours && options.skip_rows.is_none() && options.header != Some(false);
    Ok((texts, if is_plain { CsvReading { header: Some(true), skip_rows: Some(0), ..options } } else { options }))
}

fn dialect(reading: &Reading) -> CsvReading {
    let given = |text: &str| Some(text.to_owned());
    CsvReading {
        separator: given(","),
        encoding: given("utf-8"),
        escape: given("\\"),
        comment: given(COMMENT),
        escape_formulas: Some(false),
        // A range has no title.
        skip_rows: reading.csv.skip_rows.or(reading.range.as_ref().map(|_| 0)),
        ..reading.csv.clone()
    }
}
