//! Makes runs that write the same file, or into the same output folder, take turns.
//!
//! The lock is a file beside the output, `.wcl-KEY.tmp`, which its holder removes. One that is there but not held was
//! left by a killed run, and so were all drafts that carry its key: the next holder removes them.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::record::digest;
use super::signals::HeldSignals;

/// How the names of the command's own files begin. No output may have such a name.
pub const OWN_PREFIX: &str = ".wcl-";
pub const TEMPORARY_SUFFIX: &str = ".tmp";

/// A wait in the system's own call would not end on a signal that is held back.
const PAUSE: Duration = Duration::from_millis(2);

/// The turn to write. Signals must be held back for as long as it lives, so that it is always removed.
pub struct Lock<'s> {
    pub signals: &'s HeldSignals,
    folder: PathBuf,
    key: String,
    /// There is none where the folder may not be written, or its file system has no locks.
    lock_file: Option<File>,
    /// The output itself, if it may be written in place.
    _output: Option<File>,
}

impl<'s> Lock<'s> {
    /// Waits for the turn to write `path`, which is no symbolic link.
    pub fn on_file(path: &Path, signals: &'s HeldSignals) -> io::Result<Self> {
        // Many file systems ignore case.
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let mut lock = Self::wait(path.with_file_name(""), digest(name.as_bytes())[..16].to_owned(), false, signals)?;
        lock._output = wait_for(signals, || system::take_output(path, lock.lock_file.is_some()))?.flatten();
        Ok(lock)
    }

    /// Waits for the turn to write into `folder` and below.
    pub fn on_folder(folder: &Path, signals: &'s HeldSignals) -> io::Result<Self> {
        Self::wait(folder.to_owned(), "folder".to_owned(), true, signals)
    }

    fn wait(folder: PathBuf, key: String, is_tree: bool, signals: &'s HeldSignals) -> io::Result<Self> {
        let mut lock = Self { signals, folder, key, lock_file: None, _output: None };
        if let Some((file, was_there)) = wait_for(signals, || take(&lock.path()))? {
            lock.lock_file = Some(file);
            if was_there {
                lock.remove_drafts(is_tree);
            }
        }
        Ok(lock)
    }

    fn path(&self) -> PathBuf {
        self.folder.join(format!("{OWN_PREFIX}{}{TEMPORARY_SUFFIX}", self.key))
    }

    /// How the name of a draft in `folder` begins. The depth tells it from those of an output folder within this one.
    pub fn draft_prefix(&self, folder: &Path) -> String {
        let depth = folder.components().count().saturating_sub(self.folder.components().count());
        format!("{OWN_PREFIX}{}-{depth}-", self.key)
    }

    /// What cannot be listed or removed stays: it is no reason to fail this run.
    fn remove_drafts(&self, is_tree: bool) {
        let mut folders = vec![self.folder.clone()];
        while let Some(folder) = folders.pop() {
            let prefix = self.draft_prefix(&folder);
            for entry in fs::read_dir(Path::new(".").join(&folder)).into_iter().flatten().flatten() {
                let name = entry.file_name();
                if is_tree && entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    folders.push(folder.join(name));
                } else if name
                    .to_str()
                    .is_some_and(|name| name.starts_with(&prefix) && name.ends_with(TEMPORARY_SUFFIX))
                {
                    let _ = fs::remove_file(entry.path());
                }
            }
        }
    }
}

impl Drop for Lock<'_> {
    fn drop(&mut self) {
        if self.lock_file.is_some() {
            let _ = fs::remove_file(self.path());
        }
    }
}

/// Repeats `attempt` while it would block. Any other failure means that there is no lock to be had.
fn wait_for<T>(signals: &HeldSignals, attempt: impl Fn() -> io::Result<T>) -> io::Result<Option<T>> {
    // Windows denies access to a file for the moment that it takes to remove it.
    let mut denials_left = if cfg!(windows) { 25 } else { 0 };
    loop {
        match attempt() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            Err(error) if error.kind() == ErrorKind::PermissionDenied && denials_left > 0 => denials_left -= 1,
            taken => return Ok(taken.ok()),
        }
        signals.check()?;
        std::thread::sleep(PAUSE);
    }
}

/// The lock file, and whether it was there already.
fn take(path: &Path) -> io::Result<(File, bool)> {
    match system::take(path, true) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => match system::take(path, false) {
            Err(error) if error.kind() == ErrorKind::NotFound => Err(ErrorKind::WouldBlock.into()),
            taken => Ok((taken?, true)),
        },
        taken => Ok((taken?, false)),
    }
}

#[cfg(unix)]
mod system {
    use std::fs::{self, File};
    use std::io::{self, ErrorKind};
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
    use std::path::Path;

    pub fn take(path: &Path, is_new: bool) -> io::Result<File> {
        let mut options = File::options();
        options.read(true).create_new(is_new).custom_flags(libc::O_NOFOLLOW | libc::O_NONBLOCK);
        // NFS locks only a file that is open for writing, but another user's may not be opened so.
        let file = match options.write(true).open(path) {
            Err(error) if !is_new && error.kind() == ErrorKind::PermissionDenied => options.write(false).open(path),
            opened => opened,
        }?;
        lock(&file).inspect_err(|error| {
            if is_new && error.kind() != ErrorKind::WouldBlock {
                let _ = fs::remove_file(path);
            }
        })?;
        // Its last holder may have removed it since it was opened.
        let held = file.metadata()?;
        let is_there =
            path.symlink_metadata().is_ok_and(|found| (found.dev(), found.ino()) == (held.dev(), held.ino()));
        if is_there { Ok(file) } else { Err(ErrorKind::WouldBlock.into()) }
    }

    /// A lock file does not stop a run that comes by another hard link. Such a file keeps its inode, which can be locked.
    pub fn take_output(path: &Path, has_lock_file: bool) -> io::Result<Option<File>> {
        if has_lock_file && path.metadata()?.nlink() == 1 {
            return Ok(None);
        }
        let file = File::options().write(true).open(path)?;
        lock(&file).map(|()| Some(file))
    }

    fn lock(file: &File) -> io::Result<()> {
        // SAFETY: the descriptor is open.
        match unsafe { libc::flock(file.as_raw_fd(), libc::LOCK_EX | libc::LOCK_NB) } {
            0 => Ok(()),
            _ => Err(io::Error::last_os_error()),
        }
    }
}

#[cfg(windows)]
mod system {
    use std::fs::File;
    use std::io::{self, ErrorKind};
    use std::os::windows::fs::OpenOptionsExt;
    use std::path::Path;

    use windows_sys::Win32::Foundation::ERROR_SHARING_VIOLATION;
    use windows_sys::Win32::Storage::FileSystem::FILE_SHARE_DELETE;

    /// To have it open is to hold it, as nobody else may then open it for writing.
    pub fn take(path: &Path, is_new: bool) -> io::Result<File> {
        match File::options().write(true).create_new(is_new).share_mode(FILE_SHARE_DELETE).open(path) {
            Err(error) if error.raw_os_error() == Some(ERROR_SHARING_VIOLATION as i32) => {
                Err(ErrorKind::WouldBlock.into())
            }
            opened => opened,
        }
    }

    /// A lock on the output would stop its readers too.
    pub fn take_output(_: &Path, _: bool) -> io::Result<Option<File>> {
        Ok(None)
    }
}
