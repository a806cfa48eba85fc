//! Results, to standard output or to files.

mod access;
mod destination;
mod folder;
mod format;
mod lock;
mod owner;
mod plan;
mod record;
mod replace;
mod signals;
mod stale;

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use wcl::__private::bindings::write_json;
use wcl::Value;

pub use self::access::Mode;
pub use self::destination::Destination;
pub use self::format::{Format, TextOrJson};
use self::lock::Lock;
use self::replace::Replacement;
pub use self::signals::HeldSignals;
use crate::failure::{Failure, Outcome};
use crate::{files_read, stream};

static IS_READER_GONE: AtomicBool = AtomicBool::new(false);

/// Whether a result has been written to a pipe that nobody reads any more.
pub fn is_reader_gone() -> bool {
    IS_READER_GONE.load(Ordering::Relaxed)
}

/// Writes to standard output.
pub fn print(text: impl AsRef<[u8]>) -> Outcome {
    write_to(None, |sink| sink.write_all(text.as_ref()))
}

/// Writes indented JSON to standard output.
pub fn print_json(value: &Value) -> Outcome {
    write_to(None, |sink| write_json(value.into(), true, sink).and_then(|()| sink.write_all(b"\n")))
}

/// Lets `write` fill the file of `-o`, or else standard output. The sink is unbuffered.
///
/// A file that this run has read is refused.
pub fn write_to(path: Option<&Path>, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
    write_with_mode(path, Mode::default, write)
}

/// As [`write_to`]. `mode` is asked only if the file is new.
pub fn write_with_mode(
    path: Option<&Path>,
    mode: impl FnOnce() -> Mode,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Outcome {
    let Some(path) = path.filter(|path| path.as_os_str() != "-") else {
        return write_stream(standard_output(), write)
            .map_err(|error| Failure::Refused(format!("cannot write to standard output: {error}")));
    };
    files_read::refuse_to_overwrite([path])?;
    if stream::is_stream(path) {
        write_stream(stream::open_for_writing(path), write).map_err(|error| unwritable(path, &error))
    } else {
        let mode = if path.exists() { Mode::PRIVATE } else { mode() };
        with_turn_at(path, |file| file.replace(mode, write))
    }
}

/// A regular file, or the place for one, that no other run is writing.
pub struct LockedFile<'a> {
    path: &'a Path,
    /// Past any symbolic links, so that a link stays a link.
    target: PathBuf,
    lock: Lock<'a>,
}

/// Runs `work` once no other run is writing the file at `path`, and keeps them waiting meanwhile.
pub fn with_turn_at<T>(path: &Path, work: impl FnOnce(&LockedFile<'_>) -> Outcome<T>) -> Outcome<T> {
    let (signals, target) = (HeldSignals::start(), link_target(path));
    let lock = Lock::on_file(&target, &signals).map_err(|error| unwritable(path, &error))?;
    work(&LockedFile { path, target, lock })
}

impl LockedFile<'_> {
    /// For long work during the turn, which should end when a signal comes.
    pub fn signals(&self) -> &HeldSignals {
        self.lock.signals
    }

    /// Replaces the file, or creates it with `mode`, once its new contents are complete.
    pub fn replace(&self, mode: Mode, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
        let written = Replacement::prepare(&self.target, mode, &self.lock, write)
            .and_then(|mut replacement| self.lock.signals.check().and_then(|()| replacement.commit()));
        written.map_err(|error| unwritable(self.path, &error))
    }
}

/// Where a chain of symbolic links ends, whether or not a file is there yet. One that has no end is given back.
fn link_target(path: &Path) -> PathBuf {
    let mut reached = path.to_owned();
    for _ in 0..=stream::MAX_LINKS {
        let Ok(target) = fs::read_link(&reached) else { return reached };
        reached.set_file_name(target);
    }
    path.to_owned()
}

/// Whether the regular file at `path` holds exactly `contents`. A missing file does not.
fn holds(path: &Path, contents: &[u8]) -> io::Result<bool> {
    match fs::metadata(path) {
        Ok(found) if found.is_dir() => Err(ErrorKind::IsADirectory.into()),
        Ok(found) if !found.is_file() => Err(io::Error::other("it is a pipe, socket or device, not a regular file")),
        Ok(found) => Ok(found.len() == contents.len() as u64 && fs::read(path)? == contents),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
        Err(error) => Err(error),
    }
}

fn unwritable(path: &Path, error: &io::Error) -> Failure {
    Failure::Refused(format!("cannot write {}: {error}", path.display()))
}

/// A reader that has gone, as `head` does, is no error.
fn write_stream(sink: io::Result<impl Write>, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    match sink.and_then(|mut sink| write(&mut sink).and_then(|()| sink.flush())) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => {
            IS_READER_GONE.store(true, Ordering::Relaxed);
            Ok(())
        }
        written => written,
    }
}

/// Standard output without the line buffer, which would split each chunk into two writes.
#[cfg(unix)]
fn standard_output() -> io::Result<impl Write> {
    std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned().map(fs::File::from)
}

#[cfg(not(unix))]
fn standard_output() -> io::Result<impl Write> {
    Ok(io::stdout().lock())
}
