//! Reading an evaluated document. Each part is built only when it is asked for.

use std::ffi::c_char;

use super::boundary::{attempt, diagnostics_value, guard, into_c_string, text};
use crate::api::{block_value, explanation_value};
use crate::base::error::Error;
use crate::base::value::Value;
use crate::data::json::to_json;
use crate::document::{Block, Document};

/// An evaluated document. It never changes, and any number of threads may read it at once.
pub struct WclDocument(pub(super) Document);

/// Gives the caller the JSON that `part` makes of the document.
unsafe fn read(
    document: *const WclDocument,
    error: *mut *mut c_char,
    part: impl FnOnce(&Document) -> Result<String, Error>,
) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe {
        guard(error, || {
            let document = document.as_ref().ok_or_else(|| Error::Invalid("the document is NULL".to_owned()))?;
            part(&document.0).map(into_c_string)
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
        read(document, error, |document| {
            Ok(written_blocks(document.blocks_of_type(text(kind, kind_length, "the kind")?)))
        })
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
        read(document, error, |document| document.query(text(pipeline, pipeline_length, "the query")?).map(written))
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
        read(document, error, |document| {
            Ok(written(explanation_value(&document.explain(text(path, path_length, "the path")?)?)))
        })
    }
}
