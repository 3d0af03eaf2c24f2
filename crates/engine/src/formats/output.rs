//! Where a writer's rows come from and where its bytes go. A file is written beside its target and then renamed.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use pipeframe_plan::error::quoted;
use pipeframe_plan::frame::Frame;
use pipeframe_plan::{Error, ErrorCode, Result};
use tempfile::TempPath;

use crate::query::{Query, from_polars, go_on};
use crate::run;
use crate::table::Table;

pub struct Source<'a> {
    pub frame: &'a Frame,
    pub query: &'a Query,
}

impl Source<'_> {
    /// Gives the rows to `take` in order, in tables of `most_rows`, or of fewer where they are large.
    pub fn in_tables(&self, most_rows: usize, mut take: impl FnMut(&Table) -> Result<()>) -> Result<()> {
        const MOST_BYTES: usize = 32 << 20;
        let (mut held, mut held_bytes, mut rows) = (Table::default(), 0, 0);
        let mut give = |table: &Table| {
            go_on(&**self.query)?;
            take(table)?;
            rows += table.rows as u64;
            self.query.progress(rows, None, None);
            Ok(())
        };
        run::stream(self.frame, self.query, |table| {
            let row_bytes = table.bytes().div_ceil(table.rows.max(1));
            let mut start = 0;
            while start < table.rows {
                let room = (most_rows - held.rows).min((MOST_BYTES - held_bytes).div_ceil(row_bytes.max(1)));
                let next = table.slice(start, room);
                (start, held_bytes) = (start + next.rows, held_bytes + next.rows * row_bytes);
                append(&mut held, next)?;
                if held.rows == most_rows || held_bytes >= MOST_BYTES {
                    held_bytes = 0;
                    give(&std::mem::take(&mut held))?;
                }
            }
            Ok(())
        })?;
        if held.rows > 0 { give(&held) } else { Ok(()) }
    }
}

fn append(table: &mut Table, next: Table) -> Result<()> {
    if table.rows == 0 {
        *table = next;
        return Ok(());
    }
    table.rows += next.rows;
    let mut pairs = table.columns.iter_mut().zip(next.columns);
    pairs.try_for_each(|(column, more)| column.append_owned(more).map(drop)).map_err(from_polars)
}

pub struct Output {
    target: Target,
    /// The first write that failed. Encoders put such errors into their own words.
    failure: Option<Error>,
}

enum Target {
    Memory(Vec<u8>),
    File { name: String, file: BufWriter<File>, replacing: Option<(TempPath, PathBuf)> },
}

impl Output {
    pub fn create(path: Option<&str>) -> Result<Self> {
        let Some(name) = path else { return Ok(Self { target: Target::Memory(Vec::new()), failure: None }) };
        let (file, replacing) = open(Path::new(name)).map_err(|error| unwritable(name, &error))?;
        let file = BufWriter::with_capacity(256 << 10, file);
        Ok(Self { target: Target::File { name: name.to_owned(), file, replacing }, failure: None })
    }

    pub fn blame(&mut self, result: Result<()>) -> Result<()> {
        self.failure.take().map_or(result, Err)
    }

    /// Puts the file in its place if `is_wanted` still allows it, or gives the bytes.
    pub fn finish(self, is_wanted: impl FnOnce() -> Result<()>) -> Result<Option<Vec<u8>>> {
        let (name, mut file, replacing) = match self.target {
            Target::Memory(bytes) => return Ok(Some(bytes)),
            Target::File { name, file, replacing } => (name, file, replacing),
        };
        let failed = |error| unwritable(&name, &error);
        file.flush().map_err(failed)?;
        if let Some((temporary, target)) = replacing {
            // Otherwise a power cut could leave the new name on a file whose bytes never arrived.
            file.get_ref().sync_data().map_err(failed)?;
            is_wanted()?;
            temporary.persist(target).map_err(|error| failed(error.error))?;
        }
        Ok(None)
    }
}

/// The file to write to, and unless that is a pipe or device, its path and the one that it will replace.
fn open(path: &Path) -> io::Result<(File, Option<(TempPath, PathBuf)>)> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return Ok((File::options().write(true).open(path)?, None));
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    // A link stays, and the file that it leads to is replaced.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let (file, temporary) = tempfile::Builder::new()
        .prefix(".pipeframe-")
        .suffix(".tmp")
        .make_in(target.parent().unwrap_or(&target), |path| File::create_new(path))?
        .into_parts();
    if let Some(old) = old {
        file.set_permissions(old.permissions())?;
    }
    Ok((file, Some((temporary, target))))
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.target {
            Target::Memory(all) => all.write(bytes),
            Target::File { name, file, .. } => file.write_all(bytes).map(|()| bytes.len()).inspect_err(|error| {
                self.failure.get_or_insert_with(|| unwritable(name, error));
            }),
        }
    }

    /// `finish` flushes.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn unwritable(path: &str, error: &io::Error) -> Error {
    let problem = match error.kind() {
        io::ErrorKind::NotFound => "its folder does not exist. Make the folder first.".to_owned(),
        io::ErrorKind::IsADirectory => "this is a folder. Name a file.".to_owned(),
        _ => format!("the file cannot be written: {error}."),
    };
    Error::new(ErrorCode::Io, problem).at(path)
}

/// The compression called `name`. The first is the default.
pub fn compression<T: Copy>(name: Option<&str>, known: &[(&str, T)]) -> Result<T> {
    let name = name.unwrap_or(known[0].0);
    known.iter().find(|(other, _)| *other == name).map(|&(_, found)| found).ok_or_else(|| {
        Error::invalid(format!("there is no compression {}.", quoted(name))).suggest(name, known.iter().map(|it| it.0))
    })
}
