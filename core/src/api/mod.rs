//! What every binding shares: the entry point with callbacks, option parsing, and results as plain data.

#[cfg(feature = "ffi")]
mod ffi;
pub mod for_bindings;
pub mod for_tools;
#[cfg(feature = "serde")]
pub mod serde;
mod settings;
mod shapes;

use std::path::PathBuf;

pub use settings::{Spelling, set_option};
pub use shapes::{block_value, diagnostic_value, explanation_value, files_value};

use crate::base::diagnostic::{Cause, Diagnostic};
use crate::base::error::Error;
use crate::base::host::{Host, NoHost};
use crate::base::options::ParseOptions;
use crate::data::View;
use crate::document::{Document, Entry, pipeline};

/// The version of the crate, which the bindings share.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Evaluates a document. It fails only if an [`Entry::File`] cannot be read.
pub fn evaluate(entry: Entry, options: ParseOptions, host: &mut dyn Host) -> Result<Document, Error> {
    pipeline::evaluate(entry, &[], options, host)
}

/// As [`evaluate`], as if the entry also imported the `schemas`, which may lie outside the root.
pub fn evaluate_with_schemas(entry: Entry, schemas: &[PathBuf], options: ParseOptions) -> Result<Document, Error> {
    pipeline::evaluate(entry, schemas, options, &mut NoHost)
}

/// The output tree, without building a [`Value`]. It is always a [`View::Map`].
pub fn values_view(document: &Document) -> View<'_> {
    document.values.view()
}

/// The document, or its errors as an [`Error::Document`].
pub fn without_errors(document: Document) -> Result<Document, Error> {
    match document.has_errors() {
        true => Err(Error::Document(document.diagnostics.into_iter().filter(|found| found.is_error()).collect())),
        false => Ok(document),
    }
}

/// What caused a diagnostic, where its code alone does not say.
pub fn cause_of(diagnostic: &Diagnostic) -> Option<Cause> {
    diagnostic.cause
}
