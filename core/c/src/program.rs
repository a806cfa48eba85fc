//! A document that is compiled once and evaluated many times.

use std::ffi::{c_char, c_void};

use wcl::__private::bindings::Entry;
use wcl::{Error, Program};
use wcl_operations::Target;

use super::boundary::guard;
use super::callback::{CallbackHost, WclCallback};
use super::cancel::{WclCancelToken, cancel_by};
use super::document::{WclDocument, operate};
use super::request::{into_handle, optional_json, read_options, read_path, read_source};

/// A compiled document. It never changes, and any number of threads may run it at once.
pub struct WclProgram {
    program: Program,
    function_names: Vec<String>,
}

impl WclProgram {
    fn host(&self, callback: WclCallback, context: *mut c_void) -> Result<CallbackHost, Error> {
        CallbackHost::new(self.function_names.clone(), callback, context)
    }
}

unsafe fn compile(
    entry: Entry,
    options_json: *const c_char,
    token: *const WclCancelToken,
) -> Result<*mut WclProgram, Error> {
    // SAFETY: the caller's contract.
    let (given, cancel) = unsafe { (optional_json(options_json, "the options")?, cancel_by(token)) };
    let (options, function_names) = read_options(given, cancel.token.clone())?;
    let program = Program::new(entry, options, &mut CallbackHost::without_callback(function_names.clone()));
    let program = program.map_err(|error| if cancel.is_requested() { Error::Cancelled } else { error })?;
    Ok(Box::into_raw(Box::new(WclProgram { program, function_names })))
}

unsafe fn borrow<'a>(program: *const WclProgram) -> Result<&'a WclProgram, Error> {
    // SAFETY: the caller's contract.
    unsafe { program.as_ref() }.ok_or_else(|| Error::Invalid("the program is NULL".to_owned()))
}

/// Reads, parses and compiles `source` and its imports. Faults in their text fail as "document".
///
/// The options are those of `wcl_parse`, and hold for every run. They and `token` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_compile(
    source: *const c_char,
    source_length: isize,
    options_json: *const c_char,
    token: *const WclCancelToken,
    error: *mut *mut c_char,
) -> *mut WclProgram {
    // SAFETY: the caller's contract.
    unsafe { guard(error, || compile(read_source(source, source_length)?, options_json, token)) }
}

/// As `wcl_compile`, for the file at `path`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_compile_file(
    path: *const c_char,
    path_length: isize,
    options_json: *const c_char,
    token: *const WclCancelToken,
    error: *mut *mut c_char,
) -> *mut WclProgram {
    // SAFETY: the caller's contract.
    unsafe { guard(error, || compile(Entry::File(read_path(path, path_length)?), options_json, token)) }
}

/// Evaluates a program, as `wcl_parse_cancellable` does a text. The document may outlive the program.
///
/// `variables_json` is an object or NULL. Its entries win over the option "variables".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_program_run(
    program: *const WclProgram,
    variables_json: *const c_char,
    callback: WclCallback,
    context: *mut c_void,
    token: *const WclCancelToken,
    error: *mut *mut c_char,
) -> *mut WclDocument {
    // SAFETY: the caller's contract.
    unsafe {
        guard(error, || {
            let compiled = borrow(program)?;
            let mut host = compiled.host(callback, context)?;
            let given = optional_json(variables_json, "the variables")?;
            let no_object = || Error::Invalid("the variables must be an object".to_owned());
            let variables = given.as_ref().map(|given| given.entries().ok_or_else(no_object)).transpose()?;
            into_handle(compiled.program.run_packed(variables.into_iter().flatten(), &mut host, cancel_by(token)))
        })
    }
}

/// As `wcl_document_call_with`, for the operations of a program: "inputs", "edit" and "has_changed".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_program_call(
    program: *const WclProgram,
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
            let compiled = borrow(program)?;
            let host = callback.is_some().then(|| compiled.host(callback, context)).transpose()?;
            operate(Target::Program(&compiled.program), (operation, operation_length), arguments_json, host, token)
        })
    }
}

/// About how many bytes the program holds. It is 0 for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_program_memory(program: *const WclProgram) -> usize {
    // SAFETY: the caller's contract.
    unsafe { program.as_ref() }.map_or(0, |compiled| compiled.program.memory())
}

/// Frees a program, which no thread may then use. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_program_free(program: *mut WclProgram) {
    if !program.is_null() {
        // SAFETY: the caller's contract.
        drop(unsafe { Box::from_raw(program) });
    }
}
