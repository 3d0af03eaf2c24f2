//! Reading one version of a remote object, by ranges.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use pipeframe_plan::{Error, Result};
use polars_buffer::Buffer;

use super::Place;
use super::network::{Pending, io_error};
use crate::context::disk::SpillFile;
use crate::context::locked;

/// What the first request asks for. That is all of a small file, and most footers.
const FIRST_BYTES: u64 = 64 << 10;

#[derive(Clone, PartialEq)]
pub struct Stamp {
    pub size: u64,
    /// The ETag, or else the time of the last change.
    pub version: Option<String>,
}

impl Stamp {
    /// Whether every change alters it. A time, in whole seconds, need not.
    pub fn is_exact(&self) -> bool {
        self.version.as_ref().is_some_and(|version| !version.ends_with("GMT"))
    }
}

pub(super) struct Reply {
    pub stamp: Stamp,
    pub body: Body,
}

pub(super) enum Body {
    /// Where the bytes begin.
    Part(u64, Buffer<u8>),
    /// All of a large object.
    File(Arc<SpillFile>),
}

impl Body {
    fn slice(&self, range: &Range<u64>) -> Option<Result<Buffer<u8>>> {
        match self {
            Self::Part(start, bytes) => (*start <= range.start && range.end <= start + bytes.len() as u64)
                .then(|| Ok(bytes.clone().sliced((range.start - start) as usize..(range.end - start) as usize))),
            Self::File(file) => Some(file.read(range.clone()).map(Buffer::from)),
        }
    }
}

pub fn changed() -> Error {
    io_error("the file changed while it was read. Try again when it is complete.")
}

/// The bytes from a server without ranges: in memory, or on disk once they are many.
pub(super) struct Download {
    bytes: Vec<u8>,
    file: Option<Arc<SpillFile>>,
    size: u64,
    most_bytes: u64,
}

impl Download {
    pub fn new(most_bytes: u64) -> Self {
        Self { bytes: Vec::new(), file: None, size: 0, most_bytes }
    }

    pub fn push(&mut self, chunk: &[u8]) -> Result<()> {
        const HELD_BYTES: usize = 2 << 20;
        self.size += chunk.len() as u64;
        crate::io::within_max_bytes(self.size, self.most_bytes)?;
        self.bytes.extend_from_slice(chunk);
        if self.bytes.len() > HELD_BYTES {
            let file = self.file.take().map_or_else(SpillFile::create, Ok)?;
            self.file.insert(file).append(&self.bytes)?;
            self.bytes.clear();
        }
        Ok(())
    }

    pub fn finish(self) -> Result<(u64, Body)> {
        match self.file {
            Some(file) => file.append(&self.bytes).map(|_| (self.size, Body::File(file))),
            None => Ok((self.size, Body::Part(0, self.bytes.into()))),
        }
    }
}

/// An object that a frame reads, in whichever version a query finds.
pub struct Remote {
    place: Place,
    /// By a listing, or the latest reply.
    size: Mutex<Option<u64>>,
}

impl Remote {
    pub fn new(place: Place, size: Option<u64>) -> Arc<Self> {
        Arc::new(Self { place, size: Mutex::new(size) })
    }

    pub fn expected_size(&self) -> Option<u64> {
        *locked(&self.size)
    }

    /// Asks for its first or last bytes. If it is still the version that `before` has, that serves again with all it holds.
    pub fn open(
        self: &Arc<Self>,
        from_end: bool,
        before: Option<Arc<Object>>,
        most_bytes: u64,
    ) -> Pending<Arc<Object>> {
        let remote = self.clone();
        Pending::spawn(async move {
            let before = before.filter(|before| before.stamp.is_exact());
            let start = remote.expected_size().filter(|_| from_end).map_or(0, |size| size.saturating_sub(FIRST_BYTES));
            let range = if before.is_some() { 0..1 } else { start..start + FIRST_BYTES };
            let Reply { stamp, body } =
                remote.place.get(range, before.as_ref().map(|it| &it.stamp), most_bytes).await?;
            *locked(&remote.size) = Some(stamp.size);
            let fresh = |stamp| Object { place: remote.place.clone(), stamp, kept: Mutex::new(vec![body]), most_bytes };
            Ok(before.filter(|before| before.stamp == stamp).unwrap_or_else(|| Arc::new(fresh(stamp))))
        })
    }
}

