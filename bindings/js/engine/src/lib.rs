//! What the Node and browser bindings share on the Rust side: it answers the requests that `engine.ts` lists.

mod host;
mod meter;
mod parse;
mod tape;

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::io::ErrorKind;

use wcl::__private::bindings as private;
use wcl::__private::bindings::Spelling;
use wcl::{Diagnostic, Document, Error, Map, ParseOptions, Value};

pub use parse::{Parse, Parsed};
pub use tape::Tape;

/// Puts a question to the JavaScript callbacks of an evaluation.
pub type Ask<'a> = &'a mut dyn FnMut(Tape) -> Result<Tape, String>;

thread_local! {
    /// Documents by ID. No borrow lasts over a callback, which may parse again.
    static DOCUMENTS: RefCell<HashMap<i64, Box<Document>>> = RefCell::default();
    static LAST_ID: Cell<i64> = const { Cell::new(0) };
}

/// Carries out a request. A parse starts from the binding's `defaults`. `Err` describes the exception to throw.
pub fn answer(request: Tape, defaults: fn() -> ParseOptions, ask: Ask<'_>) -> Result<Tape, Tape> {
    let result = match fields(request.into_value()) {
        [Value::String(verb), Value::String(source), _] if verb == "format" => {
            wcl::format(&source).map(|text| Value::from(text).into())
        }
        [Value::String(verb), Value::Int(id), _] if verb == "release" => {
            release(id);
            Ok(Value::Null.into())
        }
        [Value::String(part), Value::Int(id), argument] => {
            DOCUMENTS.with_borrow(|documents| private::with_stack(|| read(&documents[&id], &part, argument.as_str())))
        }
        request => return keep(Parse::from_fields(request, defaults()).and_then(|parse| parse.run(ask))),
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

fn read(document: &Document, part: &str, argument: Option<&str>) -> Result<Tape, Error> {
    let blocks = |blocks: Vec<wcl::Block>| Value::List(blocks.into_iter().map(private::block_value).collect());
    let value = match (part, argument) {
        ("values", _) => return Ok(private::values_view(document).into()),
        ("diagnostics", _) => diagnostics(&document.diagnostics),
        ("files", _) => private::files_value(document),
        ("blocks", None) => blocks(document.blocks()),
        ("blocks", Some(kind)) => blocks(document.blocks_of_type(kind)),
        ("query", Some(pipeline)) => document.query(pipeline)?,
        ("evaluate", Some(expression)) => document.evaluate(expression)?,
        ("explain", Some(path)) => private::explanation_value(&document.explain(path)?),
        ("json", _) => document.to_json().into(),
        ("yaml", _) => document.to_yaml().into(),
        ("toml", _) => document.to_toml()?.into(),
        ("written", Some(format)) => written(document, format)?,
        _ => unreachable!("no such part"),
    };
    Ok(value.into())
}

/// The output as the command prints it, and the writer's warnings.
fn written(document: &Document, format: &str) -> Result<Value, Error> {
    let values = private::values_view(document);
    let (text, warnings) = match format {
        "yaml" => (document.to_yaml(), Vec::new()),
        "toml" => private::to_toml(document)?,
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
