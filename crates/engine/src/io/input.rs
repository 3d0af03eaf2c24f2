//! Files, remote objects and bytes to read. A file is never mapped, so one that is cut short meanwhile gives an error and
//! no signal.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::SystemTime;

use pipeframe_plan::{Error, ErrorCode, Result};
use polars_buffer::Buffer;

use super::store::{Fetch, Object, Pending, ReadAhead, Remote};

#[derive(Clone)]
pub struct Input {
    /// What messages call it.
    pub name: Arc<str>,
    source: Source,
    /// What its clones share, if they must all find the same version.
    pin: Option<Arc<Pin>>,
    /// Counts the bytes that are read from the file.
    pub meter: Option<Arc<AtomicU64>>,
    /// The most that it may unpack to.
    pub max_bytes: u64,
    /// Whether its format is described at its end.
    pub has_footer: bool,
}

#[derive(Clone)]
enum Source {
    /// The name is its path.
    File,
    Bytes(Buffer<u8>),
    /// With the version that an earlier reading found, whose footer may serve again.
    Remote(Arc<Remote>, Option<Arc<Object>>),
}

#[derive(Default)]
struct Pin {
    /// The size and the version that the first opening found.
    stamp: OnceLock<(Stamp, Option<String>)>,
    /// The first request for a remote object.
    opening: Mutex<Option<Arc<Pending<Arc<Object>>>>>,
    /// Whether its reply serves every opening, and not only the next.
    is_kept: AtomicBool,
}

impl Input {
    fn of(name: Arc<str>, source: Source) -> Self {
        Self { name, source, pin: None, meter: None, max_bytes: u64::MAX, has_footer: false }
    }

    pub fn bytes(bytes: Vec<u8>) -> Self {
        Self::of("the input".into(), Source::Bytes(bytes.into()))
    }

    pub fn file(path: String) -> Self {
        Self::of(path.into(), Source::File)
    }

    pub fn remote(name: String, remote: Arc<Remote>) -> Self {
        Self::of(name.into(), Source::Remote(remote, None))
    }

    /// Other bytes under its name, which no limit applies to.
    pub fn holding(&self, bytes: Vec<u8>) -> Self {
        Self::of(self.name.clone(), Source::Bytes(bytes.into()))
    }

    pub fn is_remote(&self) -> bool {
        matches!(self.source, Source::Remote(..))
    }

    /// A pipe gives its bytes only once, so they are kept.
    pub fn rereadable(self) -> Result<Self> {
        let is_pipe = || fs::metadata(&*self.name).is_ok_and(|found| !found.is_file() || found.len() == 0);
        if matches!(self.source, Source::File) && is_pipe() {
            let mut bytes = Vec::new();
            let read = File::open(&*self.name)
                .and_then(|it| it.take(self.max_bytes.saturating_add(1)).read_to_end(&mut bytes));
            self.check_unpacked(read.map_err(|error| unreadable(&self.name, &error))? as u64)?;
            return Ok(Self { source: Source::Bytes(bytes.into()), ..self });
        }
        Ok(self)
    }

    /// An input that, with its clones, refuses to open another file than it did the first time. If `is_kept`, a remote
    /// one holds on to what it has read for that.
    pub fn pinned(&self, is_kept: bool) -> Self {
        Self { pin: Some(Arc::new(Pin { is_kept: is_kept.into(), ..Pin::default() })), ..self.clone() }
    }

    /// The input for later queries. It remembers the remote version that was kept.
    pub fn unpinned(&self) -> Self {
        let source = match (&self.source, &self.pin) {
            (Source::Remote(remote, _), Some(pin))
                if pin.is_kept.load(Ordering::Relaxed) && pin.stamp.get().is_some() =>
            {
                Source::Remote(remote.clone(), self.opening(false).and_then(|opening| opening.wait().ok()))
            }
            (source, _) => source.clone(),
        };
        Self { source, pin: None, ..self.clone() }
    }

    /// Makes a pinned input one that `is_kept`.
    pub fn keep(&self) {
        self.pin.iter().for_each(|pin| pin.is_kept.store(true, Ordering::Relaxed));
    }

    /// Sends the first request for a remote input, so that `open` need not wait as long.
    pub fn prefetch(&self) {
        self.opening(false);
    }

    fn opening(&self, takes: bool) -> Option<Arc<Pending<Arc<Object>>>> {
        let Source::Remote(remote, before) = &self.source else { return None };
        let begin = || Arc::new(remote.open(self.has_footer, before.clone(), self.max_bytes));
        let Some(pin) = &self.pin else { return Some(begin()) };
        let mut opening = pin.opening.lock().unwrap_or_else(PoisonError::into_inner);
        let own = opening.take().unwrap_or_else(begin);
        *opening = (pin.is_kept.load(Ordering::Relaxed) || !takes).then(|| own.clone());
        Some(own)
    }

    pub fn check_unpacked(&self, bytes: u64) -> Result<()> {
        super::within_max_bytes(bytes, self.max_bytes).map_err(|error| error.in_file(&self.name))
    }

    /// The size, if that takes no request.
    pub fn expected_size(&self) -> Result<Option<u64>> {
        match &self.source {
            Source::Remote(remote, _) => Ok(remote.expected_size()),
            _ => self.size().map(Some),
        }
    }

