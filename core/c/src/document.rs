//! Reading an evaluated document. Each part is built only when it is asked for.

use std::ffi::{c_char, c_void};
use std::{ptr, slice};

use wcl::__private::bindings::{
    Cancellable, DeepValue, Host, JsonQuestion, NoHost, Spelling, memory_of, to_json, with_stack_and_host,
};
use wcl::{Document, Error, Value};
use wcl_operations::{Answer, Operation, Target};

use super::boundary::{attempt, guard, into_c_string, json, text};
use super::callback::{CallbackHost, WclCallback};
use super::cancel::{WclCancelToken, cancel_by};

/// An evaluated document. It never changes, and any number of threads may read it at once.
///
/// If it has errors, the calls for its values, blocks, queries, expressions, YAML and TOML fail as "document".
pub struct WclDocument(pub(super) Document);

unsafe fn borrow<'a>(document: *const WclDocument) -> Result<&'a Document, Error> {
    // SAFETY: the caller's contract.
    unsafe { document.as_ref() }.map(|own| &own.0).ok_or_else(|| Error::Invalid("the document is NULL".to_owned()))
}

/// Runs an operation, and hands its answer to the caller.
pub(super) unsafe fn ask_of(
    target: Target<'_>,
    name: &str,
    arguments: &[Value],
    mut host: Option<CallbackHost>,
    token: *const WclCancelToken,
) -> Result<*mut c_char, Error> {
    // SAFETY: the caller's contract.
    let (cancel, operation, has_host) = (unsafe { cancel_by(token) }, Operation::named(name)?, host.is_some());
    let written = with_stack_and_host(host.as_mut().map_or(&mut NoHost as &mut dyn Host, |host| host), |host| {
        operation.ask(target, arguments, Spelling::Snake, cancel, has_host.then_some(host)).map(|answer| match answer {
            Answer::Text(text) => text,
            data => data.read(to_json),
        })
    });
    written.map(into_c_string)
}

/// Answers a call or an expression without building its values, where the core can. Otherwise nothing has happened.
unsafe fn answer_in_place<'q>(
    target: Target<'_>,
    question: impl FnOnce(&'q str) -> Option<JsonQuestion<'q>>,
    arguments_json: *const c_char,
    host: &mut Option<CallbackHost>,
    token: *const WclCancelToken,
) -> Option<Result<*mut c_char, Error>> {
    let Target::Document(document) = target else { return None };
    // SAFETY: the caller's contract.
    let (json, cancel) =
        unsafe { ((!arguments_json.is_null()).then(|| text(arguments_json, -1, "")), cancel_by(token)) };
    let (question, has_host) = (question(json?.ok()?)?, host.is_some());
    let written = with_stack_and_host(host.as_mut().map_or(&mut NoHost as &mut dyn Host, |host| host), |host| {
        let answer = Cancellable { document, cancel }.lend_for_json(question, has_host.then_some(host))?;
        Some(answer.map(|lent| to_json(lent.view())))
    });
    Some(written?.map(into_c_string))
}

/// As [`ask_of`], with the name and arguments as the caller gave them.
pub(super) unsafe fn operate(
    target: Target<'_>,
    (operation, length): (*const c_char, isize),
    arguments_json: *const c_char,
    mut host: Option<CallbackHost>,
    token: *const WclCancelToken,
) -> Result<*mut c_char, Error> {
    // SAFETY: the caller's contract.
    unsafe {
        let name = text(operation, length, "the operation")?;
        let question = |json| match name {
            "call" => Some(JsonQuestion::WholeCall(json)),
            "evaluate_with" => Some(JsonQuestion::WholeExpression(json)),
            _ => None,
        };
        answer_in_place(target, question, arguments_json, &mut host, token).unwrap_or_else(|| {
            ask_of(target, name, read_arguments(arguments_json)?.0.as_list().unwrap_or_default(), host, token)
        })
    }
}

/// A list; NULL gives an empty one.
unsafe fn read_arguments(start: *const c_char) -> Result<DeepValue, Error> {
    // SAFETY: the caller's contract.
    let arguments =
        DeepValue(if start.is_null() { Vec::new().into() } else { unsafe { json(start, "the arguments") }? });
    match arguments.0 {
        Value::List(_) => Ok(arguments),
        _ => Err(Error::Invalid("the arguments must be an array".to_owned())),
    }
}

/// For an operation of a document that calls no host function.
unsafe fn call(
    document: *const WclDocument,
    name: &str,
    arguments: &[Value],
    token: *const WclCancelToken,
) -> Result<*mut c_char, Error> {
    // SAFETY: the caller's contract.
    unsafe { ask_of(Target::Document(borrow(document)?), name, arguments, None, token) }
}

/// For an operation without arguments.
unsafe fn read(document: *const WclDocument, name: &str, error: *mut *mut c_char) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe { guard(error, || call(document, name, &[], ptr::null())) }
}

/// For an operation that takes one text.
unsafe fn ask(
    document: *const WclDocument,
    name: &str,
    (start, length): (*const c_char, isize),
    error: *mut *mut c_char,
) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe {
        guard(error, || {
            let argument = text(start, length, Operation::named(name)?.parameters[0].subject())?;
            call(document, name, &[argument.into()], ptr::null())
        })
    }
}

