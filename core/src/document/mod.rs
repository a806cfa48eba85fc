//! An evaluated document, and the calls that make one.

mod block;
mod blocks;
mod cancellable;
mod early_reads;
mod explain;
mod explanation;
mod formats;
mod locate;
pub mod path;
pub mod pipeline;
mod policies;
mod program;
mod purpose;
mod result;
mod retained;
mod surroundings;
mod values;
mod workers;

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

pub use block::{Block, Decorator};
pub use cancellable::Cancellable;
pub use explanation::Explanation;
pub use formats::{OutputFormat, ResultWriter, to_toml};
pub use locate::{Location, locate};
pub use pipeline::Entry;
pub use program::{Program, compile, compile_file};
pub use purpose::Purpose;
pub use result::{PartProblem, is_yaml_stream, locate_in_output, result_view};
pub use retained::Retained;
pub use values::Values;
pub use workers::{JsonQuestion, Lent, Question};

use crate::base::diagnostic::Diagnostic;
use crate::base::error::Error;
use crate::base::host::NoHost;
use crate::base::options::ParseOptions;
use crate::base::stack::with_stack;
use crate::base::value::{Map, Value};
use crate::base::watchdog::{Cancel, CancelToken, Watchdog};
use crate::data::heap::HeapValue;
use crate::data::to_yaml;
use crate::load::Footprint;

/// Evaluates `source`. Its faults are the document's diagnostics.
pub fn parse(source: &str, options: ParseOptions) -> Document {
    pipeline::evaluate_text(source.to_owned(), options)
}

/// Reads and evaluates a file. It fails only if that file cannot be read.
pub fn parse_file(path: impl AsRef<Path>, options: ParseOptions) -> Result<Document, Error> {
    pipeline::evaluate(Entry::File(path.as_ref().to_owned()), options, &mut NoHost)
}

/// As [`parse`], but errors in the document are an [`Error::Document`].
pub fn load(source: &str, options: ParseOptions) -> Result<Document, Error> {
    parse(source, options).into_checked()
}

/// As [`parse_file`], but errors in the document are an [`Error::Document`].
pub fn load_file(path: impl AsRef<Path>, options: ParseOptions) -> Result<Document, Error> {
    parse_file(path, options)?.into_checked()
}

/// As [`Document::query`], but the query's errors are an [`Error::Document`], and its warnings come with the result.
pub fn query_with_warnings(document: &Document, pipeline: &str) -> Result<(Value, Vec<Diagnostic>), Error> {
    let mut lent = document.answer(Question::Query(pipeline), None, &Cancel::default())?;
    let view = lent.view();
    Ok((with_stack(|| view.to_value()), std::mem::take(&mut lent.warnings)))
}

/// What the document's imports and file functions looked at on disk. The files that the caller named are not in it.
pub fn footprint(document: &Document) -> Footprint {
    document.footprint.clone()
}

/// About how many bytes the document holds, for a host whose collector cannot see them.
pub fn memory_of(document: &Document) -> usize {
    document.with_retained(|retained| retained.bytes()) + document.workers.bytes() + document.diagnostics.len() * 512
}

/// The result of an evaluation. It can be shared between threads.
///
/// A document with errors gives no data but [`partial_values`](Self::partial_values). Each call for data that returns a
/// `Result` then fails with [`Error::Document`], and the others panic: put [`checked`](Self::checked) before those.
pub struct Document {
    /// The output tree. Reading it panics if the document has errors; see [`Self::checked`].
    pub values: Values,
    /// Whatever did evaluate, also with errors. Any key may be missing, and any value may break its schema.
    pub partial_values: Values,
    /// Errors and warnings, in phase order and then source order.
    pub diagnostics: Vec<Diagnostic>,
    /// The value of the command's `-e`.
    expression_value: Option<HeapValue>,
    footprint: Footprint,
    entry_footprint: Footprint,
    files: Vec<PathBuf>,
    /// The options make an error of W007.
    refuses_toml_nulls: bool,
    is_yaml_stream: bool,
    /// What blocks, explanations and the tools work on. Values, calls, expressions and queries never take this lock.
    /// Boxed, since each frame that passes a document on would hold kilobytes of a host's stack.
    retained: Box<Mutex<Retained>>,
    workers: workers::Workers,
}

