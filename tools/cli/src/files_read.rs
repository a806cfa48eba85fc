//! The files that this run has read or looked for. They are never overwritten, and `--watch` waits for them to change.
//!
//! The list belongs to the process, so that no command can forget to pass it from its inputs to its output.

use std::path::Path;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use wcl::__private::tools::{Footprint, footprint};
use wcl::Document;

use crate::failure::{Failure, Outcome};

fn so_far() -> MutexGuard<'static, Footprint> {
    static FOOTPRINT: LazyLock<Mutex<Footprint>> = LazyLock::new(Mutex::default);
    FOOTPRINT.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Adds a file that an argument names. Call it before reading the file.
pub fn add(path: &Path) {
    so_far().add_file(path);
}

/// Adds all that a document imported.
pub fn add_imports_of(document: &Document) {
    so_far().extend(footprint(document));
}

/// Fails if one of `outputs` is a file that was read, under whatever name.
pub fn refuse_to_overwrite<'a>(outputs: impl IntoIterator<Item = &'a Path>) -> Outcome {
    match so_far().first_read(outputs) {
        None => Ok(()),
        Some(output) => Err(Failure::Refused(format!(
            "{} is one of the files that were read, so it is not overwritten; choose another place for the output",
            output.display()
        ))),
    }
}

/// The list so far.
pub fn all() -> Footprint {
    so_far().clone()
}

/// Empties the list, for the next run.
pub fn clear() {
    *so_far() = Footprint::default();
}
