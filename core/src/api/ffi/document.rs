//! Reading an evaluated document. Each part is built only when it is asked for.

use std::ffi::c_char;

use super::boundary::{attempt, diagnostics_value, guard, into_c_string, text};
use crate::api::{block_value, explanation_value, files_value};
use crate::base::error::Error;
use crate::base::stack::with_stack;
use crate::base::value::Value;
use crate::data::json::{read_json, to_json};
use crate::document::path::PathStep;
use crate::document::{Block, Document, memory_of};
use crate::tooling::locate::locate;

/// An evaluated document. It never changes, and any number of threads may read it at once.
pub struct WclDocument(pub(super) Document);

/// Gives the caller the JSON that `part` makes of the document.
unsafe fn read(
    document: *const WclDocument,
    error: *mut *mut c_char,
    part: impl FnOnce(&Document) -> Result<String, Error> + Send,
) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe {
        guard(error, || {
            let document = document.as_ref().ok_or_else(|| Error::Invalid("the document is NULL".to_owned()))?;
            Ok(into_c_string(with_stack(|| part(&document.0))?))
        })
    }
}

fn written(value: Value) -> String {
    to_json((&value).into())
}

fn written_blocks(blocks: Vec<Block>) -> String {
    written(Value::List(blocks.into_iter().map(block_value).collect()))
}

/// Frees a document, which no thread may then use. Strings read from it stay valid. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_free(document: *mut WclDocument) {
    if !document.is_null() {
        // SAFETY: the caller's contract.
        let document = unsafe { Box::from_raw(document) };
        // There is nobody to tell of a failure here.
        let _ = attempt(|| {
            drop(document);
            Ok(())
        });
    }
}

/// Whether any diagnostic is an error. It is true for NULL, which is what a failed parse gives.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_has_errors(document: *const WclDocument) -> bool {
    // SAFETY: the caller's contract.
    unsafe { document.as_ref() }.is_none_or(|document| document.0.has_errors())
}

/// The output tree, a JSON object; with errors, whatever did evaluate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_values(document: *const WclDocument, error: *mut *mut c_char) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe { read(document, error, |document| Ok(document.to_json())) }
}

/// The errors and warnings, a JSON array in phase order and then source order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_diagnostics(
    document: *const WclDocument,
    error: *mut *mut c_char,
) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe { read(document, error, |document| Ok(written(diagnostics_value(&document.diagnostics)))) }
}

/// The diagnostics that are errors, a JSON array.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_errors(document: *const WclDocument, error: *mut *mut c_char) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe { read(document, error, |document| Ok(written(diagnostics_value(document.errors())))) }
}

/// The top-level blocks, a JSON array of `{kind, id, attributes, children, decorators: [{name, args}]}`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_blocks(document: *const WclDocument, error: *mut *mut c_char) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe { read(document, error, |document| Ok(written_blocks(document.blocks()))) }
}

/// As `wcl_document_blocks`, for the blocks of one kind.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_blocks_of_type(
    document: *const WclDocument,
    kind: *const c_char,
    kind_length: isize,
    error: *mut *mut c_char,
) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe {
        let kind = text(kind, kind_length, "the kind");
        read(document, error, |document| Ok(written_blocks(document.blocks_of_type(kind?))))
    }
}

/// Runs a pipeline such as `service | .port > 1024 | .host`, and gives a JSON array. A bad one fails as "invalid".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_query(
    document: *const WclDocument,
    pipeline: *const c_char,
    pipeline_length: isize,
    error: *mut *mut c_char,
) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe {
        let pipeline = text(pipeline, pipeline_length, "the query");
        read(document, error, |document| document.query(pipeline?).map(written))
    }
}

/// Where the value at a path such as `service#api.port` came from. A bad path fails as "invalid".
///
/// It is a JSON tree of `{kind, label, expression, file, line, column, value, sensitive, children}`, whose root also
/// has `rendered`, the tree as text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_explain(
    document: *const WclDocument,
    path: *const c_char,
    path_length: isize,
    error: *mut *mut c_char,
) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe {
        let path = text(path, path_length, "the path");
        read(document, error, |document| Ok(written(explanation_value(&document.explain(path?)?))))
    }
}

/// The value of an expression such as `service.web.port + 1`, as JSON. A bad one fails as "invalid".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_evaluate(
    document: *const WclDocument,
    expression: *const c_char,
    expression_length: isize,
    error: *mut *mut c_char,
) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe {
        let expression = text(expression, expression_length, "the expression");
        read(document, error, |document| document.evaluate(expression?).map(written))
    }
}

/// The output tree as YAML text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_to_yaml(document: *const WclDocument, error: *mut *mut c_char) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe { read(document, error, |document| Ok(document.to_yaml())) }
}

/// The output tree as TOML text, without the entries that are null.
///
/// It fails as "document" for a null in a list, and for any null if the options "strict" or "deny" cover W007.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_to_toml(document: *const WclDocument, error: *mut *mut c_char) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe { read(document, error, Document::to_toml) }
}

/// The files that were read, a JSON array of paths with the entry first.
///
/// A file on disk has an absolute path, and one from the option "files" has its path relative to the root. In a path
/// that is not UTF-8, U+FFFD stands for the other bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_files(document: *const WclDocument, error: *mut *mut c_char) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe { read(document, error, |document| Ok(written(files_value(document)))) }
}

/// Where the value at a path such as `["service", "web", "ports", 0]` was made, as JSON `{file, line, column}`.
///
/// It is for citing a value that does not fit the caller's type. A path is followed as far as it leads. The result is
/// the JSON `null` if the document was not evaluated.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_locate(
    document: *const WclDocument,
    path_json: *const c_char,
    error: *mut *mut c_char,
) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe {
        let path = text(path_json, -1, "the path");
        read(document, error, |document| {
            let Some(place) = locate(document, &read_path(path?)?) else { return Ok(written(Value::Null)) };
            let number = |count: usize| Value::Int(count as i64);
            let fields = [("file", place.file.into()), ("line", number(place.line)), ("column", number(place.column))];
            Ok(written(Value::Map(fields.map(|(name, value)| (name.to_owned(), value)).into())))
        })
    }
}

fn read_path(json: &str) -> Result<Vec<PathStep>, Error> {
    let step = |step: Value| match step {
        Value::String(key) => Some(PathStep::Name(key)),
        Value::Int(index) => usize::try_from(index).ok().map(PathStep::Index),
        _ => None,
    };
    let steps = if let Ok(Value::List(steps)) = read_json(json) { steps.into_iter().map(step).collect() } else { None };
    steps.ok_or_else(|| Error::Invalid("the path must be a JSON array of keys and indexes".to_owned()))
}

/// About how many bytes the document holds, for a garbage collector that cannot see them. It is 0 for NULL.
///
/// It grows with the first call for blocks, a query, an expression or an explanation.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_memory(document: *const WclDocument) -> usize {
    // SAFETY: the caller's contract.
    unsafe { document.as_ref() }.map_or(0, |document| memory_of(&document.0))
}