impl Document {
    #[doc(hidden)]
    pub fn with_retained<T>(&self, work: impl FnOnce(&mut Retained) -> T) -> T {
        work(&mut self.retained.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// As [`Self::with_retained`], for a host's call, which may come on a small stack.
    pub(crate) fn ask<T: Send>(&self, work: impl FnOnce(&mut Retained) -> T + Send) -> T {
        with_stack(|| self.with_retained(work))
    }

    /// Every file that was read, the entry first, whether or not the document has errors.
    ///
    /// A file on disk has an absolute path. One from the option `files` has its path relative to the root.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Whether any diagnostic is an error.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// The diagnostics that are errors.
    pub fn errors(&self) -> Vec<&Diagnostic> {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).collect()
    }

    /// The document, or its errors as an [`Error::Document`], as in `document.checked()?.values["port"]`.
    pub fn checked(&self) -> Result<&Self, Error> {
        if self.has_errors() { Err(Error::Document(self.errors().into_iter().cloned().collect())) } else { Ok(self) }
    }

    pub(crate) fn into_checked(self) -> Result<Self, Error> {
        self.checked()?;
        Ok(self)
    }

    /// Whether evaluating again could give another result: a file that was read has changed, or one that was sought
    /// has appeared. It looks at the disk, but reads no file.
    pub fn has_changed(&self) -> bool {
        self.entry_footprint.has_changed() || self.footprint.has_changed()
    }

    /// The top-level blocks, in document order. It panics if the document has errors.
    pub fn blocks(&self) -> Vec<Block> {
        self.blocks_or_panic(None)
    }

    /// The top-level blocks of one kind. It panics if the document has errors.
    pub fn blocks_of_type(&self, kind: &str) -> Vec<Block> {
        self.blocks_or_panic(Some(kind))
    }

    fn blocks_or_panic(&self, kind: Option<&str>) -> Vec<Block> {
        self.values.assert_whole();
        self.ask(|retained| retained.blocks(kind, &Watchdog::default())).unwrap_or_else(|error| panic!("{error}"))
    }

    /// Runs a pipeline such as `service | .port > 1024 | .host`, and gives a [`Value::List`].
    ///
    /// It sees what the entry file sees, but cannot call host functions or read files.
    pub fn query(&self, pipeline: &str) -> Result<Value, Error> {
        self.uncancellable().query(pipeline)
    }

    /// The value of an expression such as `service.web.port + 1`. It sees what the entry file sees, and can call host
    /// functions, but reads no files.
    pub fn evaluate(&self, expression: &str) -> Result<Value, Error> {
        self.uncancellable().evaluate(expression)
    }

    /// As [`Self::evaluate`], with names for some data, which stays data whatever it holds.
    ///
    /// Faults of the expression are an [`Error::Document`]. Each text is compiled once.
    pub fn evaluate_with(&self, expression: &str, variables: &Map) -> Result<Value, Error> {
        self.uncancellable().evaluate_with(expression, variables)
    }

    /// Calls the function in an `export let`. Faults of the call are an [`Error::Document`].
    ///
    /// Each call has the document's limits to itself, and threads do not wait for each other.
    pub fn call(&self, name: &str, arguments: &[Value]) -> Result<Value, Error> {
        self.uncancellable().call(name, arguments)
    }

    /// The same document, whose calls fail with [`Error::Cancelled`] once `token` is cancelled.
    pub fn cancellable(&self, token: &CancelToken) -> Cancellable<'_> {
        Cancellable { document: self, cancel: Cancel { token: Some(token.clone()), is_interrupted: None } }
    }

    fn uncancellable(&self) -> Cancellable<'_> {
        Cancellable { document: self, cancel: Cancel::default() }
    }

    /// Tells where the value at a path such as `service#api.tls.port` came from.
    ///
    /// It also works on a document with errors, to find their cause.
    pub fn explain(&self, path: &str) -> Result<Explanation, Error> {
        self.ask(|retained| retained.explain(path))
    }

    /// The output tree as compact JSON. Infinity is written `1e999`. It panics if the document has errors.
    pub fn to_json(&self) -> String {
        self.values.to_json()
    }

    /// The output tree as YAML. It panics if the document has errors.
    pub fn to_yaml(&self) -> String {
        let values = self.values.view();
        with_stack(|| to_yaml(values))
    }

    /// The output tree as TOML, which has no null.
    ///
    /// An entry whose value is null is left out, unless `strict` or `deny` makes an error of W007. That, or a null in
    /// a list, is an [`Error::Document`].
    pub fn to_toml(&self) -> Result<String, Error> {
        self.uncancellable().to_toml()
    }
}

/// The values are left out, as they may be secrets.
impl std::fmt::Debug for Document {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Document").field("diagnostics", &self.diagnostics).finish_non_exhaustive()
    }
}
