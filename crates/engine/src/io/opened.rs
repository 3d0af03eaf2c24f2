//! One version of an input, read by ranges or in order. A file is never mapped, so one that is cut short meanwhile gives an
//! error and no signal.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::SystemTime;

use pipeframe_plan::{Error, Result};
use polars_buffer::Buffer;

use super::input::unreadable;
use super::store::{Fetch, Object, ReadAhead, changed};

pub struct Opened {
    pub name: Arc<str>,
    pub size: u64,
    content: Content,
    bytes_read: AtomicU64,
    meter: Option<Arc<AtomicU64>>,
}

pub enum Content {
    File(File, Stamp),
    Bytes(Buffer<u8>),
    /// With the ranges that were asked for ahead.
    Remote(Arc<Object>, Vec<Fetch>),
}

/// The size of a file, and when it was last written.
pub type Stamp = (u64, Option<SystemTime>);

pub fn stamp(file: &File) -> io::Result<Stamp> {
    file.metadata().map(|found| (found.len(), found.modified().ok()))
}

impl Opened {
    pub fn new(name: Arc<str>, size: u64, content: Content, meter: Option<Arc<AtomicU64>>) -> Arc<Self> {
        Arc::new(Self { name, size, content, bytes_read: AtomicU64::new(0), meter })
    }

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
        Self::new(self.name.clone(), self.size, content, self.meter.clone())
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
                    return Err(changed().in_file(&self.name));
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
