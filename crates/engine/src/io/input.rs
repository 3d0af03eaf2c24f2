//! Files, remote objects and bytes to read.

use std::fs::{self, File};
use std::io::{self, Read};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use pipeframe_plan::{Error, ErrorCode, Result};
use polars_buffer::Buffer;

use super::opened::{Content, Opened, Stamp, stamp};
use super::store::{Object, Pending, Remote, changed};
use crate::context::locked;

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
        let mut opening = locked(&pin.opening);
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
            return Err(changed().in_file(&self.name));
        }
        match stamp.0.0 {
            0 => Err(empty(&self.name)),
            size => Ok(Opened::new(self.name.clone(), size, content, self.meter.clone())),
        }
    }
}

pub fn empty(name: &str) -> Error {
    Error::malformed("it is empty, so it has no columns.").in_file(name)
}

/// The error for a path that was meant as a URL. It does not show the path, which may hold a secret.
pub fn mistaken_url(path: &str) -> Option<Error> {
    let path = path.replace(std::path::MAIN_SEPARATOR, "/");
    let scheme =
        ["/http:/", "/https:/", "/s3:/", "/gs:/", "/az:/"].iter().find_map(|it| Some(path.find(it)? + it.len()))?;
    let problem = "there is no such file. A text is always a local path; for a remote file, pass new URL(text).";
    fs::metadata(&path[..scheme]).is_err().then(|| Error::new(ErrorCode::Io, problem))
}

pub fn unreadable(path: &str, error: &io::Error) -> Error {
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
