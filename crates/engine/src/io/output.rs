//! Where a writer's bytes go.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use pipeframe_plan::error::quoted;
use pipeframe_plan::protocol::files::Location;
use pipeframe_plan::{Error, ErrorCode, Result};

use super::input::mistaken_url;
use super::replacement::{self, Replacement};
use super::store::{Pending, Place, Purpose, Upload};
use crate::context::{self, cancelled};
use crate::host::SharedHost;

/// What is gathered for one write to a file, or one chunk of a stream.
const CHUNK_BYTES: usize = 256 << 10;

pub struct Output {
    /// It is empty unless the target is a file or an object.
    name: String,
    target: Target,
    /// The first write that failed. Encoders put such errors into their own words.
    failure: Option<Error>,
    pub bytes: u64,
}

enum Target {
    Memory(Vec<u8>),
    /// With the bytes that are not sent yet.
    Stream(SharedHost, Vec<u8>),
    File(BufWriter<File>, Option<Replacement>),
    Remote(Upload),
}

impl Output {
    fn of(name: &str, target: Target) -> Self {
        Self { name: name.to_owned(), target, failure: None, bytes: 0 }
    }

    pub fn create(location: Option<&Location>) -> Result<Self> {
        let name = match location {
            None => return Ok(Self::of("", Target::Memory(Vec::new()))),
            Some(Location::Remote(address)) => return Self::remote(&Place::of(address, Purpose::Writing, None)?),
            Some(Location::Local(name)) => name,
        };
        let (file, replacing) = replacement::open(Path::new(name)).map_err(|error| unwritable(name, &error))?;
        if replacing.is_none() {
            context::current().forbid_retry();
        }
        Ok(Self::of(name, Target::File(BufWriter::with_capacity(CHUNK_BYTES, file), replacing)))
    }

    pub fn stream(host: &SharedHost) -> Self {
        Self::of("", Target::Stream(host.clone(), Vec::new()))
    }

    /// A file that nobody sees yet.
    pub fn staged(name: &str, file: File) -> Self {
        Self::of(name, Target::File(BufWriter::with_capacity(CHUNK_BYTES, file), None))
    }

    pub fn remote(place: &Place) -> Result<Self> {
        if place.is_folder() {
            return Err(unwritable(&place.name, &io::ErrorKind::IsADirectory.into()));
        }
        Ok(Self::of(&place.name, Target::Remote(Upload::new(place).map_err(|error| error.in_file(&place.name))?)))
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn blame(&mut self, result: Result<()>) -> Result<()> {
        self.failure.take().map_or(result, Err)
    }

    /// Puts the file in its place unless the query was stopped, or gives the bytes.
    pub fn finish(self) -> Result<Option<Vec<u8>>> {
        let name = self.name.clone();
        match self.target {
            Target::Memory(bytes) => Ok(Some(bytes)),
            _ => self.close()?.map_or(Ok(()), |last| last.wait().map_err(|error| error.in_file(&name))).map(|()| None),
        }
    }

    /// Like `finish`, but the last request of an upload is left running.
    pub fn close(self) -> Result<Option<Pending<()>>> {
        let failed = |error| unwritable(&self.name, &error);
        match self.target {
            Target::Stream(host, rest) if !rest.is_empty() => host.send_bytes(rest)?,
            Target::Memory(_) | Target::Stream(..) => {}
            Target::Remote(upload) => {
                return upload.finish(is_wanted).map(Some).map_err(|error| error.in_file(&self.name));
            }
            Target::File(mut file, replacing) => {
                file.flush().map_err(failed)?;
                if let Some(replacement) = replacing {
                    // Otherwise a power cut could leave the new name on a file whose bytes never arrived.
                    file.get_ref().sync_data().map_err(failed)?;
                    is_wanted()?;
                    replacement.commit(file.get_ref()).map_err(failed)?;
                }
            }
        }
        Ok(None)
    }

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        match &mut self.target {
            Target::Memory(all) => {
                // The bytes are copied once more for JS.
                context::current().keep(2 * bytes.len()).map_err(|error| error.in_operator("Write"))?;
                all.extend_from_slice(bytes);
                Ok(())
            }
            Target::Stream(host, held) => {
                held.extend_from_slice(bytes);
                if held.len() < CHUNK_BYTES { Ok(()) } else { host.send_bytes(std::mem::take(held)) }
            }
            Target::File(file, _) => file.write_all(bytes).map_err(|error| unwritable(&self.name, &error)),
            Target::Remote(upload) => upload.write(bytes).map_err(|error| error.in_file(&self.name)),
        }
    }
}

pub fn is_wanted() -> Result<()> {
    if context::current().is_cancelled() { Err(cancelled()) } else { Ok(()) }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // An encoder that is dropped still writes its end, which must not wait for a server.
        if self.failure.is_none() && !std::thread::panicking() {
            self.bytes += bytes.len() as u64;
            self.failure = self.put(bytes).err();
        }
        self.failure.clone().map_or(Ok(bytes.len()), |error| Err(io::Error::other(error)))
    }

    /// `finish` flushes.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn unwritable(path: &str, error: &io::Error) -> Error {
    let problem = match error.kind() {
        _ if let Some(error) = mistaken_url(path) => return error,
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
