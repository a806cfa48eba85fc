//! How text, failures and panics cross between C and Rust.

use std::ffi::{CStr, c_char};
use std::fmt::Display;
use std::io::ErrorKind;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{ptr, slice};

use wcl::__private::bindings::{Packed, Spelling, diagnostic_value, panic_message, read_json, to_json, with_stack};
use wcl::{Diagnostic, Error, Map, Value};

/// The bytes at `start`; a negative `length` means up to a NUL. `what` names them in an error.
pub unsafe fn bytes<'a>(start: *const c_char, length: isize, what: &str) -> Result<&'a [u8], Error> {
    match usize::try_from(length) {
        // Hosts give no address for an empty string.
        Ok(0) => Ok(&[]),
        _ if start.is_null() => Err(Error::Invalid(format!("{what} is NULL"))),
        // SAFETY: the caller's contract.
        Ok(length) => Ok(unsafe { slice::from_raw_parts(start.cast(), length) }),
        // SAFETY: the caller's contract.
        Err(_) => Ok(unsafe { CStr::from_ptr(start) }.to_bytes()),
    }
}

/// As [`bytes`], which must be UTF-8.
pub unsafe fn text<'a>(start: *const c_char, length: isize, what: &str) -> Result<&'a str, Error> {
    // SAFETY: the caller's contract.
    str::from_utf8(unsafe { bytes(start, length, what) }?)
        .map_err(|fault| Error::Invalid(format!("{what} is not UTF-8 at byte {}", fault.valid_up_to())))
}

/// The value of a JSON text that ends with a NUL.
pub unsafe fn json(start: *const c_char, what: &str) -> Result<Value, Error> {
    // SAFETY: the caller's contract.
    let text = unsafe { text(start, -1, what) }?;
    with_stack(|| read_json(text)).map_err(|fault| unreadable(what, fault))
}

/// As [`json`], for data that may be large and need not become a [`Value`].
pub unsafe fn packed_json(start: *const c_char, what: &str) -> Result<Packed, Error> {
    // SAFETY: the caller's contract.
    let text = unsafe { text(start, -1, what) }?;
    with_stack(|| Packed::from_json(text)).map_err(|fault| unreadable(what, fault))
}

fn unreadable(what: &str, fault: impl Display) -> Error {
    Error::Invalid(format!("cannot read {what}: {fault}"))
}

/// A C string's size stands in front of it, so freeing it does not depend on where its NULs are.
const HEADER: usize = size_of::<usize>();

/// Hands `text` to the caller, with a final NUL.
pub fn into_c_string(text: String) -> *mut c_char {
    let size = HEADER + text.len() + 1;
    let block: Box<[u8]> = [&size.to_ne_bytes(), text.as_bytes(), &[0]].concat().into_boxed_slice();
    Box::into_raw(block).cast::<c_char>().wrapping_add(HEADER)
}

/// The length of the text that [`into_c_string`] was given; 0 for NULL.
pub unsafe fn c_string_length(string: *const c_char) -> usize {
    // SAFETY: `string` lies `HEADER` bytes into a box that starts with its own size.
    if string.is_null() { 0 } else { (unsafe { string.sub(HEADER).cast::<usize>().read_unaligned() }) - HEADER - 1 }
}

/// Takes back what [`into_c_string`] gave, or NULL.
pub unsafe fn free_c_string(string: *mut c_char) {
    if string.is_null() {
        return;
    }
    // SAFETY: `string` lies `HEADER` bytes into a box that starts with its own size.
    unsafe {
        let block = string.sub(HEADER).cast::<u8>();
        drop(Box::from_raw(ptr::slice_from_raw_parts_mut(block, block.cast::<usize>().read_unaligned())));
    }
}

/// Hands `value` to the caller as JSON.
pub fn into_c_json(value: &Value) -> *mut c_char {
    into_c_string(to_json(value.into()))
}

/// Diagnostics as a list, in the shape that every host sees.
pub fn diagnostics_value<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>) -> Value {
    Value::List(diagnostics.into_iter().map(|found| diagnostic_value(found, Spelling::Snake)).collect())
}

fn failure(kind: &str, message: String, diagnostics: &[Diagnostic]) -> Value {
    let fields = [("kind", kind.into()), ("message", message.into()), ("diagnostics", diagnostics_value(diagnostics))];
    Value::Map(Map::from(fields.map(|(name, value)| (name.to_owned(), value))))
}

/// Runs `work`, and gives its failure or its panic as an error object.
pub fn attempt<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Value> {
    let outcome = catch_unwind(AssertUnwindSafe(work))
        .map_err(|panic| failure("internal", format!("a fault in WCL itself: {}", panic_message(&*panic)), &[]))?;
    outcome.map_err(|error| {
        let (kind, diagnostics): (&str, &[Diagnostic]) = match &error {
            Error::Io { source, .. } if source.kind() == ErrorKind::NotFound => ("not_found", &[]),
            Error::Io { source, .. } if source.kind() == ErrorKind::PermissionDenied => ("permission_denied", &[]),
            Error::Io { .. } => ("io", &[]),
            Error::Document(errors) => ("document", errors),
            Error::Cancelled => ("cancelled", &[]),
            _ => ("invalid", &[]),
        };
        failure(kind, error.to_string(), diagnostics)
    })
}

/// As [`attempt`], in C's convention: NULL and an error object in `*error`, or a result and NULL there.
pub unsafe fn guard<T>(error: *mut *mut c_char, work: impl FnOnce() -> Result<*mut T, Error>) -> *mut T {
    let outcome = attempt(work);
    if !error.is_null() {
        // SAFETY: the caller's contract.
        unsafe { error.write(outcome.as_ref().err().map_or(ptr::null_mut(), into_c_json)) };
    }
    outcome.unwrap_or(ptr::null_mut())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error_object() {
        let mut error = ptr::null_mut();
        // SAFETY: `error` is writable, and then holds a string of ours.
        let failure = unsafe {
            assert!(guard::<u8>(&mut error, || panic!("out of order")).is_null());
            let failure = json(error, "the error").unwrap();
            free_c_string(error);
            failure
        };
        assert_eq!(failure["kind"].as_str(), Some("internal"));
        assert_eq!(failure["message"].as_str(), Some("a fault in WCL itself: out of order"));
    }
}
