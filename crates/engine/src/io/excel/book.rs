//! Opening a workbook of any kind, and finding a sheet and its cells.

use std::io::{self, Cursor, Read};

use calamine::{Data, Ods, OdsError, Reader, SheetType, Sheets, Xls, XlsError, Xlsb, XlsbError, Xlsx, XlsxError};
use pipeframe_plan::error::{quoted, shortened};
use pipeframe_plan::protocol::files::Sheet;
use pipeframe_plan::types::Name;
use pipeframe_plan::{Error, Result};
use polars_buffer::Buffer;
use zip::ZipArchive;

use super::TABLE_NAME;
use super::sheet::Area;
use crate::context::{self, checkpoint};
use crate::io::input::Input;

type Bytes = Cursor<Buffer<u8>>;

pub struct Book {
    file: Name,
    sheets: Sheets<Bytes>,
}

impl Book {
    pub fn open(input: &Input) -> Result<Self> {
        let opened = input.open()?;
        input.check_unpacked(opened.size)?;
        context::current().check_room(opened.size as usize)?;
        let bytes = Cursor::new(opened.slice(0..opened.size)?);
        let (is_compound, file) = (opened.starts_with(b"\xd0\xcf\x11\xe0")?, input.name.clone());
        if !is_compound && !opened.starts_with(b"PK")? {
            let problem = "it is no workbook, whatever its name says. If it is a table in text, use readCsv.";
            return Err(Error::malformed(problem).in_file(&file));
        }
        let archive = ZipArchive::new(bytes.clone()).ok().filter(|_| !is_compound);
        let has = |name: &str| archive.as_ref().is_some_and(|archive| archive.index_for_name(name).is_some());
        archive.clone().map_or(Ok(()), |archive| check_unpacked(archive, input))?;
        let sheets = guarded(&file, || match Xlsx::new(bytes.clone()) {
            Err(XlsxError::Password) => Err(XlsxError::Password.into()),
            _ if is_compound => Ok(Sheets::Xls(Xls::new(bytes.clone())?)),
            _ if has("content.xml") => Ok(Sheets::Ods(Ods::new(bytes.clone())?)),
            _ if has("xl/workbook.bin") => Ok(Sheets::Xlsb(Xlsb::new(bytes.clone())?)),
            xlsx => Ok(Sheets::Xlsx(xlsx?)),
        })?;
        Ok(Self { file, sheets })
    }

    /// Without those that are only a chart or a macro.
    pub fn sheet_names(&self) -> Vec<String> {
        let sheets = self.sheets.sheets_metadata().iter();
        sheets.filter(|sheet| sheet.typ == SheetType::WorkSheet).map(|sheet| sheet.name.clone()).collect()
    }

    pub fn chosen(&self, sheet: Option<&Sheet>) -> Result<String> {
        let names = self.sheet_names();
        let (found, wanted) = match sheet.unwrap_or(&Sheet::Position(1)) {
            Sheet::Position(number) => (names.get(number.wrapping_sub(1)), number.to_string()),
            Sheet::Name(name) => (names.iter().find(|own| *own == name), quoted(name)),
        };
        let known = || names.iter().take(20).map(|name| quoted(name)).collect::<Vec<_>>().join(", ");
        let missing = || Error::invalid(format!("there is no sheet {wanted}. Its sheets are {}.", known()));
        found.cloned().ok_or_else(|| missing().in_file(&self.file))
    }

    /// The cells that our writer gave the table of this sheet.
    pub fn table_in(&self, sheet: &str) -> Option<Area> {
        let ours = self.sheets.defined_names().iter().filter(|(name, _)| name.starts_with(TABLE_NAME));
        let mut areas = ours.filter_map(|(_, formula)| formula.rsplit_once('!'));
        let is_own = |name: &str| name == sheet || name == format!("'{}'", sheet.replace('\'', "''"));
        Area::given(areas.find(|(name, _)| is_own(name))?.1).ok()
    }

    /// Gives `take` the row and column of each cell, its value, and whether it is known to be a formula.
    pub fn cells(&mut self, name: &str, mut take: impl FnMut((u32, u32), &Data, bool) -> Result<()>) -> Result<()> {
        guarded(&self.file, || {
            // A whole range has room for all cells between two that lie far apart.
            if let Sheets::Xlsx(book) = &mut self.sheets {
                let mut cells = book.worksheet_cells_reader(name)?;
                while let Some(cell) = cells.next_cell_with_formula()? {
                    if let Err(error) = take(cell.pos, &cell.value.into(), cell.formula.is_some()) {
                        return Ok(Err(error));
                    }
                }
                return Ok(Ok(()));
            }
            let range = self.sheets.worksheet_range(name)?;
            let (top, left) = range.start().unwrap_or_default();
            Ok(range
                .used_cells()
                .try_for_each(|(row, column, value)| take((top + row as u32, left + column as u32), value, false)))
        })?
    }
}

/// calamine unpacks without a bound. The sizes that an archive states need not be true, so its bytes are counted.
fn check_unpacked(mut archive: ZipArchive<Bytes>, input: &Input) -> Result<()> {
    const STEP_BYTES: u64 = 1 << 20;
    let mut all = 0;
    for position in 0..archive.len() {
        let Ok(mut entry) = archive.by_index(position) else { continue };
        while let Ok(more @ 1..) = io::copy(&mut entry.by_ref().take(STEP_BYTES), &mut io::sink()) {
            checkpoint();
            all += more;
            input.check_unpacked(all)?;
            context::current().check_room(all as usize).map_err(|error| error.in_operator("Scan"))?;
        }
    }
    Ok(())
}

fn guarded<T>(file: &str, read: impl FnOnce() -> Result<T, calamine::Error>) -> Result<T> {
    use calamine::Error::{Ods, Xls, Xlsb, Xlsx};
    let cause = match context::decoding(read) {
        Ok(Ok(read)) => return Ok(read),
        Ok(Err(
            Xlsx(XlsxError::Password) | Xls(XlsError::Password) | Ods(OdsError::Password) | Xlsb(XlsbError::Password),
        )) => {
            return Err(Error::unsupported("it is protected by a password. Save it without one.").in_file(file));
        }
        Ok(Err(error)) => shortened(&error.to_string()),
        Err(cause) => cause.to_owned(),
    };
    Err(Error::malformed(format!("it is cut short, damaged, or no workbook ({cause}).")).in_file(file))
}
