//! Replacing a file whole or not at all: the new one is written in the same folder, and then takes the name.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

/// Dropping it leaves the folder as it was.
pub struct Replacement {
    target: PathBuf,
    /// On Linux the new file has no name until it is complete, so that a killed process leaves nothing behind.
    temporary: Option<TempPath>,
}

/// The file to write to. A pipe or device is written as it is.
pub fn open(path: &Path) -> io::Result<(File, Option<Replacement>)> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return Ok((File::options().write(true).open(path)?, None));
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    // A link stays, and the file that it leads to is replaced.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let (file, temporary) = match nameless::create(folder_of(&target)) {
        Ok(file) => (file, None),
        Err(_) => beside(&target, |path| File::create_new(path)).map(|(file, path)| (file, Some(path)))?,
    };
    if let Some(old) = old {
        file.set_permissions(old.permissions())?;
    }
    Ok((file, Some(Replacement { target, temporary })))
}

impl Replacement {
    pub fn commit(self, file: &File) -> io::Result<()> {
        let temporary = match self.temporary {
            Some(named) => named,
            None => beside(&self.target, |path| nameless::link(file, path))?.1,
        };
        Ok(temporary.persist(self.target)?)
    }
}

/// Has `make` create a file under a new, hidden name in the folder of `target`.
fn beside<T>(target: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(T, TempPath)> {
    tempfile::Builder::new()
        .prefix(".pipeframe-")
        .suffix(".tmp")
        .make_in(folder_of(target), make)
        .map(NamedTempFile::into_parts)
}

fn folder_of(target: &Path) -> &Path {
    target.parent().unwrap_or(target)
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::ffi::CString;
    use std::fs::{self, File};
    use std::io;
    use std::os::fd::AsRawFd;
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::OpenOptionsExt;
    use std::path::Path;

    /// Fails on file systems that have no such files, and where `link` would lack /proc.
    pub fn create(folder: &Path) -> io::Result<File> {
        let file = File::options().write(true).custom_flags(libc::O_TMPFILE).open(folder)?;
        fs::metadata(handle(&file)).map(|_| file)
    }

    pub fn link(file: &File, path: &Path) -> io::Result<()> {
        let (from, to) = (CString::new(handle(file))?, CString::new(path.as_os_str().as_bytes())?);
        // SAFETY: both paths are C strings that outlive the call.
        match unsafe {
            libc::linkat(libc::AT_FDCWD, from.as_ptr(), libc::AT_FDCWD, to.as_ptr(), libc::AT_SYMLINK_FOLLOW)
        } {
            0 => Ok(()),
            _ => Err(io::Error::last_os_error()),
        }
    }

    fn handle(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub fn create(_: &Path) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