    pub fn size(&self) -> Result<u64> {
        match &self.source {
            Source::Bytes(bytes) => return Ok(bytes.len() as u64),
            _ if let Some(opening) = self.opening(false) => return opening.wait().map(|object| object.stamp.size),
            _ => {}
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
        let (stamp, content) = match &self.source {
            Source::Bytes(bytes) => (((bytes.len() as u64, None), None), Content::Bytes(bytes.clone())),
            _ if let Some(opening) = self.opening(true) => {
                let object = opening.wait()?;
                (((object.stamp.size, None), object.stamp.version.clone()), Content::Remote(object, Vec::new()))
            }
            _ => {
                // This refuses a pipe, whose opening would wait for a writer.
                self.size()?;
                let opened = File::open(&*self.name).and_then(|file| Ok((stamp(&file)?, file)));
                let (stamp, file) = opened.map_err(|error| unreadable(&self.name, &error))?;
                ((stamp, None), Content::File(file, stamp))
            }
        };
        if self.pin.as_ref().is_some_and(|pin| *pin.stamp.get_or_init(|| stamp.clone()) != stamp) {
            return Err(changed(&self.name));
        }
        match stamp.0.0 {
            0 => Err(empty(&self.name)),
            size => {
                let (name, meter) = (self.name.clone(), self.meter.clone());
                Ok(Arc::new(Opened { name, size, content, bytes_read: AtomicU64::new(0), meter }))
            }
        }
    }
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
    /// With the ranges that were asked for ahead.
    Remote(Arc<Object>, Vec<Fetch>),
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
        match &self.content {
            Content::Bytes(bytes) => Ok(bytes.clone().sliced(range.start as usize..range.end as usize)),
            Content::Remote(object, ahead) => {
                self.count(range.end - range.start);
                match ahead.iter().find(|it| it.range.start <= range.start && range.end <= it.range.end) {
                    Some(fetch) => fetch.slice(range),
                    None => object.slice(range),
                }
            }
            Content::File(..) => {
                let mut bytes = vec![0; (range.end - range.start) as usize];
                self.fill(&mut bytes, range.start).map(|()| bytes.into())
            }
        }
    }

    /// The same input, for which these ranges are on their way if it is remote. Close ones share a request.
    pub fn ahead(self: &Arc<Self>, ranges: impl FnOnce() -> Vec<Range<u64>>) -> Arc<Self> {
        const MOST_GAP_BYTES: u64 = 8 << 10;
        const MOST_JOINED_BYTES: u64 = 8 << 20;
        let Content::Remote(object, _) = &self.content else { return self.clone() };
        let mut ranges = ranges();
        ranges.retain(|range| !range.is_empty() && range.end <= self.size);
        ranges.sort_by_key(|range| range.start);
        ranges.dedup_by(|next, last| {
            let joins = next.start <= last.end + MOST_GAP_BYTES && next.end - last.start <= MOST_JOINED_BYTES;
            last.end = if joins { last.end.max(next.end) } else { last.end };
            joins
        });
        let content = Content::Remote(object.clone(), ranges.into_iter().map(|range| object.fetch(range)).collect());
        let (name, meter) = (self.name.clone(), self.meter.clone());
        Arc::new(Self { name, size: self.size, content, bytes_read: AtomicU64::new(0), meter })
    }

    fn count(&self, bytes: u64) {
        self.meter.iter().for_each(|meter| _ = meter.fetch_add(bytes, Ordering::Relaxed));
    }

    pub fn starts_with(&self, mark: &[u8]) -> Result<bool> {
        Ok(*self.slice(0..self.size.min(mark.len() as u64))? == *mark)
    }

    pub fn cursor(self: &Arc<Self>) -> Cursor {
        Cursor { opened: self.clone(), position: 0, ahead: ReadAhead::default() }
    }

    /// How far cursors have come.
    pub fn bytes_read(&self) -> u64 {
        self.bytes_read.load(Ordering::Relaxed).min(self.size)
    }

    fn fill(&self, out: &mut [u8], start: u64) -> Result<()> {
        match &self.content {
            Content::Bytes(bytes) => out.copy_from_slice(&bytes[start as usize..][..out.len()]),
            Content::Remote(..) => out.copy_from_slice(&self.slice(start..start + out.len() as u64)?),
            Content::File(file, at_opening) => {
                let result = read_exact_at(file, out, start);
                self.count(out.len() as u64);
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
    ahead: ReadAhead,
}

impl Read for Cursor {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut count = self.opened.size.saturating_sub(self.position).min(out.len() as u64);
        match &self.opened.content {
            _ if count == 0 => {}
            Content::Remote(object, _) => {
                let bytes = self.ahead.read(object, self.position, count).map_err(io::Error::other)?;
                out[..bytes.len()].copy_from_slice(&bytes);
                count = bytes.len() as u64;
                self.opened.count(count);
            }
            _ => self.opened.fill(&mut out[..count as usize], self.position).map_err(io::Error::other)?,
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

pub fn unreadable(path: &str, error: &io::Error) -> Error {
    let problem = match error.kind() {
        io::ErrorKind::NotFound if path.contains('\n') => {
            "there is no such file. To read a text, pass Buffer.from(text).".to_owned()
        }
        io::ErrorKind::NotFound
            if ["/http:/", "/https:/", "/s3:/", "/gs:/", "/az:/"].iter().any(|it| path.contains(it)) =>
        {
            let problem =
                "there is no such file. A text is always a local path; for a remote file, pass new URL(text).";
            return Error::new(ErrorCode::Io, problem).in_file(path.split('?').next().unwrap_or(path));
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
