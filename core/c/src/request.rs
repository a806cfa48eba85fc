//! The calls that evaluate a document.

use std::ffi::{c_char, c_void};
use std::path::PathBuf;
use std::ptr;

use wcl::__private::bindings::{
    Code, Entry, Packed, View, abbreviate, evaluate, set_packed_option, to_json, with_stack,
};
use wcl::{CancelToken, Document, Error, ParseOptions};

use super::boundary::{attempt, bytes, diagnostics_value, guard, into_c_string, packed_json};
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
        let (entry, options) = read_request(&unsafe { packed_json(request_json, "the request") }?)?;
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

/// As [`packed_json`]; NULL and `null` give `None`.
pub(super) unsafe fn optional_json(start: *const c_char, what: &str) -> Result<Option<Packed>, Error> {
    // SAFETY: the caller's contract.
    if start.is_null() { Ok(None) } else { unsafe { packed_json(start, what) }.map(unless_null) }
}

fn unless_null(data: Packed) -> Option<Packed> {
    (!matches!(data.view(), View::Null)).then_some(data)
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
fn read_request(request: &Packed) -> Result<(Entry, Option<Packed>), Error> {
    const FIELDS: [&str; 3] = ["source", "path", "options"];
    let Some(mut fields) = request.entries() else { return invalid("the request must be an object") };
    let [source, path, options] = FIELDS.map(|name| field(request, name));
    if let Some((name, _)) = fields.find(|(name, _)| !FIELDS.contains(name)) {
        return invalid(&format!(
            "unknown field `{}`; a request has `source` or `path`, and `options`",
            abbreviate(name)
        ));
    }
    let entry = match (source.as_ref().map(Packed::view), path.as_ref().map(Packed::view)) {
        (Some(View::Str(source)), None) => Entry::Text(source.to_owned()),
        (None, Some(View::Str(path))) => Entry::File(path.into()),
        _ => return invalid("the request must have either the string `source` or the string `path`"),
    };
    Ok((entry, options.and_then(unless_null)))
}

fn field(object: &Packed, wanted: &str) -> Option<Packed> {
    object.entries()?.find_map(|(name, data)| (name == wanted).then_some(data))
}

fn evaluate_with(
    entry: Entry,
    given: Option<Packed>,
    callback: WclCallback,
    context: *mut c_void,
    cancel: Option<CancelToken>,
) -> Result<Document, Error> {
    let (options, names) = read_options(given, cancel)?;
    evaluate(entry, options, &mut CallbackHost::new(names, callback, context)?)
}

/// The options, and the names of the host's functions.
pub(super) fn read_options(
    given: Option<Packed>,
    cancel: Option<CancelToken>,
) -> Result<(ParseOptions, Vec<String>), Error> {
    let mut options = ParseOptions { cancel, ..ParseOptions::default() };
    let Some(given) = given else { return Ok((options, Vec::new())) };
    let Some(entries) = given.entries() else { return invalid("the options must be an object") };
    let names = function_names(field(&given, "functions").as_ref().map_or(View::Null, Packed::view))?;
    let mut others = entries.filter(|&(name, _)| name != "functions");
    with_stack(|| others.try_for_each(|(name, data)| set_packed_option(&mut options, name, &data)))?;
    Ok((options, names))
}

fn function_names(option: View<'_>) -> Result<Vec<String>, Error> {
    let text = |name| if let View::Str(name) = name { Some(name.to_owned()) } else { None };
    let names = match option {
        View::Null => Some(Vec::new()),
        View::List(names) => names.iter().map(text).collect(),
        _ => None,
    };
    names.map_or_else(|| invalid("the option `functions` must be a list of names"), Ok)
}
