//! Any bytes, as any argument of the C functions, give JSON or an error: no panic, no leak, no bad access.
//!
//! An input is up to four parts with the byte 0xFF between them: source, options, a query or path, a callback's answer.

#![no_main]

// Its crate is only a C library, which Rust cannot depend on.
#[path = "../../core/c/src/lib.rs"]
mod library;

use std::ffi::{CStr, CString, c_char, c_void};
use std::ptr::null_mut;

use wcl::__private::bindings::{read_json, to_json};
use wcl::{Map, Value};

type Handle = *mut c_void;
type Text = *const c_char;
type Owned = *mut c_char;
type Callback = unsafe extern "C" fn(Handle, Text, Text, Handle);

unsafe extern "C" {
    fn wcl_eval(request: Text) -> Owned;
    fn wcl_parse(
        source: Text,
        length: isize,
        options: Text,
        callback: Callback,
        context: Handle,
        error: *mut Owned,
    ) -> Handle;
    fn wcl_format(source: Text, length: isize, formatted_length: *mut usize, error: *mut Owned) -> Owned;
    fn wcl_document_values(document: Handle, error: *mut Owned) -> Owned;
    fn wcl_document_diagnostics(document: Handle, error: *mut Owned) -> Owned;
    fn wcl_document_blocks(document: Handle, error: *mut Owned) -> Owned;
    fn wcl_document_blocks_of_type(document: Handle, kind: Text, length: isize, error: *mut Owned) -> Owned;
    fn wcl_document_query(document: Handle, pipeline: Text, length: isize, error: *mut Owned) -> Owned;
    fn wcl_document_explain(document: Handle, path: Text, length: isize, error: *mut Owned) -> Owned;
    fn wcl_document_free(document: Handle);
    fn wcl_reply_value(reply: Handle, value: Text);
    fn wcl_reply_error(reply: Handle, message: Text, length: isize);
    fn wcl_string_free(string: Owned);
}

/// Gives the answer in `context` as a value; as an error if the function is `fail`.
unsafe extern "C" fn answer(context: Handle, name: Text, _arguments: Text, reply: Handle) {
    unsafe {
        match CStr::from_ptr(name).to_bytes() {
            b"fail" => wcl_reply_error(reply, context.cast(), -1),
            _ => wcl_reply_value(reply, context.cast()),
        }
    }
}

/// Frees a result or an error, which must be JSON, and not the error of a caught panic.
unsafe fn check_json(string: Owned) {
    assert!(!string.is_null());
    let json = unsafe { CStr::from_ptr(string) }.to_str().expect("results are UTF-8");
    assert!(read_json(json).map_or_else(|error| error.message.starts_with("nesting"), |_| true), "{json}");
    assert!(!json.starts_with(r#"{"error":{"kind":"internal""#), "{json}");
    unsafe { wcl_string_free(string) }
}

/// Makes a call that must give either a result or an error, and frees the error.
unsafe fn attempt<T>(call: impl FnOnce(*mut Owned) -> *mut T) -> Option<*mut T> {
    let mut error = null_mut();
    let result = call(&mut error);
    assert_ne!(result.is_null(), error.is_null());
    if result.is_null() {
        assert!(!unsafe { CStr::from_ptr(error) }.to_bytes().starts_with(br#"{"kind":"internal""#));
        unsafe { check_json(error) };
    }
    (!result.is_null()).then_some(result)
}

fn c_string(bytes: &[u8]) -> CString {
    CString::new(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).expect("it is cut at its first NUL")
}

/// The options with small limits and no way to the disk, if they are a JSON object.
fn confined(options: &[u8]) -> Option<Map> {
    let Ok(Value::Map(mut options)) = read_json(str::from_utf8(options).ok()?) else { return None };
    let bounds = [("max_steps", 300_000.into()), ("max_memory", (4 << 20).into()), ("allow_imports", false.into())];
    options.extend(bounds.map(|(name, value): (&str, Value)| (name.to_owned(), value)));
    Some(options)
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut parts = input.splitn(4, |&byte| byte == 0xFF);
    let [source, options, question, reply] = [(); 4].map(|()| parts.next().unwrap_or_default());
    let (reply, confined) = (c_string(reply), confined(options));
    let as_json = |map: &Map| c_string(to_json(map.into()).as_bytes());
    // Other options are refused, and so evaluate nothing; only `null` would run without bounds.
    let options = confined.as_ref().map_or_else(|| c_string(&[options, b"!"].concat()), as_json);
    if confined.is_none() && read_json(&options.to_string_lossy()).is_ok() {
        return;
    }
    let (text, length) = (source.as_ptr().cast(), source.len() as isize);
    let (asked, asked_length) = (question.as_ptr().cast(), question.len() as isize);
    unsafe {
        if let Some(formatted) = attempt(|error| wcl_format(text, length, null_mut(), error)) {
            wcl_string_free(formatted);
        }
        if let Some(mut options) = confined {
            options.shift_remove("functions");
            let source = Value::from(String::from_utf8_lossy(source).into_owned());
            let request = Map::from([("source".to_owned(), source), ("options".to_owned(), options.into())]);
            check_json(wcl_eval(as_json(&request).as_ptr()));
        }
        let context = reply.as_ptr().cast_mut().cast();
        let parsed = attempt(|error| wcl_parse(text, length, options.as_ptr(), answer, context, error));
        let Some(document) = parsed else { return };
        let results = [
            attempt(|error| wcl_document_values(document, error)),
            attempt(|error| wcl_document_diagnostics(document, error)),
            attempt(|error| wcl_document_blocks(document, error)),
            attempt(|error| wcl_document_blocks_of_type(document, asked, asked_length, error)),
            attempt(|error| wcl_document_query(document, asked, asked_length, error)),
            attempt(|error| wcl_document_explain(document, asked, asked_length, error)),
        ];
        wcl_document_free(document);
        results.into_iter().flatten().for_each(|result| check_json(result));
    }
});
