//! The C ABI. Its doc comments become `include/wcl.h`, whose preface states what callers must uphold.

// Every function has the same contract, the one in that preface.
#![allow(clippy::missing_safety_doc)]

mod abi_version;
mod boundary;
mod callback;
mod cancel;
mod document;
mod program;
mod request;

use std::ffi::c_char;

use abi_version::WCL_ABI_VERSION;
use boundary::{guard, into_c_string, json, text};
use wcl::__private::bindings::DeepValue;
use wcl_operations::Target;

/// The `WCL_ABI_VERSION` that the library was built with.
#[unsafe(no_mangle)]
pub extern "C" fn wcl_abi_version() -> u32 {
    WCL_ABI_VERSION
}

/// The library's version, such as "1.2.3". It is static: do not free it.
#[unsafe(no_mangle)]
pub extern "C" fn wcl_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The canonical form of `source`, as plain text. A text with syntax errors fails with the kind "document".
///
/// The result ends with a NUL, but holds others where `source` does: its length goes to `formatted_length`, unless that
/// is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_format(
    source: *const c_char,
    source_length: isize,
    formatted_length: *mut usize,
    error: *mut *mut c_char,
) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe {
        guard(error, || {
            let formatted = wcl::format(text(source, source_length, "the source")?)?;
            if !formatted_length.is_null() {
                formatted_length.write(formatted.len());
            }
            Ok(into_c_string(formatted))
        })
    }
}

/// A formatted document that evaluates to the object `value_json`, as plain text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_dumps(value_json: *const c_char, error: *mut *mut c_char) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe {
        guard(error, || {
            let value = DeepValue(json(value_json, "the data")?);
            document::ask_of(Target::Nothing, "dumps", std::slice::from_ref(&value.0), None, std::ptr::null())
        })
    }
}

/// The bytes in a string that this library returned, without the final NUL. Plain text may hold others. It is 0 for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_string_length(string: *const c_char) -> usize {
    // SAFETY: the caller's contract.
    unsafe { boundary::c_string_length(string) }
}

/// Frees a string that this library returned, as a result or as an error. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_string_free(string: *mut c_char) {
    // SAFETY: the caller's contract.
    unsafe { boundary::free_c_string(string) }
}
