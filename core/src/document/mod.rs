//! An evaluated document, and the calls that make one.

mod blocks;
mod explain;
mod explanation;
mod formats;
pub mod path;
pub mod pipeline;
mod query;
mod result;
mod retained;

use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

pub use explanation::Explanation;
pub use formats::{OutputFormat, ResultWriter, to_toml};
pub use pipeline::Entry;
use query::Question;
pub use query::query_with_warnings;
pub use result::{PartProblem, locate_in_output, result_view};
pub use retained::Retained;

use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::error::Error;
use crate::base::host::NoHost;
use crate::base::options::ParseOptions;
use crate::base::stack::with_stack;
use crate::base::value::{Map, Value};
use crate::data::heap::{Heap, HeapValue, MapRef};
use crate::data::{MapView, View, json, to_yaml};
use crate::load::Footprint;

/// Evaluates `source`. Its faults are the document's diagnostics.
pub fn parse(source: &str, options: ParseOptions) -> Document {
    pipeline::evaluate_text(source.to_owned(), options)
}

/// Reads and evaluates a file. It fails only if that file cannot be read.
pub fn parse_file(path: impl AsRef<Path>, options: ParseOptions) -> Result<Document, Error> {
    pipeline::evaluate(Entry::File(path.as_ref().to_owned()), &[], options, &mut NoHost)
}

/// What the document's imports and file functions looked at on disk. The files that the caller named are not in it.
pub fn footprint(document: &Document) -> Footprint {
    document.footprint.clone()
}

/// About how many bytes the document holds, for a host whose collector cannot see them.
pub fn memory_of(document: &Document) -> usize {
    document.with_retained(|retained| retained.bytes()) + document.diagnostics.len() * 512
}

/// The output tree. It dereferences to a [`Map`], which is built the first time that it is read.
#[derive(Clone)]
pub struct Values {
    heap: Arc<Heap>,
    root: MapRef,
    map: OnceLock<Map>,
}

impl Values {
    pub(crate) fn view(&self) -> View<'_> {
        View::Map(MapView::in_heap(&self.heap, self.root))
    }
}

impl Deref for Values {
    type Target = Map;

    fn deref(&self) -> &Map {
        self.map.get_or_init(|| with_stack(|| MapView::in_heap(&self.heap, self.root).to_map()))
    }
}

impl<'a> IntoIterator for &'a Values {
    type Item = (&'a String, &'a Value);
    type IntoIter = indexmap::map::Iter<'a, String, Value>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl From<Values> for Value {
    fn from(values: Values) -> Self {
        with_stack(|| values.view().to_value())
    }
}

impl PartialEq for Values {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl std::fmt::Debug for Values {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (**self).fmt(out)
    }
}

/// The result of an evaluation. It can be shared between threads.
pub struct Document {
    /// The output tree; with errors, whatever did evaluate.
    pub values: Values,
    /// Errors and warnings, in phase order and then source order.
    pub diagnostics: Vec<Diagnostic>,
    /// The value of the command's `-e`.
    expression_value: Option<HeapValue>,
    footprint: Footprint,
    files: Vec<PathBuf>,
    /// The options make an error of W007.
    refuses_toml_nulls: bool,
    /// What queries and explanations work on. Reading `values` never takes this lock.
    /// Boxed, since each frame that passes a document on would hold kilobytes of a host's stack.
    retained: Box<Mutex<Retained>>,
}

impl Document {
    pub(crate) fn with_retained<T>(&self, work: impl FnOnce(&mut Retained) -> T) -> T {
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

    /// The top-level blocks, in document order.
    pub fn blocks(&self) -> Vec<Block> {
        self.ask(|retained| retained.blocks(None))
    }

    /// The top-level blocks of one kind.
    pub fn blocks_of_type(&self, kind: &str) -> Vec<Block> {
        self.ask(|retained| retained.blocks(Some(kind)))
    }

    /// Runs a pipeline such as `service | .port > 1024 | .host`, and gives a [`Value::List`].
    ///
    /// It sees what the entry file sees, but cannot call host functions or read files.
    pub fn query(&self, pipeline: &str) -> Result<Value, Error> {
        self.answer(Question::Query, pipeline)
    }

    /// The value of an expression such as `service.web.port + 1`. It sees what a [query](Self::query) sees.
    pub fn evaluate(&self, expression: &str) -> Result<Value, Error> {
        self.answer(Question::Expression, expression)
    }

    fn answer(&self, question: Question, text: &str) -> Result<Value, Error> {
        match self.ask(|retained| retained.answer(question, text)) {
            Ok((found, _)) => Ok(found),
            // These are faults of the argument, not of the document.
            Err(errors @ Error::Document(_)) => Err(Error::Invalid(errors.to_string())),
            Err(other) => Err(other),
        }
    }

    /// Tells where the value at a path such as `service#api.tls.port` came from.
    pub fn explain(&self, path: &str) -> Result<Explanation, Error> {
        self.ask(|retained| retained.explain(path))
    }

    /// The output tree as compact JSON. Infinity is written `1e999`.
    pub fn to_json(&self) -> String {
        with_stack(|| json::to_json(self.values.view()))
    }

    /// The output tree as YAML.
    pub fn to_yaml(&self) -> String {
        with_stack(|| to_yaml(self.values.view()))
    }

    /// The output tree as TOML, which has no null.
    ///
    /// An entry whose value is null is left out, unless `strict` or `deny` makes an error of W007. That, or a null in
    /// a list, is an [`Error::Document`].
    pub fn to_toml(&self) -> Result<String, Error> {
        let (text, mut left_out) = to_toml(self)?;
        if left_out.is_empty() || !self.refuses_toml_nulls {
            return Ok(text);
        }
        left_out.iter_mut().for_each(|warning| warning.severity = Severity::Error);
        Err(Error::Document(left_out))
    }
}

impl std::fmt::Debug for Document {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Document").field("values", &self.values).field("diagnostics", &self.diagnostics).finish()
    }
}

/// An evaluated block.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Block {
    /// `server` in `server web { … }`.
    pub kind: String,
    /// `web` in `server web { … }`.
    pub id: Option<String>,
    /// Its attributes and tables, as they are output.
    pub attributes: Map,
    /// The blocks inside it, in document order.
    pub children: Vec<Block>,
    /// Its decorators, in source order.
    pub decorators: Vec<Decorator>,
}

impl Block {
    /// The attribute of this name.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.attributes.get(name)
    }

    /// Whether it has a decorator of this name, given without the `@`.
    pub fn has_decorator(&self, name: &str) -> bool {
        self.decorators.iter().any(|decorator| decorator.name == name)
    }
}

/// An evaluated decorator.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Decorator {
    /// Its name, without the `@`.
    pub name: String,
    /// Its arguments by parameter name, whether they were given by name or by position.
    pub args: Map,
}
