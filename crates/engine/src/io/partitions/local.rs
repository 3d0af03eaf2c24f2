//! A local folder, whose new files are written under a hidden name and then all appear at once.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use pipeframe_plan::Result;
use tempfile::TempDir;

use super::Folder;
use crate::io::listing::walked;
use crate::io::output::{Output, is_wanted, unwritable};

pub struct Staged {
    name: String,
    target: PathBuf,
    staging: TempDir,
    old_files: Vec<String>,
    /// The subfolders that were made.
    made: Mutex<HashSet<String>>,
}

impl Staged {
    pub fn new(name: &str) -> Result<Self> {
        let target = fs::canonicalize(name).unwrap_or_else(|_| Path::new(name).components().collect());
        if target.exists() && !target.is_dir() {
            return Err(unwritable(name, &io::Error::other("partitions need a folder, but this is a file")));
        }
        let old_files = if target.exists() { walked(name)? } else { Vec::new() };
        let within = |folder: &Path| tempfile::Builder::new().prefix(".pipeframe-").suffix(".tmp").tempdir_in(folder);
        let beside = target.parent().filter(|parent| !system::is_mounted_in(&target, parent));
        let staging = beside.map_or_else(|| within(&target), |parent| within(parent).or_else(|_| within(&target)));
        let staging = staging.map_err(|error| unwritable(name, &error))?;
        Ok(Self { name: name.to_owned(), target, staging, old_files, made: Mutex::default() })
    }

    fn create(&self, path: &str) -> io::Result<File> {
        let mut made = self.made.lock().unwrap_or_else(PoisonError::into_inner);
        for folder in path.match_indices('/').map(|(end, _)| &path[..end]) {
            if made.insert(folder.to_owned()) {
                fs::create_dir(self.staging.path().join(folder)).map_err(|error| match error.kind() {
                    io::ErrorKind::AlreadyExists => {
                        io::Error::other("two keys differ only in case, which this disk ignores")
                    }
                    _ => error,
                })?;
            }
        }
        drop(made);
        File::create_new(self.staging.path().join(path))
    }

    fn publish(&self, keeps_old_files: bool) -> io::Result<()> {
        let (new, target) = (self.staging.path(), &self.target);
        // Two writers take turns, where the system has such locks.
        let _turn = target.parent().and_then(|parent| File::open(parent).ok()).inspect(|parent| _ = parent.lock());
        if !target.exists() {
            return fs::rename(new, target);
        }
        let can_swap = cfg!(target_os = "linux") && !new.starts_with(target);
        if can_swap
            && (!keeps_old_files || spread(target, new, |from, to| fs::hard_link(from, to)).is_ok())
            && fs::set_permissions(new, fs::metadata(target)?.permissions()).is_ok()
            && system::swap(new, target).is_ok()
        {
            // Another program may have added a file since the links were made.
            return if keeps_old_files { spread(new, target, |from, to| fs::rename(from, to)) } else { Ok(()) };
        }
        spread(new, target, |from, to| fs::rename(from, to))?;
        self.old_files.iter().filter(|_| !keeps_old_files).map(|path| target.join(path)).try_for_each(|path| {
            fs::remove_file(&path)?;
            path.ancestors()
                .skip(1)
                .take_while(|folder| folder != target)
                .for_each(|folder| _ = fs::remove_dir(folder));
            Ok(())
        })
    }
}

impl Folder for Staged {
    fn old_files(&self) -> &[String] {
        &self.old_files
    }

    fn add(&self, path: &str, fill: &dyn Fn(&mut Output) -> Result<()>) -> Result<()> {
        let name = self.target.join(path).to_string_lossy().into_owned();
        let failed = |error| unwritable(&name, &error);
        let file = self.create(path).map_err(failed)?;
        let own = (!cfg!(target_os = "linux")).then(|| file.try_clone()).transpose().map_err(failed)?;
        let mut output = Output::staged(&name, file);
        fill(&mut output)?;
        output.close()?;
        own.map_or(Ok(()), |file| file.sync_data()).map_err(failed)
    }

    fn commit(self: Box<Self>, keeps_old_files: bool) -> Result<()> {
        let failed = |error| unwritable(&self.name, &error);
        system::flush_all(self.staging.path()).map_err(failed)?;
        is_wanted()?;
        self.publish(keeps_old_files).map_err(failed)
    }
}

/// Has `put` give `to` each file of `from` that it lacks, at any depth.
fn spread(from: &Path, to: &Path, put: fn(&Path, &Path) -> io::Result<()>) -> io::Result<()> {
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let (own, other) = (entry.path(), to.join(entry.file_name()));
        let is_lacking = fs::symlink_metadata(&other).is_err();
        if entry.file_type()?.is_dir() {
            if is_lacking {
                fs::create_dir(&other)?;
                fs::set_permissions(&other, entry.metadata()?.permissions())?;
            }
            spread(&own, &other, put)?;
        } else if is_lacking {
            put(&own, &other)?;
        }
    }
    Ok(())
}

#[cfg(target_os = "linux")]
mod system {
    use std::ffi::CString;
    use std::fs::{self, File};
    use std::io;
    use std::os::fd::AsRawFd;
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::MetadataExt;
    use std::path::Path;

    pub fn is_mounted_in(folder: &Path, parent: &Path) -> bool {
        fs::metadata(folder).is_ok_and(|own| fs::metadata(parent).is_ok_and(|parent| parent.dev() != own.dev()))
    }

    /// Gives each folder the name of the other, in one step.
    pub fn swap(a: &Path, b: &Path) -> io::Result<()> {
        let (a, b) = (CString::new(a.as_os_str().as_bytes())?, CString::new(b.as_os_str().as_bytes())?);
        let here = libc::AT_FDCWD;
        // SAFETY: both paths are C strings that outlive the call.
        let status =
            unsafe { libc::syscall(libc::SYS_renameat2, here, a.as_ptr(), here, b.as_ptr(), libc::RENAME_EXCHANGE) };
        if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
    }

    /// Flushes the disk that `folder` is on, which takes far less time than a flush for each of many files.
    pub fn flush_all(folder: &Path) -> io::Result<()> {
        let folder = File::open(folder)?;
        // SAFETY: the descriptor is open.
        if unsafe { libc::syncfs(folder.as_raw_fd()) } == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    use std::io;
    use std::path::Path;

    /// Without a swap, the files are best staged within a folder that exists.
    pub fn is_mounted_in(folder: &Path, _: &Path) -> bool {
        folder.exists()
    }

    pub fn swap(_: &Path, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// Each file was flushed by itself.
    pub fn flush_all(_: &Path) -> io::Result<()> {
        Ok(())
    }
}
