//! Temporary files, for rows that do not fit in memory. A file has no name, so nobody else can open it, and the system
//! removes it however the process ends.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use pipeframe_plan::{Error, ErrorCode, Result};

use super::budget::shown;
use super::{current, locked};

static FOLDER: Mutex<Option<PathBuf>> = Mutex::new(None);
static LIMIT: AtomicU64 = AtomicU64::new(u64::MAX);
static USED: AtomicU64 = AtomicU64::new(0);

pub(super) fn configure(folder: Option<String>, limit: Option<u64>) {
    if let Some(folder) = folder {
        *locked(&FOLDER) = Some(folder.into());
    }
    limit.into_iter().for_each(|limit| LIMIT.store(limit, Relaxed));
}

pub(super) fn used() -> u64 {
    USED.load(Relaxed)
}

pub fn is_allowed() -> bool {
    LIMIT.load(Relaxed) > 0
}

pub struct SpillFile {
    /// It is taken only to be closed.
    file: Mutex<Option<File>>,
    size: AtomicU64,
    /// The bytes that were written and read.
    traffic: AtomicU64,
    folder: PathBuf,
}

impl SpillFile {
    pub fn create() -> Result<Arc<Self>> {
        if !is_allowed() {
            return Err(current().shortage().hint("A diskLimit of 0 keeps it from spilling."));
        }
        let folder = locked(&FOLDER).clone().unwrap_or_else(std::env::temp_dir);
        let spill = Self { file: Mutex::new(None), size: AtomicU64::new(0), traffic: AtomicU64::new(0), folder };
        let file = tempfile::tempfile_in(&spill.folder).map_err(|error| spill.failed(&error))?;
        #[cfg(unix)]
        file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o600))
            .map_err(|error| spill.failed(&error))?;
        *locked(&spill.file) = Some(file);
        Ok(Arc::new(spill))
    }

    /// Gives the place of the bytes.
    pub fn append(&self, bytes: &[u8]) -> Result<Range<u64>> {
        let (length, limit) = (bytes.len() as u64, LIMIT.load(Relaxed));
        let start = self.size.fetch_add(length, Relaxed);
        if USED.fetch_add(length, Relaxed) + length > limit {
            let problem = format!("spilling needs more than the {} of disk that all queries may use.", shown(limit));
            return Err(Error::limit(problem).hint("Raise diskLimit or memoryLimit."));
        }
        current().budget.spilled.fetch_add(length, Relaxed);
        self.note_traffic(length);
        self.at(start, |file| file.write_all(bytes)).map(|()| start..start + length)
    }

    pub fn read(&self, place: Range<u64>) -> Result<Vec<u8>> {
        self.note_traffic(place.end - place.start);
        let mut bytes = vec![0; (place.end - place.start) as usize];
        self.at(place.start, |file| file.read_exact(&mut bytes)).map(|()| bytes)
    }

    /// Spilling frees much, and the allocator would keep that for a second. Under a tight limit it gives it back sooner.
    fn note_traffic(&self, bytes: u64) {
        let (context, before) = (current(), self.traffic.fetch_add(bytes, Relaxed));
        let period = (context.memory_limit() as u64 / 4).max(4 << 20);
        if context.is_tight() && before % period + bytes >= period {
            crate::memory::trim();
        }
    }

    fn at(&self, start: u64, access: impl FnOnce(&mut File) -> io::Result<()>) -> Result<()> {
        let mut file = locked(&self.file);
        let file = file.as_mut().expect("the file is open until it is dropped");
        file.seek(SeekFrom::Start(start)).and_then(|_| access(file)).map_err(|error| self.failed(&error))
    }

    fn failed(&self, error: &io::Error) -> Error {
        Error::new(ErrorCode::Io, format!("rows cannot be spilled to this folder: {error}."))
            .hint("Check it, or choose another tempDir with configure.")
            .in_file(self.folder.display())
    }
}

impl Drop for SpillFile {
    fn drop(&mut self) {
        /// Closing a larger file takes long enough to delay the end of an aborted query.
        const QUICK_BYTES: u64 = 64 << 20;
        let (size, file) = (*self.size.get_mut(), self.file.get_mut().unwrap_or_else(PoisonError::into_inner).take());
        USED.fetch_sub(size, Relaxed);
        if size > QUICK_BYTES {
            _ = std::thread::Builder::new().spawn(move || drop(file));
        }
    }
}
