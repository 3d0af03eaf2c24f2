//! Files and bytes to read. A file is never mapped, so one that is cut short meanwhile gives an error and no signal.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::SystemTime;

use pipeframe_plan::protocol::files::Reading;
use pipeframe_plan::{Error, ErrorCode, Result};
use polars_buffer::Buffer;

#[derive(Clone)]
pub struct Input {
    /// What messages call it.
    pub name: Arc<str>,
    /// The content of an input in memory. Without it, `name` is the path of a file.
    bytes: Option<Buffer<u8>>,
    /// The file's size and time of change when it was first opened, if later opens must find the same.
    pin: Option<Arc<OnceLock<Stamp>>>,
    /// Counts the bytes that are read from the file.
    pub meter: Option<Arc<AtomicU64>>,
}

impl Input {
    pub fn bytes(bytes: Vec<u8>) -> Self {
        Self { name: "the input".into(), bytes: Some(bytes.into()), pin: None, meter: None }
    }

    /// At least one file.
    pub fn files(reading: &Reading) -> Result<Vec<Self>> {
        let mut paths = Vec::new();
        for path in &reading.paths {
            if reading.glob { paths.extend(matches(path)?) } else { paths.push(path.clone()) }
        }
        if paths.is_empty() {
            return Err(Error::invalid("there is nothing to read. Give a path."));
        }
        Ok(paths.into_iter().map(|path| Self { name: path.into(), bytes: None, pin: None, meter: None }).collect())
    }

    /// A pipe gives its bytes only once, so they are kept.
    pub fn rereadable(self) -> Result<Self> {
        if fs::metadata(&*self.name).is_ok_and(|found| !found.is_file() || found.len() == 0) {
            let bytes = fs::read(&*self.name).map_err(|error| unreadable(&self.name, &error))?;
            return Ok(Self { bytes: Some(bytes.into()), ..self });
        }
        Ok(self)
    }

    /// An input that, with its clones, refuses to open another file than it did the first time.
    pub fn pinned(&self) -> Self {
        Self { pin: Some(Arc::default()), ..self.clone() }
    }

    pub fn size(&self) -> Result<u64> {
        if let Some(bytes) = &self.bytes {
            return Ok(bytes.len() as u64);
        }
        match fs::metadata(&*self.name).map_err(|error| unreadable(&self.name, &error))? {
            found if found.is_file() => Ok(found.len()),
            found if found.is_dir() => Err(unreadable(&self.name, &io::ErrorKind::IsADirectory.into())),
            _ => {
                Err(Error::new(ErrorCode::Io, "a pipe or device cannot be scanned. Read it instead.")
                    .in_file(&self.name))
            }
        }
    }

    pub fn open(&self) -> Result<Arc<Opened>> {
        // This also refuses a pipe, whose opening would wait for a writer.
        let size = self.size()?;
        let opened = || {
            let file = File::open(&*self.name)?;
            let stamp = stamp(&file)?;
            Ok((stamp.0, Content::File(file, stamp)))
        };
        let (size, content) = match &self.bytes {
            Some(bytes) => (size, Content::Bytes(bytes.clone())),
            None => opened().map_err(|error| unreadable(&self.name, &error))?,
        };
        if let (Some(pin), Content::File(_, stamp)) = (&self.pin, &content)
            && pin.get_or_init(|| *stamp) != stamp
        {
            return Err(changed(&self.name));
        }
        if size == 0 {
            return Err(empty(&self.name));
        }
        Ok(Arc::new(Opened {
            name: self.name.clone(),
            size,
            content,
            bytes_read: AtomicU64::new(0),
            meter: self.meter.clone(),
        }))
    }
}

/// The files that match, in the order of their paths.
fn matches(pattern: &str) -> Result<Vec<String>> {
    // As in a shell, `*` leaves out hidden files, among them those that a writer has not finished.
    let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let found = glob::glob_with(pattern, options)
        .map_err(|error| Error::invalid(format!("this is not a pattern: {}.", error.msg)).in_file(pattern))?;
    let mut paths = Vec::new();
    for path in found {
        let path = path.map_err(|error| unreadable(&error.path().to_string_lossy(), error.error()))?;
        if !path.is_dir() {
            paths.push(path.to_string_lossy().into_owned());
        }
    }
    if paths.is_empty() {
        let hint = if pattern.contains('{') { " Braces are not expanded; give an array of patterns." } else { "" };
        return Err(Error::new(ErrorCode::Io, format!("no file matches this pattern.{hint}")).in_file(pattern));
    }
    paths.sort();
    Ok(paths)
}