pub struct Object {
    place: Place,
    pub stamp: Stamp,
    /// The first reply, and the latest short ones.
    kept: Mutex<Vec<Body>>,
    most_bytes: u64,
}

/// A range that is on its way, or at hand.
pub struct Fetch {
    pub range: Range<u64>,
    object: Arc<Object>,
    request: Option<Pending<Buffer<u8>>>,
}

impl Fetch {
    /// `part` lies within its range.
    pub fn slice(&self, part: Range<u64>) -> Result<Buffer<u8>> {
        let Some(request) = &self.request else { return self.object.slice(part) };
        Ok(request.wait()?.sliced((part.start - self.range.start) as usize..(part.end - self.range.start) as usize))
    }
}

impl Object {
    /// `range` is not empty, and lies within the object.
    pub fn fetch(self: &Arc<Self>, range: Range<u64>) -> Fetch {
        let is_kept = |body: &Body| matches!(body, Body::File(_)) || body.slice(&range).is_some();
        let (object, own) = (self.clone(), range.clone());
        let request = async move {
            let Reply { stamp, body } = object.place.get(own.clone(), None, object.most_bytes).await?;
            let bytes = body.slice(&own).filter(|_| stamp == object.stamp);
            bytes.unwrap_or_else(|| Err(changed().in_file(&object.place.name)))
        };
        let request = (!locked(&self.kept).iter().any(is_kept)).then(|| Pending::spawn(request));
        Fetch { range, object: self.clone(), request }
    }

    /// The bytes now. They are kept, with their neighbours if they are few, since they describe the file.
    pub fn slice(self: &Arc<Self>, range: Range<u64>) -> Result<Buffer<u8>> {
        const MOST_KEPT: usize = 6;
        const LEAST_BYTES: u64 = 8 << 10;
        let known = locked(&self.kept).iter().find_map(|body| body.slice(&range));
        if let Some(bytes) = known.or_else(|| range.is_empty().then(|| Ok(Buffer::default()))) {
            return bytes;
        }
        let fetch = self.fetch(range.start..range.end.max(range.start + LEAST_BYTES).min(self.stamp.size));
        let bytes = fetch.slice(fetch.range.clone())?;
        let mut kept = locked(&self.kept);
        if kept.len() == MOST_KEPT {
            kept.remove(1);
        }
        kept.push(Body::Part(range.start, bytes.clone()));
        Ok(bytes.sliced(..(range.end - range.start) as usize))
    }
}

/// Reads an object in order, with ever more and longer requests ahead of the reader.
#[derive(Default)]
pub struct ReadAhead {
    queue: VecDeque<Fetch>,
    /// The blocks that were read one after another.
    streak: u32,
}

impl ReadAhead {
    /// At least one of the bytes from `position` on, and at most `most`.
    pub fn read(&mut self, object: &Arc<Object>, position: u64, most: u64) -> Result<Buffer<u8>> {
        const MOST_BLOCK_BYTES: u64 = 4 << 20;
        const MOST_BLOCKS: u32 = 6;
        while self.queue.pop_front_if(|first| first.range.end <= position).is_some() {
            self.streak += 1;
        }
        if self.queue.front().is_some_and(|first| first.range.start > position) {
            *self = Self::default();
        }
        let block = MOST_BLOCK_BYTES.min(FIRST_BYTES << (2 * self.streak.min(4)));
        while self.queue.len() < self.streak.clamp(1, MOST_BLOCKS) as usize {
            let start = self.queue.back().map_or(position, |last| last.range.end);
            if start == object.stamp.size {
                break;
            }
            self.queue.push_back(object.fetch(start..object.stamp.size.min(start + block)));
        }
        let first = &self.queue[0];
        first.slice(position..first.range.end.min(position + most))
    }
}
