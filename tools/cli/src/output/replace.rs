//! Replaces a regular file in two steps, so that several can be prepared before any is changed.
//!
//! The new contents normally go to a draft beside the file, which is then renamed over it. Where that would lose
//! something (hard links, the owner, an ACL) or is not allowed (a read-only folder), the file is written in place.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use super::access;

/// The complete new contents of a file that has not been changed yet.
pub struct Replacement {
    /// Past any symbolic links, so that a link stays a link.
    path: PathBuf,
    method: Method,
    is_new: bool,
}

enum Method {
    Rename(Draft),
    InPlace { new: Vec<u8>, old: Option<Vec<u8>> },
}

/// A temporary file, which is removed unless it has been renamed.
struct Draft {
    path: PathBuf,
    is_renamed: bool,
}

impl Replacement {
    /// Takes the contents from `write`, and checks as far as possible that the file can be given them.
    pub fn prepare(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<Self> {
        // A rename would get round the file's own protection, so ask first whether it may be written.
        let old = match File::options().write(true).open(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            opened => Some(opened?),
        };
        let path = link_target(path);
        let draft = match &old {
            None => Some(Draft::beside(&path, 0o666)?),
            // Until it has the old file's access, nobody else may open it.
            Some(old) => Draft::beside(&path, 0o600).ok().filter(|(_, file)| access::copy(old, file).is_ok()),
        };
        let method = match draft {
            Some((draft, mut file)) => {
                write(&mut file)?;
                // Otherwise a crash soon after the rename could leave neither the old contents nor the new.
                if old.is_some() {
                    file.sync_data()?;
                }
                Method::Rename(draft)
            }
            None => {
                let mut new = Vec::new();
                write(&mut new)?;
                Method::InPlace { new, old: fs::read(&path).ok() }
            }
        };
        Ok(Self { path, method, is_new: old.is_none() })
    }

    /// Changes the file. After an error it has its old contents, as far as the system lets them be put back.
    pub fn commit(&mut self) -> io::Result<()> {
        match &mut self.method {
            Method::InPlace { new, .. } => overwrite(&self.path, new).inspect_err(|_| self.undo()),
            Method::Rename(draft) => match fs::rename(&draft.path, &self.path) {
                Ok(()) => {
                    draft.is_renamed = true;
                    Ok(())
                }
                // A file that is mounted on its own, as in a container, cannot be renamed over.
                Err(_) if self.path.is_file() => {
                    self.method = Method::InPlace { new: fs::read(&draft.path)?, old: fs::read(&self.path).ok() };
                    self.commit()
                }
                Err(error) => Err(error),
            },
        }
    }

    pub fn can_be_undone(&self) -> bool {
        self.is_new || matches!(self.method, Method::InPlace { old: Some(_), .. })
    }

    /// Takes a commit back, if it can be. Its own errors are dropped: the one that led here is the one to report.
    pub fn undo(&self) {
        match &self.method {
            Method::InPlace { old: Some(old), .. } => drop(overwrite(&self.path, old)),
            _ if self.is_new => drop(fs::remove_file(&self.path)),
            _ => {}
        }
    }
}

impl Draft {
    fn beside(target: &Path, mode: u32) -> io::Result<(Self, File)> {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let mut options = File::options();
        options.write(true).create_new(true);
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
        #[cfg(not(unix))]
        let _ = mode;
        loop {
            let number = COUNT.fetch_add(1, Ordering::Relaxed);
            let path = target.with_file_name(format!(".wcl-{}-{number}.tmp", std::process::id()));
            match options.open(&path) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                opened => return opened.map(|file| (Self { path, is_renamed: false }, file)),
            }
        }
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if !self.is_renamed {
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// What makes the file longer is written first, so that a full disk is found before any old byte is lost.
fn overwrite(path: &Path, contents: &[u8]) -> io::Result<()> {
    let mut file = File::options().write(true).open(path)?;
    let old_length = file.seek(SeekFrom::End(0))?;
    let (head, tail) = contents.split_at(old_length.min(contents.len() as u64) as usize);
    file.write_all(tail).inspect_err(|_| drop(file.set_len(old_length)))?;
    file.rewind()?;
    file.write_all(head)?;
    file.set_len(contents.len() as u64)?;
    file.sync_data()
}

/// Where a chain of symbolic links ends, whether or not a file is there yet. Opening it has ruled out a circle.
fn link_target(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    while let Ok(target) = fs::read_link(&path) {
        path.set_file_name(target);
    }
    path
}