pub struct Opened {
    pub name: Arc<str>,
    pub size: u64,
    content: Content,
    bytes_read: AtomicU64,
    meter: Option<Arc<AtomicU64>>,
}

enum Content {
    File(File, Stamp),
    Bytes(Buffer<u8>),
}

/// The size of a file, and when it was last written.
type Stamp = (u64, Option<SystemTime>);

fn stamp(file: &File) -> io::Result<Stamp> {
    file.metadata().map(|found| (found.len(), found.modified().ok()))
}

impl Opened {
    pub fn slice(&self, range: Range<u64>) -> Result<Buffer<u8>> {
        if range.start > range.end || range.end > self.size {
            return Err(
                Error::malformed("it refers to bytes past its end, so it is cut short or damaged.").in_file(&self.name)
            );
        }
        if let Content::Bytes(bytes) = &self.content {
            return Ok(bytes.clone().sliced(range.start as usize..range.end as usize));
        }
        let mut bytes = vec![0; (range.end - range.start) as usize];
        self.fill(&mut bytes, range.start)?;
        Ok(bytes.into())
    }

    pub fn starts_with(&self, mark: &[u8]) -> Result<bool> {
        Ok(*self.slice(0..self.size.min(mark.len() as u64))? == *mark)
    }

    pub fn cursor(self: &Arc<Self>) -> Cursor {
        Cursor { opened: self.clone(), position: 0 }
    }

    /// How far cursors have come.
    pub fn bytes_read(&self) -> u64 {
        self.bytes_read.load(Ordering::Relaxed).min(self.size)
    }

    fn fill(&self, out: &mut [u8], start: u64) -> Result<()> {
        match &self.content {
            Content::Bytes(bytes) => out.copy_from_slice(&bytes[start as usize..][..out.len()]),
            Content::File(file, at_opening) => {
                let result = read_exact_at(file, out, start);
                self.meter.iter().for_each(|meter| _ = meter.fetch_add(out.len() as u64, Ordering::Relaxed));
                if stamp(file).is_ok_and(|now| now != *at_opening) {
                    return Err(changed(&self.name));
                }
                result.map_err(|error| unreadable(&self.name, &error))?;
            }
        }
        Ok(())
    }
}

#[cfg(unix)]
fn read_exact_at(file: &File, out: &mut [u8], start: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, out, start)
}

#[cfg(windows)]
fn read_exact_at(file: &File, out: &mut [u8], start: u64) -> io::Result<()> {
    let mut done = 0;
    while done < out.len() {
        match std::os::windows::fs::FileExt::seek_read(file, &mut out[done..], start + done as u64)? {
            0 => return Err(io::ErrorKind::UnexpectedEof.into()),
            count => done += count,
        }
    }
    Ok(())
}

/// A place in an input. Its `io::Error`s hold one of our errors.
pub struct Cursor {
    opened: Arc<Opened>,
    position: u64,
}

impl Read for Cursor {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.opened.size.saturating_sub(self.position).min(out.len() as u64);
        if count > 0 {
            self.opened.fill(&mut out[..count as usize], self.position).map_err(io::Error::other)?;
        }
        self.position += count;
        self.opened.bytes_read.fetch_add(count, Ordering::Relaxed);
        Ok(count as usize)
    }
}

impl Seek for Cursor {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => self.opened.size.checked_add_signed(distance),
        };
        self.position = position.ok_or(io::ErrorKind::UnexpectedEof)?;
        Ok(self.position)
    }
}

pub fn empty(name: &str) -> Error {
    Error::malformed("it is empty, so it has no columns.").in_file(name)
}

fn changed(name: &str) -> Error {
    Error::new(ErrorCode::Io, "the file changed while it was read. Try again when it is complete.").in_file(name)
}

fn unreadable(path: &str, error: &io::Error) -> Error {
    let problem = match error.kind() {
        io::ErrorKind::NotFound if path.contains('\n') => {
            "there is no such file. To read a text, pass Buffer.from(text).".to_owned()
        }
        io::ErrorKind::NotFound if path.contains('*') => {
            "there is no such file. For a pattern, pass { glob: true }.".to_owned()
        }
        io::ErrorKind::NotFound => "there is no such file.".to_owned(),
        io::ErrorKind::IsADirectory => "this is a folder. Name a file, or a pattern with { glob: true }.".to_owned(),
        _ => format!("the file cannot be read: {error}."),
    };
    Error::new(ErrorCode::Io, problem).in_file(path)
}
