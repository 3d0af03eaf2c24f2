//! A local folder, whose new files are written under a hidden name and then all appear at once.

use std::collections::HashSet;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use pipeframe_plan::Result;
use pipeframe_plan::protocol::files::Existing;
use tempfile::TempDir;

use super::{Folder, has_files};
use crate::context::{checkpoint, locked};
use crate::io::listing::{is_hidden, walked};
use crate::io::output::{Output, is_wanted, unwritable};
use crate::io::replacement::{hidden_name, keep_access};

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
        let beside = target.parent().filter(|parent| !system::is_mounted_in(&target, parent));
        let staging = beside.map_or_else(
            || hidden_folder_in(&target),
            |parent| hidden_folder_in(parent).or_else(|_| hidden_folder_in(&target)),
        );
        let staging = staging.map_err(|error| unwritable(name, &error))?;
        Ok(Self { name: name.to_owned(), target, staging, old_files, made: Mutex::default() })
    }

    fn create(&self, path: &str) -> io::Result<File> {
        let mut made = locked(&self.made);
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

    /// Writers to one folder take turns, where the system has such locks. Another program may hold one for good.
    fn turn(&self) -> Option<File> {
        let (parent, start) = (File::open(self.target.parent()?).ok()?, Instant::now());
        while matches!(parent.try_lock(), Err(TryLockError::WouldBlock)) && start.elapsed() < Duration::from_secs(10) {
            checkpoint();
            std::thread::sleep(Duration::from_millis(2));
        }
        Some(parent)
    }

    fn publish(&self, keeps_old_files: bool) -> io::Result<()> {
        let (new, target) = (self.staging.path(), &self.target);
        if !target.exists() {
            return fs::rename(new, target);
        }
        let is_one_step = keeps_old_files && lacking(new, target)?.len() <= 1;
        let next = target.parent().filter(|_| cfg!(target_os = "linux") && !is_one_step && !new.starts_with(target));
        // Hidden files, such as those of version control, are no part of the data and always stay.
        let stays = |name: &str| keeps_old_files || is_hidden(name);
        let next = next
            .and_then(|parent| hidden_folder_in(parent).ok())
            .filter(|next| mirror(target, next.path(), &stays).is_ok());
        if let Some(next) = &next {
            move_lacking(new, next.path())?;
            if system::swap(next.path(), target).is_ok() {
                // Another program may have added a file since the links were made.
                return if keeps_old_files { move_lacking(next.path(), target) } else { Ok(()) };
            }
        }
        move_lacking(next.as_ref().map_or(new, TempDir::path), target)?;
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

    fn commit(self: Box<Self>, existing: Option<Existing>) -> Result<()> {
        let failed = |error| unwritable(&self.name, &error);
        system::flush_all(self.staging.path()).map_err(failed)?;
        // Windows cannot lock a folder, so there only the writers of one process take turns.
        static IN_PROCESS: Mutex<()> = Mutex::new(());
        let _turn = (cfg!(windows).then(|| locked(&IN_PROCESS)), self.turn());
        if existing.is_none() && self.target.exists() && !walked(&self.name)?.is_empty() {
            return Err(has_files().in_file(&self.name));
        }
        is_wanted()?;
        self.publish(existing != Some(Existing::Replace)).map_err(failed)
    }
}

fn hidden_folder_in(folder: &Path) -> io::Result<TempDir> {
    hidden_name().tempdir_in(folder)
}

/// Makes the empty folder `to` like `from`, with links to those of its entries that are `wanted`.
fn mirror(from: &Path, to: &Path, wanted: &dyn Fn(&str) -> bool) -> io::Result<()> {
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let (own, other) = (entry.path(), to.join(entry.file_name()));
        match entry.file_type()? {
            _ if !wanted(&entry.file_name().to_string_lossy()) => {}
            kind if kind.is_dir() => fs::create_dir(&other).and_then(|()| mirror(&own, &other, &|_| true))?,
            _ => fs::hard_link(own, other)?,
        }
    }
    keep_access(&File::open(to)?, &fs::metadata(from)?)
}

/// The files and folders of `from` that `to` lacks, at any depth, with the paths that they would have there.
fn lacking(from: &Path, to: &Path) -> io::Result<Vec<(PathBuf, PathBuf)>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let (own, other) = (entry.path(), to.join(entry.file_name()));
        if fs::symlink_metadata(&other).is_err() {
            found.push((own, other));
        } else if entry.file_type()?.is_dir() {
            found.extend(lacking(&own, &other)?);
        }
    }
    Ok(found)
}

fn move_lacking(from: &Path, to: &Path) -> io::Result<()> {
    lacking(from, to)?.into_iter().try_for_each(|(own, other)| fs::rename(own, other))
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
