//! The calls that evaluate a document.

use std::ffi::{c_char, c_void};
use std::path::PathBuf;
use std::ptr;

use wcl::__private::bindings::{Code, Entry, Spelling, abbreviate, evaluate, set_option, to_json, with_stack};
use wcl::{CancelToken, Document, Error, Map, ParseOptions, Value};

use super::boundary::{attempt, bytes, diagnostics_value, guard, into_c_string, json};
use super::callback::{CallbackHost, WclCallback};
use super::cancel::{WclCancelToken, cancel_by};
use super::document::WclDocument;

/// Evaluates a document in one call, without host functions.
///
/// The request is `{"source": text, "options": {...}}` or `{"path": file, "options": {...}}`; the options may be left
/// out. The result is `{"values": {...}, "diagnostics": [...]}` or `{"error": error object}`, and never NULL.
///
/// A document with errors gives an error of the kind "document", with "diagnostics" and "partial_values" beside it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_eval(request_json: *const c_char) -> *mut c_char {
    let response = attempt(|| {
        // SAFETY: the caller's contract.
        let (entry, options) = read_request(unsafe { json(request_json, "the request") }?)?;
        let document = evaluate_with(entry, options, None, ptr::null_mut(), None)?;
        let diagnostics = to_json((&diagnostics_value(&document.diagnostics)).into());
        let values = document.partial_values.to_json();
        Ok(match attempt(|| document.checked()) {
            Ok(_) => format!(r#"{{"values":{values},"diagnostics":{diagnostics}}}"#),
            Err(error) => {
                let error = to_json((&error).into());
                format!(r#"{{"error":{error},"partial_values":{values},"diagnostics":{diagnostics}}}"#)
            }
        })
    });
    into_c_string(response.unwrap_or_else(|error| format!(r#"{{"error":{}}}"#, to_json((&error).into()))))
}

/// Evaluates `source`. Its faults are the document's diagnostics; the call fails only for a bad argument.
///
/// `options_json` is an object or NULL. Its entry "functions" lists the names that `callback` answers to; without it,
/// `callback` may be NULL. `context` is only passed on to `callback`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_parse(
    source: *const c_char,
    source_length: isize,
    options_json: *const c_char,
    callback: WclCallback,
    context: *mut c_void,
    error: *mut *mut c_char,
) -> *mut WclDocument {
    // SAFETY: the caller's contract.
    unsafe { wcl_parse_cancellable(source, source_length, options_json, callback, context, ptr::null(), error) }
}

/// As `wcl_parse`, for the file at `path`. It also fails if that file cannot be read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_parse_file(
    path: *const c_char,
    path_length: isize,
    options_json: *const c_char,
    callback: WclCallback,
    context: *mut c_void,
    error: *mut *mut c_char,
) -> *mut WclDocument {
    // SAFETY: the caller's contract.
    unsafe { wcl_parse_file_cancellable(path, path_length, options_json, callback, context, ptr::null(), error) }
}

/// As `wcl_parse`, but fails with the kind "cancelled" once `token` is cancelled. `token` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_parse_cancellable(
    source: *const c_char,
    source_length: isize,
    options_json: *const c_char,
    callback: WclCallback,
    context: *mut c_void,
    token: *const WclCancelToken,
    error: *mut *mut c_char,
) -> *mut WclDocument {
    // SAFETY: the caller's contract.
    unsafe { guard(error, || open(read_source(source, source_length)?, options_json, callback, context, token)) }
}

/// As `wcl_parse_file`, but fails with the kind "cancelled" once `token` is cancelled. `token` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_parse_file_cancellable(
    path: *const c_char,
    path_length: isize,
    options_json: *const c_char,
    callback: WclCallback,
    context: *mut c_void,
    token: *const WclCancelToken,
    error: *mut *mut c_char,
) -> *mut WclDocument {
    // SAFETY: the caller's contract.
    unsafe { guard(error, || open(Entry::File(read_path(path, path_length)?), options_json, callback, context, token)) }
}

