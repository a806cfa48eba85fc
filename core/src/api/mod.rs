//! What every binding shares: the entry point with callbacks, option parsing, and results as plain data.

pub mod for_bindings;
pub mod for_tools;
mod masked;
mod sensitive;
#[cfg(feature = "serde")]
pub mod serde;
mod settings;
mod shapes;
mod variable_file;
pub mod watcher;

use std::path::Path;

pub use settings::{Spelling, set_option};
pub use shapes::{block_value, diagnostic_value, explanation_value};

use crate::base::diagnostic::{Cause, Diagnostic};
use crate::base::error::Error;
use crate::base::host::{Host, NoHost};
use crate::base::options::ParseOptions;
use crate::data::View;
use crate::document::{Document, Entry, pipeline};
use crate::load::project::choose_root;

/// The version of the crate, which the bindings share.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Evaluates a document. It fails only if an [`Entry::File`] cannot be read.
pub fn evaluate(entry: Entry, options: ParseOptions, host: &mut dyn Host) -> Result<Document, Error> {
    pipeline::evaluate(entry, options, host)
}

/// As [`evaluate`] for the command, whose user chose its working directory, so that, or the project around it, is the root of a text.
pub fn evaluate_for_command(entry: Entry, mut options: ParseOptions) -> Result<Document, Error> {
    if !matches!(entry, Entry::File(_)) {
        choose_root(&mut options, Path::new("."), || Some(".".into()));
    }
    pipeline::evaluate(entry, options, &mut NoHost)
}

/// Whatever did evaluate, without building a [`Value`](crate::Value). It is always a [`View::Map`].
///
/// It is the whole output tree only if [`Document::checked`] succeeds.
pub fn values_view(document: &Document) -> View<'_> {
    document.partial_values.view()
}

/// What caused a diagnostic, where its code alone does not say.
pub fn cause_of(diagnostic: &Diagnostic) -> Option<Cause> {
    diagnostic.cause
}

/// The number that [`Host::take_failure`] gave for the failure which an E056 reports.
pub fn host_failure_of(diagnostic: &Diagnostic) -> Option<u32> {
    if let Some(Cause::HostFailure(number)) = diagnostic.cause { Some(u32::from_le_bytes(number)) } else { None }
}
