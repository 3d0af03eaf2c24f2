//! Where a writer's bytes go.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use pipeframe_plan::error::quoted;
use pipeframe_plan::{Error, ErrorCode, Result};

use super::replacement::{self, Replacement};
use crate::context;

pub struct Output {
    target: Target,
    /// The first write that failed. Encoders put such errors into their own words.
    failure: Option<Error>,
    pub bytes: u64,
}

enum Target {
    Memory(Vec<u8>),
    File { name: String, file: BufWriter<File>, replacing: Option<Replacement> },
}

impl Output {
    pub fn create(path: Option<&str>) -> Result<Self> {
        let Some(name) = path else { return Ok(Self { target: Target::Memory(Vec::new()), failure: None, bytes: 0 }) };
        let (file, replacing) = replacement::open(Path::new(name)).map_err(|error| unwritable(name, &error))?;
        if replacing.is_none() {
            context::current().forbid_retry();
        }
        let file = BufWriter::with_capacity(256 << 10, file);
        Ok(Self { target: Target::File { name: name.to_owned(), file, replacing }, failure: None, bytes: 0 })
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
        if let Some(replacement) = replacing {
            // Otherwise a power cut could leave the new name on a file whose bytes never arrived.
            file.get_ref().sync_data().map_err(failed)?;
            is_wanted()?;
            replacement.commit(file.get_ref()).map_err(failed)?;
        }
        Ok(None)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes += bytes.len() as u64;
        match &mut self.target {
            // The bytes are copied once more for JS.
            Target::Memory(all) => match context::current().keep(2 * bytes.len()) {
                Ok(()) => all.write(bytes),
                Err(error) => Err(io::Error::other(self.failure.insert(error.in_operator("Write")).clone())),
            },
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
    Error::new(ErrorCode::Io, problem).in_file(path)
}

/// The compression called `name`. The first is the default.
pub fn compression<T: Copy>(name: Option<&str>, known: &[(&str, T)]) -> Result<T> {
    let name = name.unwrap_or(known[0].0);
    known.iter().find(|(other, _)| *other == name).map(|&(_, found)| found).ok_or_else(|| {
        Error::invalid(format!("there is no compression {}.", quoted(name))).suggest(name, known.iter().map(|it| it.0))
    })
}
