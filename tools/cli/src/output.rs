//! Results, to standard output or to a file that is replaced whole or not at all.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::failure::{Failure, Outcome};

/// Writes to standard output.
pub fn print(text: impl AsRef<[u8]>) -> Outcome {
    write_to(None, |sink| sink.write_all(text.as_ref()))
}

/// Lets `write` fill the file of `-o`, or else standard output, where a closed pipe is no error. The sink is unbuffered.
pub fn write_to(path: Option<&Path>, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
    if let Some(path) = path.filter(|path| path.as_os_str() != "-") {
        return write_file(path, write);
    }
    match standard_output().and_then(|mut sink| write(&mut sink).and_then(|()| sink.flush())) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::Refused(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Standard output without the line buffer, which would split each chunk into two writes.
#[cfg(unix)]
fn standard_output() -> io::Result<impl Write> {
    std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned().map(File::from)
}

#[cfg(not(unix))]
fn standard_output() -> io::Result<impl Write> {
    Ok(io::stdout().lock())
}

/// Replaces or creates a file atomically. It keeps its mode and owner, and a symbolic link stays a link.
pub fn write_file(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
    let written = match fs::metadata(path) {
        // A device or a pipe cannot be replaced, only written to.
        Ok(old) if !old.is_file() => File::create(path).and_then(|mut sink| write(&mut sink)),
        // Renaming would get round the file's own protection, so ask first whether it may be written.
        Ok(old) => File::options().write(true).open(path).and_then(|_| replace(&link_target(path), Some(&old), write)),
        Err(error) if error.kind() == ErrorKind::NotFound => replace(&link_target(path), None, write),
        Err(error) => Err(error),
    };
    written.map_err(|error| Failure::Refused(format!("cannot write {}: {error}", path.display())))
}

/// Where a chain of symbolic links ends, whether or not a file is there yet. The system has ruled out a circle.
fn link_target(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    while let Ok(target) = fs::read_link(&path) {
        path.set_file_name(target);
    }
    path
}

fn replace(
    path: &Path,
    old: Option<&Metadata>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let (draft_path, mut draft) = create_draft(path, old)?;
    let replaced = old
        .map_or(Ok(()), |old| copy_access(old, &draft))
        .and_then(|()| write(&mut draft))
        .and_then(|()| draft.sync_data())
        .and_then(|()| fs::rename(&draft_path, path));
    if replaced.is_err() {
        let _ = fs::remove_file(&draft_path);
    }
    replaced
}

/// A new file beside `path`, which is never more widely readable than the file that it will replace.
fn create_draft(path: &Path, old: Option<&Metadata>) -> io::Result<(PathBuf, File)> {
    let mut options = File::options();
    options.write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, if old.is_some() { 0o600 } else { 0o666 });
    let mut attempt = 0;
    loop {
        let draft_path = path.with_file_name(format!(".wcl-{}-{attempt}.tmp", std::process::id()));
        match options.open(&draft_path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => attempt += 1,
            opened => return opened.map(|draft| (draft_path, draft)),
        }
    }
}

fn copy_access(old: &Metadata, draft: &File) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away; others keep the group if they belong to it.
        let _ = fchown(draft, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(draft, None, Some(old.gid())));
    }
    draft.set_permissions(old.permissions())
}