/// Bytes that are not UTF-8 are a fault of the document, E004, as they are in a file.
pub(super) unsafe fn read_source(start: *const c_char, length: isize) -> Result<Entry, Error> {
    // SAFETY: the caller's contract.
    let source = unsafe { bytes(start, length, "the source") }?.to_vec();
    Ok(String::from_utf8(source).map_or_else(|fault| Entry::Bytes(fault.into_bytes()), Entry::Text))
}

/// As [`json`]; NULL gives null.
pub(super) unsafe fn optional_json(start: *const c_char, what: &str) -> Result<Value, Error> {
    // SAFETY: the caller's contract.
    if start.is_null() { Ok(Value::Null) } else { unsafe { json(start, what) } }
}

/// A path is any bytes on Unix, and UTF-8 elsewhere.
pub(super) unsafe fn read_path(start: *const c_char, length: isize) -> Result<PathBuf, Error> {
    // SAFETY: the caller's contract.
    #[cfg(unix)]
    let path =
        <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(unsafe { bytes(start, length, "the path") }?);
    // SAFETY: the caller's contract.
    #[cfg(not(unix))]
    let path = unsafe { super::boundary::text(start, length, "the path") }?;
    Ok(path.into())
}

unsafe fn open(
    entry: Entry,
    options_json: *const c_char,
    callback: WclCallback,
    context: *mut c_void,
    token: *const WclCancelToken,
) -> Result<*mut WclDocument, Error> {
    // SAFETY: the caller's contract.
    let (options, cancel) = unsafe { (optional_json(options_json, "the options")?, cancel_by(token)) };
    into_handle(evaluate_with(entry, options, callback, context, cancel.token)?)
}

/// Hands a document to the caller, unless its evaluation was cancelled.
pub(super) fn into_handle(document: Document) -> Result<*mut WclDocument, Error> {
    if document.diagnostics.iter().any(|found| found.code == Code::E111.name()) {
        return Err(Error::Cancelled);
    }
    Ok(Box::into_raw(Box::new(WclDocument(document))))
}

fn invalid<T>(message: &str) -> Result<T, Error> {
    Err(Error::Invalid(message.to_owned()))
}

/// The entry and the options of a request.
fn read_request(request: Value) -> Result<(Entry, Value), Error> {
    let Value::Map(mut fields) = request else { return invalid("the request must be an object") };
    let [source, path, options] = ["source", "path", "options"].map(|name| fields.shift_remove(name));
    if let Some(name) = fields.keys().next() {
        return invalid(&format!(
            "unknown field `{}`; a request has `source` or `path`, and `options`",
            abbreviate(name)
        ));
    }
    let entry = match (source, path) {
        (Some(Value::String(source)), None) => Entry::Text(source),
        (None, Some(Value::String(path))) => Entry::File(path.into()),
        _ => return invalid("the request must have either the string `source` or the string `path`"),
    };
    Ok((entry, options.unwrap_or_default()))
}

fn evaluate_with(
    entry: Entry,
    given: Value,
    callback: WclCallback,
    context: *mut c_void,
    cancel: Option<CancelToken>,
) -> Result<Document, Error> {
    let (options, names) = read_options(given, cancel)?;
    evaluate(entry, options, &mut CallbackHost::new(names, callback, context)?)
}

/// The options, and the names of the host's functions.
pub(super) fn read_options(given: Value, cancel: Option<CancelToken>) -> Result<(ParseOptions, Vec<String>), Error> {
    let mut given = match given {
        Value::Null => Map::new(),
        Value::Map(given) => given,
        _ => return invalid("the options must be an object"),
    };
    let names = function_names(given.shift_remove("functions").unwrap_or_default())?;
    let mut options = ParseOptions { cancel, ..ParseOptions::default() };
    with_stack(|| {
        given.into_iter().try_for_each(|(name, value)| set_option(&mut options, &name, value, Spelling::Snake))
    })?;
    Ok((options, names))
}

fn function_names(option: Value) -> Result<Vec<String>, Error> {
    let names = match &option {
        Value::Null => Some(Vec::new()),
        Value::List(names) => names.iter().map(|name| name.as_str().map(str::to_owned)).collect(),
        _ => None,
    };
    names.map_or_else(|| invalid("the option `functions` must be a list of names"), Ok)
}
