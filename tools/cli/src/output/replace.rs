//! Replaces a regular file in two steps, so that several can be prepared before any is changed.
//!
//! The new contents normally go to a draft beside the file, which is then renamed over it. Where that would lose
//! something (hard links, the owner, an ACL) or is not allowed (a read-only folder), the file is written in place.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::access::{self, Mode};
use super::lock::{Lock, TEMPORARY_SUFFIX};

/// The complete new contents of a file that has not been changed yet.
pub struct Replacement {
    path: PathBuf,
    method: Method,
    is_new: bool,
}

enum Method {
    /// The draft is removed unless it has been renamed.
    Rename(TempPath),
    InPlace {
        new: Vec<u8>,
        old: Option<Vec<u8>>,
    },
}

impl Replacement {
    /// Takes the contents from `write`, and checks as far as possible that the file can be given them.
    ///
    /// `path` must be no symbolic link, or that would be replaced. `mode` is for a file that is not there yet.
    pub fn prepare(
        path: &Path,
        mode: Mode,
        lock: &Lock<'_>,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<Self> {
        // A rename would get round the file's own protection, so ask first whether it may be written.
        let old = match File::options().write(true).open(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            opened => Some(opened?),
        };
        let draft = match &old {
            None => Some(draft_beside(path, mode, lock)?),
            // Until it has the old file's access, nobody else may open it.
            Some(old) => draft_beside(path, Mode::PRIVATE, lock)
                .ok()
                .filter(|(file, draft)| access::copy(old, file, draft).is_ok()),
        };
        let method = match draft {
            Some((mut file, draft)) => {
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
                Method::InPlace { new, old: fs::read(path).ok() }
            }
        };
        Ok(Self { path: path.to_owned(), method, is_new: old.is_none() })
    }

    /// Changes the file. After an error it has its old contents, as far as the system lets them be put back.
    pub fn commit(&mut self) -> io::Result<()> {
        let rename = if self.is_new { |from: &Path, to: &Path| fs::rename(from, to) } else { access::rename_over };
        match &mut self.method {
            Method::InPlace { new, .. } => overwrite(&self.path, new).inspect_err(|_| self.undo()),
            Method::Rename(draft) => match rename(draft, &self.path) {
                Ok(()) => {
                    draft.disable_cleanup(true);
                    Ok(())
                }
                // A file that is mounted on its own, as in a container, cannot be renamed over. Nor can one
                // that another program has open on Windows.
                Err(_) if self.path.is_file() => {
                    self.method = Method::InPlace { new: fs::read(&draft)?, old: fs::read(&self.path).ok() };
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

fn draft_beside(target: &Path, mode: Mode, lock: &Lock<'_>) -> io::Result<(File, TempPath)> {
    let folder = target.with_file_name("");
    let prefix = lock.draft_prefix(&folder);
    let mut names = tempfile::Builder::new();
    Ok(names.prefix(&prefix).suffix(TEMPORARY_SUFFIX).make_in(folder, |path| mode.creating().open(path))?.into_parts())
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
