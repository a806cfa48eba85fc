//! What the Node and browser bindings share on the Rust side: it answers the requests that `engine.ts` lists.

mod host;
mod meter;
mod parse;
mod tape;

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::io::ErrorKind;
use std::time::Duration;

use wcl::__private::bindings as private;
use wcl::__private::bindings::{Cancel, Spelling};
use wcl::{Diagnostic, Document, Error, Map, ParseOptions, Value};
use wcl_operations::Operation;

pub use parse::{Parse, Parsed};
pub use tape::Tape;

/// Puts a question to the JavaScript callbacks of an evaluation.
pub type Ask<'a> = &'a mut dyn FnMut(Tape) -> Result<Tape, String>;

thread_local! {
    /// Documents by ID. No borrow lasts over a callback, which may parse again.
    static DOCUMENTS: RefCell<HashMap<i64, Box<Document>>> = RefCell::default();
    static LAST_ID: Cell<i64> = const { Cell::new(0) };
}

/// What a binding lends the core.
#[derive(Clone, Copy)]
pub struct Platform {
    /// Whether the JavaScript that made the request is being terminated.
    pub is_interrupted: Option<fn() -> bool>,
    /// For a system that has no clock of its own.
    pub clock: Option<fn() -> Duration>,
}

impl Platform {
    /// What the options of a parse start from.
    pub fn options(self) -> ParseOptions {
        let mut options = ParseOptions::default();
        (options.__tools.is_interrupted, options.__tools.clock) = (self.is_interrupted, self.clock);
        options
    }
}

/// Carries out a request. `Err` describes the exception to throw.
pub fn answer(request: Tape, platform: Platform, ask: Ask<'_>) -> Result<Tape, Tape> {
    let result = match fields(request.into_value()) {
        [Value::String(verb), Value::String(source), _] if verb == "format" => {
            wcl::format(&source).map(|text| Value::from(text).into())
        }
        [Value::String(verb), Value::Int(id), _] if verb == "release" => {
            release(id);
            Ok(Value::Null.into())
        }
        [Value::String(verb), Value::Int(id), Value::String(format)] if verb == "written" => {
            with_document(id, |document| Ok(written(document.checked()?, &format)?.into()))
        }
        [Value::String(name), Value::Int(id), Value::List(arguments)] => with_document(id, |document| {
            let cancel = Cancel { token: None, is_interrupted: platform.is_interrupted };
            Ok(Operation::named(&name)?.call(document, &arguments, Spelling::Camel, cancel)?.read(|view| view.into()))
        }),
        request => return keep(Parse::from_fields(request, platform.options()).and_then(|parse| parse.run(ask))),
    };
    result.map_err(|error| describe(&error))
}

/// Gives a document to this thread's JavaScript, as a `Summary` of `engine.ts`.
pub fn keep(parsed: Result<Parsed, Error>) -> Result<Tape, Tape> {
    let Parsed { document, bytes } = parsed.map_err(|error| describe(&error))?;
    let id = LAST_ID.get() + 1;
    LAST_ID.set(id);
    let summary = vec![id.into(), document.has_errors().into(), Value::Int(bytes as i64)];
    DOCUMENTS.with_borrow_mut(|documents| documents.insert(id, document));
    Ok(Value::List(summary).into())
}

/// Frees a document.
pub fn release(id: i64) {
    DOCUMENTS.with_borrow_mut(|documents| documents.remove(&id));
}

/// The elements of a list whose length the protocol fixes.
fn fields<const N: usize>(list: Value) -> [Value; N] {
    let mut elements = if let Value::List(elements) = list { elements } else { Vec::new() }.into_iter();
    std::array::from_fn(|_| elements.next().unwrap_or_default())
}

fn with_document(id: i64, work: impl FnOnce(&Document) -> Result<Tape, Error> + Send) -> Result<Tape, Error> {
    DOCUMENTS.with_borrow(|documents| private::with_stack(|| work(&documents[&id])))
}

/// For the playground: the output as the command prints it, and the writer's warnings.
fn written(document: &Document, format: &str) -> Result<Value, Error> {
    let values = private::values_view(document);
    let (text, warnings) = match format {
        "yaml" => (document.to_yaml(), Vec::new()),
        "toml" => private::to_toml(document, &Cancel::default())?,
        _ => {
            let mut json = Vec::new();
            private::write_json(values, true, &mut json).expect("writing to memory cannot fail");
            json.push(b'\n');
            (String::from_utf8(json).expect("JSON is UTF-8"), Vec::new())
        }
    };
    Ok(Value::List(vec![text.into(), diagnostics(&warnings)]))
}

fn diagnostics(diagnostics: &[Diagnostic]) -> Value {
    Value::List(diagnostics.iter().map(|found| private::diagnostic_value(found, Spelling::Camel)).collect())
}

/// A `Failure` of `engine.ts`.
fn describe(error: &Error) -> Tape {
    let mut failure = Map::new();
    let mut set = |name: &str, value: Value| failure.insert(name.to_owned(), value);
    set("message", error.to_string().into());
    match error {
        Error::Document(errors) => {
            set("diagnostics", diagnostics(errors));
        }
        Error::Io { path, source } => {
            set("path", path.to_string_lossy().into_owned().into());
            set("code", system_code(source.kind()).into());
        }
        _ => {}
    }
    Value::Map(failure).into()
}

/// The `code` that Node's own file functions give.
fn system_code(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::NotFound => "ENOENT",
        ErrorKind::PermissionDenied => "EACCES",
        ErrorKind::IsADirectory => "EISDIR",
        ErrorKind::NotADirectory => "ENOTDIR",
        ErrorKind::InvalidInput => "EINVAL",
        _ => "EIO",
    }
}
