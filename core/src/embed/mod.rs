//! What every binding shares: the entry point with callbacks, option parsing, and results as plain data.

mod reentry;
mod settings;
mod shapes;

use std::path::PathBuf;

pub(crate) use reentry::call_within_limit;
pub use settings::{Spelling, check_value, set_option};
pub use shapes::{block_value, diagnostic_value, explanation_value};

use crate::output::View;
use crate::{Document, Error, ParseOptions, Value, pipeline};

/// The version of the crate, which the bindings share.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// What to evaluate.
#[derive(Debug)]
pub enum Entry {
    Text(String),
    /// Text in any supported encoding, as from standard input.
    Bytes(Vec<u8>),
    File(PathBuf),
    /// A text that stands in for the file at this path.
    Unsaved(PathBuf, String),
}

/// Callbacks that need not be `Send` or `'static`: they are called on this thread, only during [`evaluate`].
pub trait Host {
    /// The names that [`Self::call`] answers to.
    fn function_names(&self) -> Vec<String> {
        Vec::new()
    }

    /// An `Err` becomes the diagnostic E056.
    fn call(&mut self, name: &str, _arguments: Vec<Value>) -> Result<Value, String> {
        Err(format!("the host has no function `{name}`"))
    }

    /// The text at a path relative to the root, with `/` between its parts. Asked after `files` and before the disk.
    fn resolve_import(&mut self, _path: &str) -> Result<Option<String>, String> {
        Ok(None)
    }

    /// Asked after a syntax error: whether to evaluate what did parse, for an editor. Nothing is reported from that.
    fn evaluates_broken_text(&mut self) -> bool {
        false
    }

    /// Whether to stop once the files are read, for an editor that only asks which they are.
    fn only_reads_files(&self) -> bool {
        false
    }
}

/// A host without callbacks.
#[derive(Debug)]
pub struct NoHost;

impl Host for NoHost {}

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

/// The text of a caught panic.
pub fn panic_message(payload: &(dyn std::any::Any + Send)) -> &str {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    text.or_else(|| payload.downcast_ref::<&str>().copied()).unwrap_or("a panic without a message")
}