/// Runs the operation of this name, and fails with the kind "cancelled" once `token` is cancelled.
///
/// The manual lists the operations. Most have a function `wcl_document_NAME` below, which describes the result.
/// "to_json" gives the same text as "values", and unlike that can be stopped midway.
///
/// `arguments_json` is an array, such as `["service | .port"]` for "query". It and `token` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_call(
    document: *const WclDocument,
    operation: *const c_char,
    operation_length: isize,
    arguments_json: *const c_char,
    token: *const WclCancelToken,
    error: *mut *mut c_char,
) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe {
        wcl_document_call_with(
            document,
            operation,
            operation_length,
            arguments_json,
            None,
            ptr::null_mut(),
            token,
            error,
        )
    }
}

/// As `wcl_document_call`. In "call" and "evaluate_with", `callback` answers the functions that the document was given.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_call_with(
    document: *const WclDocument,
    operation: *const c_char,
    operation_length: isize,
    arguments_json: *const c_char,
    callback: WclCallback,
    context: *mut c_void,
    token: *const WclCancelToken,
    error: *mut *mut c_char,
) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe {
        guard(error, || {
            let (target, host) = (Target::Document(borrow(document)?), CallbackHost::for_call(callback, context));
            operate(target, (operation, operation_length), arguments_json, host, token)
        })
    }
}

/// Calls the function in an `export let` with the array `arguments_json`, and gives its result as JSON.
///
/// It is the operation "call". Faults of the call fail as "document". `callback` and `token` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_call_function(
    document: *const WclDocument,
    name: *const c_char,
    name_length: isize,
    arguments_json: *const c_char,
    callback: WclCallback,
    context: *mut c_void,
    token: *const WclCancelToken,
    error: *mut *mut c_char,
) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe {
        guard(error, || {
            let (target, mut host) = (Target::Document(borrow(document)?), CallbackHost::for_call(callback, context));
            let name = text(name, name_length, "the name")?;
            let question = |json| Some(JsonQuestion::Call(name, json));
            answer_in_place(target, question, arguments_json, &mut host, token).unwrap_or_else(|| {
                let given = std::mem::take(&mut read_arguments(arguments_json)?.0);
                let arguments = DeepValue(vec![name.into(), given].into());
                ask_of(target, "call", arguments.0.as_list().unwrap_or_default(), host, token)
            })
        })
    }
}

/// What differs between the values of two documents, and why: JSON `{changes, rendered}`. Secrets are masked.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_diff(
    before: *const WclDocument,
    after: *const WclDocument,
    error: *mut *mut c_char,
) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe {
        guard(error, || ask_of(Target::Documents(borrow(before)?, borrow(after)?), "diff", &[], None, ptr::null()))
    }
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

/// The output tree, a JSON object.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_values(document: *const WclDocument, error: *mut *mut c_char) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe { read(document, "values", error) }
}

/// Whatever did evaluate, a JSON object, also with errors. Any key may be missing, and any value may break its schema.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_partial_values(
    document: *const WclDocument,
    error: *mut *mut c_char,
) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe { read(document, "partial_values", error) }
}

/// The errors and warnings, a JSON array in phase order and then source order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_diagnostics(
    document: *const WclDocument,
    error: *mut *mut c_char,
) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe { read(document, "diagnostics", error) }
}

/// The diagnostics that are errors, a JSON array.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_errors(document: *const WclDocument, error: *mut *mut c_char) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe { read(document, "errors", error) }
}

/// The top-level blocks, a JSON array of `{kind, id, attributes, children, decorators: [{name, args}]}`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_blocks(document: *const WclDocument, error: *mut *mut c_char) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe { read(document, "blocks", error) }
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
    unsafe { ask(document, "blocks_of_type", (kind, kind_length), error) }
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
    unsafe { ask(document, "query", (pipeline, pipeline_length), error) }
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
    unsafe { ask(document, "explain", (path, path_length), error) }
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
    unsafe { ask(document, "evaluate", (expression, expression_length), error) }
}

/// The output tree as YAML text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_to_yaml(document: *const WclDocument, error: *mut *mut c_char) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe { read(document, "to_yaml", error) }
}

/// The output tree as TOML text, without the entries that are null.
///
/// It fails as "document" for a null in a list, and for any null if the options "strict" or "deny" cover W007.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_to_toml(document: *const WclDocument, error: *mut *mut c_char) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe { read(document, "to_toml", error) }
}

/// The files that were read, a JSON array of paths with the entry first.
///
/// A file on disk has an absolute path, and one from the option "files" has its path relative to the root. In a path
/// that is not UTF-8, U+FFFD stands for the other bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_files(document: *const WclDocument, error: *mut *mut c_char) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe { read(document, "files", error) }
}

/// Where the value at a path such as `["service", "web", "ports", 0]` was made, as JSON `{file, line, column}`.
///
/// It is for citing a value that does not fit the caller's type. A path is followed as far as it leads. The result is
/// the JSON `null` if the document was not evaluated. It also has `"sensitive": true` if the value is or holds a
/// secret, which your message must then not show.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_locate(
    document: *const WclDocument,
    path_json: *const c_char,
    error: *mut *mut c_char,
) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe {
        guard(error, || {
            let path = DeepValue(json(path_json, "the path")?);
            call(document, "locate", slice::from_ref(&path.0), ptr::null())
        })
    }
}

/// About how many bytes the document holds, for a garbage collector that cannot see them. It is 0 for NULL.
///
/// It grows with the first call for blocks, a query, an expression or an explanation.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_document_memory(document: *const WclDocument) -> usize {
    // SAFETY: the caller's contract.
    unsafe { document.as_ref() }.map_or(0, |document| memory_of(&document.0))
}
